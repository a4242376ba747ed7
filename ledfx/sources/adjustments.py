"""How a picture is cut, placed and toned: the keys that a layer, the command line, Python and the service share."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Self, TypeAlias, TypedDict

import msgspec

from ledfx.errors import InputError, at, at_key, choose, shorten
from ledfx.model.source import SourceContext
from ledfx.parsing.tables import convert, parse_toml
from ledfx.sources.effect.changing import Changing
from ledfx.sources.effect.keyframes import parse_changing
from ledfx.sources.effect.settings import Range, Setting

PICTURE_KEYS = ("fit", "sheet", "crop", "focus", "offset", "zoom", "contrast", "saturation", "auto_levels")

_Number: TypeAlias = float | Changing
_Count: TypeAlias = Annotated[int, msgspec.Meta(ge=1, le=1_000_000)]
_Place: TypeAlias = Annotated[int, msgspec.Meta(ge=0, le=1_000_000)]

_ZOOM = Setting("zoom", float, 1.0, range=Range(0.01, 100))
_CONTRAST = Setting("contrast", float, 1.0, range=Range(0, 10))
_SATURATION = Setting("saturation", float, 1.0, range=Range(0, 10))
_AUTO_LEVELS = Setting("auto_levels", bool, False)
_OFFSET = [Setting(axis, float, 0.0, range=Range(-100_000, 100_000)) for axis in "xy"]
_FOCUS = [Setting(axis, float, 0.5, range=Range(0, 1)) for axis in "xy"]
_SIDES = {"left": {"x": 0}, "right": {"x": 1}, "top": {"y": 0}, "bottom": {"y": 1}, "centre": {}, "center": {}}


class PictureOptions(TypedDict, total=False):
    """The keys as Python's keyword arguments. A mapping in the place of a number holds keyframes or `follow`."""

    sheet: Mapping[str, float] | str | None
    crop: Sequence[int] | Mapping[str, int] | None
    focus: Sequence[float] | str | None
    offset: Sequence[Any] | Mapping[str, Any] | None
    zoom: float | Mapping[str, Any] | None
    contrast: float | Mapping[str, Any] | None
    saturation: float | Mapping[str, Any] | None
    auto_levels: bool | None


class Crop(msgspec.Struct, frozen=True):
    """In the picture's own pixels. A side that is left out reaches the picture's edge."""

    x: _Place = 0
    y: _Place = 0
    width: _Count | None = None
    height: _Count | None = None


class Sheet(msgspec.Struct, frozen=True):
    """The cells of a sprite sheet, read row by row."""

    width: _Count
    height: _Count
    fps: Annotated[float, msgspec.Meta(ge=0.001, le=1000)] = 10.0
    first: _Count = 1
    frames: _Count | None = None


@dataclass(frozen=True)
class Adjustments:
    sheet: Sheet | None = None
    crop: Crop | None = None
    offset: tuple[_Number, _Number] = (0.0, 0.0)
    zoom: _Number = 1.0
    contrast: _Number = 1.0
    saturation: _Number = 1.0
    auto_levels: bool = False

    @property
    def reframes(self) -> bool:
        return (self.crop, self.offset, self.zoom) != (None, (0, 0), 1)

    @property
    def moves(self) -> bool:
        return not all(isinstance(number, float) for number in (*self.offset, self.zoom))

    @property
    def tones(self) -> bool:
        return (self.contrast, self.saturation, self.auto_levels) != (1, 1, False)

    def at_rest(self) -> Self:
        return replace(self, offset=(0.0, 0.0), zoom=1.0) if self.moves else self


UNADJUSTED = Adjustments()


def value_at(number: _Number, t: float) -> float:
    return number if isinstance(number, float) else float(number(t))


def next_change_of(t: float, *numbers: _Number) -> float:
    return min(math.inf if isinstance(number, float) else number.next_change(t) for number in numbers)


def read_adjustments(keys: Mapping[str, Any], context: SourceContext) -> tuple[SourceContext, Adjustments]:
    """Check the `PICTURE_KEYS`. `fit` and `focus` go into the context, as the layers inside inherit them."""
    given = {key: _unquoted(key, value) for key in PICTURE_KEYS if (value := keys.get(key)) is not None}
    if not given:
        return context, UNADJUSTED
    with at_key("focus"):
        focus = _focus(given["focus"]) if "focus" in given else context.focus
    with at_key("sheet"):
        sheet = _sheet(given["sheet"]) if "sheet" in given else None
    with at_key("crop"):
        crop = _crop(given["crop"]) if "crop" in given else None
    parse = partial(parse_changing, live=context.live)
    with at_key("offset"):
        x, y = map(parse, _OFFSET, _axes(given.get("offset", {}), default=0))
    zoom, contrast, saturation = (
        parse(setting, given.get(setting.name, 1)) for setting in (_ZOOM, _CONTRAST, _SATURATION)
    )
    with at(None, "auto_levels"):
        auto_levels = _AUTO_LEVELS.parse(given.get("auto_levels", False))
    adjustments = Adjustments(sheet, crop, (x, y), zoom, contrast, saturation, auto_levels)
    return replace(context, fit=keys.get("fit") or context.fit, focus=focus), adjustments


def _unquoted(key: str, value: object) -> object:
    """A command line gives a table or a list as TOML text."""
    if not isinstance(value, str) or not value.lstrip().startswith(("{", "[")):
        return value
    with at_key(key):
        return parse_toml(f"{key} = {value}")[key]


def _listed(value: object) -> object:
    return re.split(r"\s*[,;]\s*|\s+", value.strip()) if isinstance(value, str) else value


def _sheet(value: object) -> Sheet:
    if isinstance(value, str) and (found := re.fullmatch(r"(\d+)[x×](\d+)(?:@(.+))?", "".join(value.lower().split()))):
        value = {"width": found[1], "height": found[2], "fps": found[3] or 10}
    if not isinstance(value, Mapping):
        raise InputError(f"expected 16x16@10 or {{ width = 16, height = 16, fps = 10 }}, not {shorten(value)}")
    return convert(value, Sheet)


def _crop(value: object) -> Crop:
    sides = _listed(value)
    if isinstance(sides, list | tuple) and len(sides) == 4:
        sides = dict(zip(Crop.__struct_fields__, sides, strict=True))
    if not isinstance(sides, Mapping):
        raise InputError(f"expected x, y, width and height in the picture's pixels, not {shorten(value)}")
    return convert(sides, Crop)


def _focus(value: object) -> tuple[float, float]:
    if isinstance(value, str) and not re.search(r"\d", value):
        sides = [_SIDES[choose("place", word, _SIDES)] for word in re.split(r"[\s,_-]+", value.strip())]
        value = {axis: share for side in sides for axis, share in side.items()}
    x, y = map(Setting.parse, _FOCUS, _axes(value, default=0.5))
    return x, y


def _axes(value: object, default: float) -> list[object]:
    """x and y, from `[x, y]`, from a table of them, or from one table of keyframes whose values are `[x, y]`."""
    if not isinstance(value, Mapping):
        return _pair(value)
    table = {str(key).lower(): entry for key, entry in value.items()}
    if table.keys() <= {"x", "y"}:
        return [table.get(axis, default) for axis in "xy"]
    return [{key: _along(axis, key, entry) for key, entry in table.items()} for axis in (0, 1)]


def _along(axis: int, key: str, entry: object) -> object:
    if key == "range" and isinstance(entry, list | tuple):
        return [_pair(end)[axis] for end in entry]
    if key == "keyframes" and isinstance(entry, list | tuple):
        return [
            [row[0], _pair(row[1])[axis], *row[2:]] if isinstance(row, list | tuple) and len(row) > 1 else row
            for row in entry
        ]
    return entry


def _pair(value: object) -> list[object]:
    pair = _listed(value)
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise InputError(f"expected two numbers, x and y, not {shorten(value)}")
    return list(pair)
