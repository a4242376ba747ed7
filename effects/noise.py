import numpy as np

import ledfx
from ledfx import Frame, Palette, Values, effect

from ._light import fade, smoothstep
from ._settings import Scale


@effect
def noise(u: Values, v: Values, t: float, seed: int, palette: Palette = Palette("sunset"), scale: Scale = 1.0) -> Frame:
    """A field of colour that billows like ink in water."""
    x, y = u / scale, v / scale
    current = 7 * ledfx.noise(x * 0.7, y * 0.7, t * 0.13, seed=seed)
    ink = ledfx.noise(x + 0.45 * np.cos(current), y + 0.45 * np.sin(current), t * 0.22, seed=seed + 1)
    return fade(palette(ink * 1.5 - 0.25), 0.45 + 0.55 * smoothstep(0.1, 0.5, ink))


noise.needs_color = True
