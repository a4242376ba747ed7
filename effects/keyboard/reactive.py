"""Keys that light where they are pressed."""

from typing import Annotated

import numpy as np

from ledfx import Color, Frame, Palette, Pixels, Presses, Range, Values, effect, with_alpha

from ._presses import ALL, offsets
from ._settings import Fade, HueShift
from ._tints import hue_swung


def _afterglow(presses: Presses, fade_s: float) -> Values:
    """1 under a key that has just been pressed, falling to 0."""
    level: Values = (presses.hit * (1 - presses.age / fade_s)[:, None]).max(axis=0, initial=0)
    return level


@effect
def solid_reactive_simple(presses: Presses, color: Color = Color("#00e0ff"), fade_s: Fade = 0.8) -> Frame:
    """Each pressed key lights and fades."""
    return with_alpha(color, _afterglow(presses, fade_s))


@effect
def solid_reactive(
    pixels: Pixels, presses: Presses, color: Color = Color("#0030ff"), hue_shift_deg: HueShift = 180, fade_s: Fade = 0.8
) -> Frame:
    """On a board of one colour, each pressed key jumps to the opposite hue and slides back."""
    return hue_swung(pixels, color, hue_shift_deg, _afterglow(presses, fade_s))


@effect
def typing_heatmap(
    pixels: Pixels,
    presses: Presses,
    palette: Palette = Palette("blue, cyan, lime, yellow, red"),
    warmth: Annotated[float, Range(0.01, 1), "How far up the palette one press takes a key"] = 0.2,
    fade_s: Fade = 8,
) -> Frame:
    """Keys and their neighbours warm from blue to red as you type, and slowly cool."""
    age, du, dv = offsets(pixels, presses, fade_s, ALL)
    spread = max(0.33, 1.5 * pixels.spacing)
    near = np.maximum(0, 1 - (du * du + dv * dv) / spread**2) ** 2
    under = presses.hit[len(presses) - len(age) :]
    heat = (np.maximum(0.6 * near, under) * (1 - age / fade_s)).sum(axis=0)
    return with_alpha(palette(heat * warmth), np.minimum(1, 1.5 * heat))
