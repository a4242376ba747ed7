"""One colour whose brightness or hue swells and ebbs."""

import math

import numpy as np

from ledfx import Color, Direction, Frame, Pixels, Values, effect, with_alpha

from ._axes import across
from ._settings import HueShift, Repeats
from ._tints import hue_swung

BREATH_S = 2.2


def _swell(place: Values, cycles: float) -> Values:
    """A wave from 0 to 1 that travels towards higher places."""
    return 0.5 - 0.5 * np.cos((place - cycles % 1) * math.tau)


def _breath(t: float) -> float:
    return abs(math.sin(math.pi * t / BREATH_S))


@effect
def breathing(t: float, color: Color = Color("#ff0000")) -> Frame:
    """One colour lingers near full brightness and dips briefly to dark."""
    return with_alpha(color, _breath(t))


@effect
def wave_left_right(
    pixels: Pixels, t: float, color: Color = Color("#ffffff"), direction: Direction = "right", repeats: Repeats = 0.85
) -> Frame:
    """A smooth wave of brightness rolls from left to right."""
    return with_alpha(color, _swell(pixels.along(direction) * repeats, t / 2))


@effect
def wave_up_down(
    pixels: Pixels, t: float, color: Color = Color("#ffffff"), direction: Direction = "down", repeats: Repeats = 0.5
) -> Frame:
    """A smooth wave of brightness rolls from top to bottom."""
    return with_alpha(color, _swell(pixels.along(direction) * repeats, t / 2))


@effect
def riverflow(
    pixels: Pixels, t: float, color: Color = Color("#00a0ff"), direction: Direction = "left", repeats: Repeats = 2.5
) -> Frame:
    """Slanting ripples of one colour meander downstream."""
    repeats = min(repeats, 0.5 / pixels.spacing)  # a ripple of under four pixels flickers instead of flowing
    aside = across(pixels, direction)
    meander = 0.6 * aside + 0.06 * np.sin(aside * 11 + t / 5 % 1 * math.tau)
    return with_alpha(color, _swell((pixels.along(direction) + meander) * repeats, t / BREATH_S) ** 0.7)


@effect
def hue_breathing(pixels: Pixels, t: float, color: Color = Color("#ff0000"), hue_shift_deg: HueShift = 35) -> Frame:
    """The whole board drifts to a nearby hue and back."""
    return hue_swung(pixels, color, hue_shift_deg, _breath(t))


@effect
def hue_pendulum(
    pixels: Pixels,
    t: float,
    color: Color = Color("#6000ff"),
    direction: Direction = "right",
    hue_shift_deg: HueShift = 60,
) -> Frame:
    """A patch of a nearby hue swings from side to side."""
    bob = 0.5 - 0.5 * math.cos(t / 2 % 1 * math.tau)
    return hue_swung(pixels, color, hue_shift_deg, (1 - np.abs(pixels.along(direction) - bob)) ** 3)


@effect
def hue_wave(
    pixels: Pixels,
    t: float,
    color: Color = Color("#00ff60"),
    direction: Direction = "right",
    hue_shift_deg: HueShift = 70,
) -> Frame:
    """A wave of a nearby hue rolls across the board."""
    return hue_swung(pixels, color, hue_shift_deg, _swell(pixels.along(direction) * 0.85, t / 2))
