"""On single-colour LEDs, brightness stands in for a change that is only one of colour."""

from functools import lru_cache

import numpy as np

from ledfx import Color, Frame, Palette, Pixels, Values

from ._light import wave

GREYS = Palette("#202020, #ffffff")


def grey_wave(turns: Values | float) -> Frame:
    """From nearly dark to white and back, once for each whole number."""
    return GREYS(0.5 + 0.5 * wave(turns + 0.25))


def greys(color: Color, level: Values | float) -> Frame:
    """From nearly dark at 0, to a white as bright as the colour at 1."""
    return GREYS(level) * max(color)


def distinct(pixels: Pixels, palette: Palette) -> Palette:
    """The palette, or greys in its place if the board could hardly tell its colours apart."""
    return GREYS if pixels.mono and _is_mostly_hues(palette) else palette


@lru_cache(maxsize=32)
def _is_mostly_hues(palette: Palette) -> bool:
    colors = palette(np.linspace(0, 1, 64))
    return bool(np.ptp(colors.max(axis=1)) < 0.5 * np.ptp(colors, axis=0).max())
