import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from ledfx import Color, Frame, Palette, Pixels, Range, effect
from ledfx.sources.effect.settings import Check
from ledfx.sources.text.formats import filled_in, parse_format

from .._settings import Font
from ._scrolling import PAUSE_S, Message, draw, set_message, steps_at

Colors: TypeAlias = Annotated[Palette | None, "Colours from left to right, in place of the one colour"]
Size: TypeAlias = Annotated[int, Range(0, 256), "The most rows that it may take; 0 chooses"]
Scroll: TypeAlias = Annotated[Literal["auto", "always", "never"], "auto scrolls a text that does not fit"]


@effect
def text(
    pixels: Pixels,
    t: float,
    hold: Callable[[float], None],
    text: Annotated[str, "What it says"] = "Hello, world!",
    color: Color = Color("#ffb020"),
    palette: Colors = None,
    font: Font = None,
    size: Size = 0,
    scroll: Scroll = "auto",
    direction: Literal["left", "right"] = "left",
) -> Frame:
    """Your own words, which stand still if they fit and scroll if they do not."""
    message = set_message(pixels, text, font, size, scroll)
    steps, wait_s = steps_at(t, PAUSE_S, message.steps_hz)
    hold(wait_s if message.scrolls else math.inf)
    return draw(message, pixels, steps, direction, color, palette)


def _passes_s(passes: int, pixels: Pixels, text: str, font: Path | None, size: int, scroll: str) -> float:
    message = set_message(pixels, text, font, size, scroll)
    return message.passes_s(passes) if message.scrolls else 0.0


text.passes_s = _passes_s


@dataclass(frozen=True)
class _Leg:
    """The way of one wording, from when it took over."""

    message: Message
    since_s: float
    set_off_s: float
    first_step: int = 0


@effect
def readout(
    pixels: Pixels,
    t: float,
    hold: Callable[[float], None],
    fed_text: Mapping[str, str],
    scratch: dict[str, Any],
    format: Annotated[str, "Words, with fed values in braces: {temp:.0f}°", Check(parse_format)] = "{value}",
    color: Color = Color("#40e0ff"),
    palette: Colors = None,
    font: Font = None,
    size: Size = 0,
    scroll: Scroll = "auto",
    direction: Literal["left", "right"] = "left",
) -> Frame:
    """Numbers or words that a script feeds it, as text."""
    words = filled_in(format, fed_text)
    message = set_message(pixels, words, font, size, scroll)
    leg = scratch.get("leg")
    if leg is None or t < leg.since_s:
        leg = _Leg(message, 0.0, PAUSE_S)
    elif not leg.message.scrolls:
        leg = _Leg(message, t, t + PAUSE_S)
    elif message.scrolls:
        leg = _carried_on(leg, message, t)
    else:
        # It fits now. It scrolls to the end of its pass first, as a value that wavers would keep restarting it.
        moving = set_message(pixels, words, font, size, "always")
        leg = _carried_on(leg, moving, t, afresh=not scratch["leaving"])
        if t <= leg.set_off_s or leg.first_step + steps_at(t, leg.set_off_s, moving.steps_hz)[0] >= moving.width:
            leg = _Leg(message, t, t)
    scratch["leg"], scratch["leaving"] = leg, not message.scrolls
    steps, wait_s = steps_at(t, leg.set_off_s, leg.message.steps_hz)
    hold(wait_s if leg.message.scrolls else math.inf)
    return draw(leg.message, pixels, leg.first_step + steps, direction, color, palette)


def _readout_passes_s(
    passes: int, pixels: Pixels, format: str, fed_text: Mapping[str, str], font: Path | None, size: int, scroll: str
) -> float:
    return _passes_s(passes, pixels, filled_in(format, fed_text), font, size, scroll)


readout.passes_s = _readout_passes_s


def _carried_on(leg: _Leg, message: Message, t: float, afresh: bool = False) -> _Leg:
    """The new wording in the place of the old. If its size differs, or `afresh`, steps are counted from this pass."""
    if message.ink.shape == leg.message.ink.shape and not afresh:
        return _Leg(message, leg.since_s, leg.set_off_s, leg.first_step)
    steps, _ = steps_at(t, leg.set_off_s, leg.message.steps_hz)
    travelled = min(leg.message.travelled(leg.first_step + steps), message.width)
    return _Leg(message, t, leg.set_off_s + steps / leg.message.steps_hz, travelled)
