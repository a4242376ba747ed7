from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Pixels, Range, effect, noise

from ._light import smoothstep
from ._scene import is_ring


@effect
def candle(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("#000000, #802000 25%, #ff7010 55%, #ffc050 80%, #fff4d0"),
    flicker: Annotated[float, Range(0, 1), "How strong the draught is"] = 0.5,
) -> Frame:
    """A candle's flame sways and gutters in its own warm glow."""
    gust, lean, flutter = noise(t * np.array([0.5, 1.4, 7]), np.array([0.3, 10.3, 20.3]), seed=seed)
    strength = 1 - flicker * (0.25 + gust) * flutter
    if min(pixels.rows, pixels.columns) < 5 or is_ring(pixels):
        if len(pixels) < 8:
            return palette(0.75 * strength + flicker * (lean - 0.5) * 0.5 * pixels.u)
        place = pixels.angle if is_ring(pixels) else pixels.along("right")  # on a ring the wick is at the bottom
        from_wick = 2 * place - 1 - flicker * (lean - 0.5)
        return palette(strength * (0.3 + 0.8 / (1 + 8 * from_wick**2)))
    rise = (0.95 - pixels.y) / (0.95 * strength)
    across = pixels.u / pixels.v.max() ** 0.5 - 1.8 * flicker * (lean - 0.5) * rise**2
    flame = np.hypot(across * (2.4 + 3.2 * np.maximum(rise, 0) ** 2), (rise - 0.45) * 1.9)
    halo = strength * 0.5 / (1 + 1.8 * across**2 + 3 * (rise - 0.4) ** 2)
    return palette(halo + 0.55 * smoothstep(1.15, 0.35, flame))
