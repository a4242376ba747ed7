"""What can be asked of the controller. Every way in builds these, most often from JSON."""

from typing import Annotated, Any

from msgspec import UNSET, Meta, Struct, UnsetType, field

from ledfx.errors import InputError, shorten
from ledfx.inputs.keys.places import PlacedKey, find_key, key_over, real_key
from ledfx.model.pixels import Pixels
from ledfx.model.source import Fed
from ledfx.parsing.tables import doc
from ledfx.player.timing import MAX_TIME_S
from ledfx.service.control.schedules import Brightness
from ledfx.service.picture_keys import PictureKeys

Position = Annotated[float, Meta(ge=0, le=MAX_TIME_S)]
ViewerName = Annotated[str, Meta(max_length=64)]


class Play(PictureKeys):
    """What to play. With neither a `source` nor a `show`, it is the last source again."""

    source: Annotated[str | None, doc("an effect, or a file by its name")] = None
    params: Annotated[dict[str, Any], doc("the effect's settings")] = field(default_factory=dict)
    show: Annotated[dict[str, Any] | None, doc("a show that is in no file, to preview")] = None
    viewer: Annotated[ViewerName | None, doc("the preview ends when this viewer has left")] = None
    position_s: Position = 0.0
    paused: bool = False

    def check(self) -> None:
        if self.source is not None and self.show is not None:
            raise InputError("source and show exclude each other; keep one")
        if self.source is None and self.params:
            raise InputError("params need a source; to change what plays, PATCH /api/status")
        if self.source is None and self.show is None and self.picture:
            raise InputError(f"{min(self.picture)} needs a source or a show; name one")


class Change(Struct):
    """Changes to what plays. What is left out stays as it is."""

    power: bool | None = None
    brightness: Brightness | None = None
    paused: bool | None = None
    position_s: Position | None = None
    params: Annotated[dict[str, Any] | None, doc("the settings to change. Null restores a default")] = None


class Notify(PictureKeys):
    """A text, a colour or a source to show above what plays."""

    text: str | None = None
    color: Annotated[str | None, doc("the text's colour. With no text, it fills the board")] = None
    source: Annotated[str | None, doc("an effect or a file. What plays shows through where it is clear")] = None
    params: Annotated[dict[str, Any], doc("the effect's settings")] = field(default_factory=dict)
    duration: Annotated[float | str | None, doc("seconds, or text such as `500ms`. 5 s by default")] = None
    loops: Annotated[int | None, doc("passes of a text or an animation, in place of `duration`")] = None
    queue: Annotated[bool, doc("wait for its turn, and replace nothing")] = False
    priority: Annotated[int, doc("a higher one covers a lower one, and a lower one waits")] = 0
    wake: Annotated[bool, doc("show it even while the power is off")] = False
    name: Annotated[str | None, doc("it replaces the one of this name, showing or waiting")] = None


class SourceList(Struct):
    """Sources to step through, in place of a show's items or all effects."""

    sources: Annotated[list[str], Meta(min_length=1, max_length=1000)] | None = None


class BrightnessStep(Struct):
    """How far to change the brightness."""

    step: Annotated[float, Meta(gt=0, le=1)] = 0.1


class _KeyOrPixel(Struct):
    key: str | None = None
    pixel: int | None = None

    def target(self) -> str | int:
        if self.pixel is not None and self.key is None:
            return self.pixel
        if self.pixel is None and self.key and len(self.key) <= 64:
            return self.key
        raise InputError("expected either a key, of up to 64 characters, or a pixel")

    def find(self, pixels: Pixels) -> PlacedKey:
        target = self.target()
        if isinstance(target, str):
            try:
                return find_key(pixels, target)
            except InputError:  # the studio passes on whatever is typed
                return real_key(pixels, target)
        if not 0 <= target < len(pixels):
            raise InputError(f"there is no pixel {shorten(target)}; they run from 0 to {len(pixels) - 1}")
        return key_over(pixels, [target])


class PressKey(_KeyOrPixel):
    """A key or a pixel to tap."""

    down: Annotated[bool | None, doc("true holds it down, and false lets it go")] = None


class Indicate(_KeyOrPixel, kw_only=True):
    """A key or a pixel to light above what plays."""

    color: Annotated[str | None, doc("null or `off` takes the indicator away")]


class FeedValue(Struct):
    """One fed value, or several. Null takes a value away."""

    value: Fed | UnsetType | None = UNSET
    name: str = "value"
    values: Annotated[dict[str, Fed | None] | None, doc("several by their names, in place of `value`")] = None

    def by_name(self) -> dict[str, Fed | None]:
        if self.values is None and self.value is not UNSET:
            return {self.name: self.value}
        if self.values is None:
            raise InputError("expected a value, or values", code="missing_field", path=["value"])
        if self.value is not UNSET or self.name != "value":
            raise InputError("values has its own names and values; leave out name and value")
        return self.values
