"""The keys that fit, crop, place and tone a source, wherever a client names one."""

from typing import Any

import msgspec

from ledfx.model.source import Fit
from ledfx.sources.adjustments import PICTURE_KEYS


class PictureKeys(msgspec.Struct, kw_only=True):
    fit: Fit | None = None
    sheet: Any = None
    crop: Any = None
    focus: Any = None
    offset: Any = None
    zoom: Any = None
    contrast: Any = None
    saturation: Any = None
    auto_levels: bool | None = None

    @property
    def picture(self) -> dict[str, Any]:
        return {key: value for key in PICTURE_KEYS if (value := getattr(self, key)) is not None}
