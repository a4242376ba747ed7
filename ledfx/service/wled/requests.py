"""What WLED's clients send. Keys that mean nothing here are ignored, as WLED ignores those that it does not know."""

from typing import Annotated, Literal

import msgspec

from ledfx.errors import InputError

COLOR_SLOTS = 3

Byte = Annotated[int, msgspec.Meta(ge=0, le=255)]
Switch = bool | Literal[0, 1, "t"] | None
"""`t` toggles."""
Channels = (
    Annotated[list[Byte], msgspec.Meta(max_length=4)]
    | Annotated[str, msgspec.Meta(pattern=r"\A([0-9a-fA-F]{2}){3,4}\Z")]
)
"""Red, green, blue and perhaps white. An empty list leaves a colour as it is."""


class Segment(msgspec.Struct):
    id: int | None = None
    on: Switch = None
    brightness: Byte | None = msgspec.field(default=None, name="bri")
    frozen: Switch = msgspec.field(default=None, name="frz")
    effect: int | None = msgspec.field(default=None, name="fx")
    speed: Byte | None = msgspec.field(default=None, name="sx")
    palette: int | None = msgspec.field(default=None, name="pal")
    col: Annotated[list[Channels], msgspec.Meta(max_length=COLOR_SLOTS)] = []

    def colors(self) -> dict[int, str]:
        """By slot, with any white mixed in."""
        return {slot: _mixed(channels) for slot, channels in enumerate(self.col) if channels}


class StateChange(msgspec.Struct):
    on: Switch = None
    brightness: Byte | None = msgspec.field(default=None, name="bri")
    preset: int = msgspec.field(default=-1, name="ps")
    next_item: bool = msgspec.field(default=False, name="np")
    wants_state: bool = msgspec.field(default=False, name="v")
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


def switched(now: bool, wanted: Switch) -> bool:
    """A switch's new position. None leaves it, and `t` toggles it."""
    if wanted is None:
        return now
    return not now if wanted == "t" else bool(wanted)


def _mixed(channels: list[int] | str) -> str:
    *rgb, white = (bytes.fromhex(channels) if isinstance(channels, str) else bytes(channels)).ljust(4, b"\0")
    return "#" + bytes(min(255, part + white) for part in rgb).hex()
