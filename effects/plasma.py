import math

import numpy as np

from ledfx import Frame, Palette, Pixels, effect

from ._light import fade
from ._mono import distinct
from ._scene import coarseness
from ._settings import Scale


@effect
def plasma(pixels: Pixels, t: float, palette: Palette = Palette("neon"), scale: Scale = 1.0) -> Frame:
    """Liquid swirls of colour fold into each other."""
    u, v, scale = pixels.u, pixels.v, scale * coarseness(pixels)
    a, b, c, d = (t * rate % math.tau for rate in (0.9, 0.7, 0.43, 0.31))
    x, y = u * (2.4 / scale), v * (2.4 / scale)
    rings = np.hypot(x - 1.5 * math.sin(c), y - 1.5 * math.cos(d))
    across = np.sin(x + a + np.sin(y * 1.3 - b))
    down = np.sin(y - b + np.sin(x * 0.8 + c))
    waves = across + down + np.sin(rings * 1.5 - a)
    creases = np.sin(waves * 0.8 + b) ** 8
    return fade(distinct(pixels, palette).cycle(waves / 5 + t / 20 % 1), 1 - 0.7 * creases)
