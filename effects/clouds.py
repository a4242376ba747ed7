from typing import Annotated

import numpy as np

from ledfx import Color, Frame, Pixels, Range, effect, noise

from ._light import mix, smoothstep
from ._scene import coarseness
from ._settings import Scale


@effect
def clouds(
    pixels: Pixels,
    t: float,
    seed: int,
    color: Annotated[Color, "The colour of the sky"] = Color("#0048c0"),
    cover: Annotated[float, Range(0, 1), "How much of the sky is cloud"] = 0.45,
    scale: Scale = 1.0,
) -> Frame:
    """White clouds gather, drift and melt in a summer sky."""
    scale *= coarseness(pixels)
    x, y = pixels.u / scale - np.float64(t * 0.2), pixels.v / scale * 1.7
    banks = noise(x * 1.1, y * 1.1, t * 0.06, seed=seed)
    puffs = noise(x * 3.2 - t * 0.15, y * 2.6, t * 0.2, seed=seed + 1)
    cloud = smoothstep(0.85 - cover, 1.3 - cover, 0.75 * banks + 0.25 * puffs)
    sky = (0.85 + 0.15 * pixels.v) * (0.45 if pixels.mono else 1)
    return mix(color.shade(sky), (1, 0.98, 0.94), cloud)
