"""Pixels that change at random, each in its own time."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from ledfx import Color, Frame, Palette, Pixels, Range, Values, effect, with_alpha

from .._chance import dice, lives
from .._mono import distinct
from ._settings import Coverage, HueShift
from ._tints import hue_shifted, hue_swung, saturated

FADE_S = 0.25
HEAD_START = 100  # lives begin in even steps, which a grid would show as stripes


def _redrawn(pixels: Pixels, t: float, seed: int, hold_s: float, draw: Callable[[Values], Frame]) -> Frame:
    """Each pixel holds what `draw` makes of its dice, then fades to the next throw."""
    turn, through = np.divmod(t / hold_s + dice(1, seed + 1, pixels.index)[0].astype(float), 1)
    keys = turn * len(pixels) + np.arange(len(pixels))
    old, new = draw(dice(2, seed, keys)), draw(dice(2, seed, keys + len(pixels)))
    kept: Values = np.minimum(1, (1 - through) * (hold_s / FADE_S))
    return new + (old - new) * kept[:, None]


def _stars(pixels: Pixels, t: float, seed: int, hold_s: float) -> tuple[Values, Values]:
    """Each star's level as it lights, holds and goes out, and a number from -1 to 1 that it keeps meanwhile."""
    through, (level, trait) = lives(2, seed, len(pixels), HEAD_START + t / hold_s)
    lit = np.minimum(1, np.minimum(through, 1 - through) * (hold_s / FADE_S))
    return lit * (2 * level - 0.8).clip(0, 1), 2 * trait - 1


@effect
def raindrops(
    pixels: Pixels, t: float, seed: int, color: Color = Color("#0030ff"), hue_shift_deg: HueShift = -70
) -> Frame:
    """Pixels change one by one among three related hues."""
    hues = hue_swung(pixels, color, hue_shift_deg, np.linspace(0, 1, 3))
    return _redrawn(pixels, t, seed, 5, lambda throw: hues.take((throw[0] * 3).astype(np.intp), axis=0))


@effect
def jellybean_raindrops(pixels: Pixels, t: float, seed: int, palette: Palette = Palette("rainbow")) -> Frame:
    """Pixels change one by one to any colour, vivid or pastel."""
    palette = distinct(pixels, palette)
    return _redrawn(pixels, t, seed, 4, lambda throw: saturated(palette(throw[0]), 1 - 0.6 * throw[1] ** 2))


@effect
def pixel_rain(
    pixels: Pixels, t: float, seed: int, palette: Palette = Palette("rainbow"), coverage: Coverage = 0.45
) -> Frame:
    """Pixels land in random colours, stay a while and go out."""
    through, (place, luck, paleness) = lives(3, seed, len(pixels), HEAD_START + t / 4)
    lit = np.minimum(1, np.minimum(through * 40, (1 - through) * 5)) * (luck < coverage)
    return with_alpha(saturated(palette(place), 1 - 0.3 * paleness), lit)


@effect
def starlight(pixels: Pixels, t: float, seed: int, color: Color = Color("#ffc870")) -> Frame:
    """Stars of one colour come on and go off, some bright and some faint."""
    return with_alpha(color, _stars(pixels, t, seed, 2.5)[0])


@effect
def starlight_smooth(pixels: Pixels, t: float, seed: int, color: Color = Color("#90b0ff")) -> Frame:
    """Every pixel slowly brightens and dims, out of step with the others."""
    through, _ = lives(0, seed, len(pixels), HEAD_START + t / 4)
    return with_alpha(color, np.sin(through * np.pi) ** 4)


@effect
def starlight_dual_hue(
    pixels: Pixels, t: float, seed: int, color: Color = Color("#a000ff"), hue_shift_deg: HueShift = 45
) -> Frame:
    """Stars come on and go off in hues to either side of one colour."""
    level, trait = _stars(pixels, t, seed, 2.8)
    return with_alpha(hue_shifted(color, trait * hue_shift_deg), level)


@effect
def starlight_dual_sat(
    pixels: Pixels,
    t: float,
    seed: int,
    color: Color = Color("#00ffa0"),
    paleness: Annotated[float, Range(0, 1), "How near to white the palest stars are"] = 0.8,
) -> Frame:
    """Stars come on and go off in vivid and pale tints of one colour."""
    level, trait = _stars(pixels, t, seed, 3.1)
    return with_alpha(saturated(color, 1 - trait**2 * paleness), level)
