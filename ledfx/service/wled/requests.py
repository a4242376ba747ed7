"""What WLED's clients send. Keys that mean nothing here are ignored, as WLED ignores those that it does not know."""

import msgspec

from ledfx.errors import InputError
from ledfx.service.wled.values import Channels, Number

COLOR_SLOTS = 3

Switch = bool | int | str | None
"""Text that begins with `t` toggles."""


class Segment(msgspec.Struct):
    id: int | None = None
    on: Switch = None
    brightness: Number = msgspec.field(default=None, name="bri")
    frozen: Switch = msgspec.field(default=None, name="frz")
    effect: Number = msgspec.field(default=None, name="fx")
    speed: Number = msgspec.field(default=None, name="sx")
    palette: Number = msgspec.field(default=None, name="pal")
    text: object = msgspec.field(default=None, name="n")
    """The segment's name, which WLED's text effect shows. Anything but text is ignored."""
    colors: list[Channels] = msgspec.field(default=[], name="col")
    pixels: list[int | str | list[int | float]] = msgspec.field(default=[], name="i")
    """Colours for one pixel after another. A number before one says where it goes, and a second where it ends."""


class StateChange(msgspec.Struct):
    on: Switch = None
    brightness: Number = msgspec.field(default=None, name="bri")
    preset: Number = msgspec.field(default=None, name="ps")
    next_item: bool = msgspec.field(default=False, name="np")
    wants_state: bool = msgspec.field(default=False, name="v")
    live: Switch = None
    seg: Segment | list[Segment] = []

    def segment(self) -> Segment:
        """The board is segment 0. One without an id goes by its place in the list."""
        given = self.seg if isinstance(self.seg, list) else [self.seg]
        return next((one for place, one in enumerate(given) if (place if one.id is None else one.id) == 0), Segment())


def parse(data: bytes | str) -> StateChange:
    try:
        return msgspec.json.decode(data, type=StateChange)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"not a state that can be set: {str(error)[:200]}") from None


def toggles(wanted: Switch) -> bool:
    return isinstance(wanted, str) and wanted.startswith("t")


def switched(now: bool, wanted: Switch) -> bool:
    """A switch's new position. None and other text leave it."""
    if toggles(wanted):
        return not now
    return now if wanted is None or isinstance(wanted, str) else bool(wanted)
