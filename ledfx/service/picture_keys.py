"""The keys that fit, crop, place and tone a source, wherever a client names one."""

from typing import Annotated, Any

import msgspec

from ledfx.model.source import Fit
from ledfx.parsing.tables import doc
from ledfx.sources.adjustments import PICTURE_KEYS

_DOC = doc("[picture keys](media.md#cropping-moving-and-toning)")


class PictureKeys(msgspec.Struct, kw_only=True):
    fit: Annotated[Fit | None, _DOC] = None
    sheet: Annotated[Any, _DOC] = None
    crop: Annotated[Any, _DOC] = None
    focus: Annotated[Any, _DOC] = None
    offset: Annotated[Any, _DOC] = None
    zoom: Annotated[Any, _DOC] = None
    contrast: Annotated[Any, _DOC] = None
    saturation: Annotated[Any, _DOC] = None
    auto_levels: Annotated[bool | None, _DOC] = None

    @property
    def picture(self) -> dict[str, Any]:
        return {key: value for key in PICTURE_KEYS if (value := getattr(self, key)) is not None}
