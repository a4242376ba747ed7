import numpy as np

from ledfx import Frame, Palette, Pixels, effect

from ._light import wave
from ._settings import Scale


@effect
def interference(
    pixels: Pixels,
    t: float,
    palette: Palette = Palette("#00e0ff, #0020a0, #000000, #a00050, #ff9020"),
    scale: Scale = 1.0,
) -> Frame:
    """Rings from two wandering sources swell and cancel where they cross."""
    crests = min(2.6, 0.19 / pixels.spacing) / scale
    first = np.hypot(pixels.u - 0.7 * wave(t * 0.043 + 0.2), pixels.v - 0.6 * wave(t * 0.031))
    second = np.hypot(pixels.u - 0.7 * wave(t * 0.037 + 0.7), pixels.v - 0.6 * wave(t * 0.053 + 0.4))
    phase = t * 0.6 % 1
    swell = wave(first * crests - phase) + wave(second * crests - phase)
    return palette(0.5 + 0.26 * swell)


interference.least_side = 12
