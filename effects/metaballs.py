import math
from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Pixels, Range, effect, with_alpha

from ._chance import dice
from ._light import smoothstep, wave
from ._scene import scene_of
from ._settings import Scale


@effect
def metaballs(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("#6000c0, #ff1060, #ff7000, #ffe060"),
    count: Annotated[int, Range(1, 12), "How many blobs there are"] = 5,
    scale: Scale = 1.0,
) -> Frame:
    """Molten blobs wander, merge and pull apart, as in a lava lamp."""
    scene = scene_of(pixels)
    pace_u, pace_v, start_u, start_v, bulk = dice(5, seed, np.arange(count))[..., None]
    u = 0.8 * scene.half_width * wave(np.float64(t) * (0.04 + 0.07 * pace_u) + start_u)
    v = 0.8 * scene.half_height * wave(np.float64(t) * (0.04 + 0.07 * pace_v) + start_v)
    radius = (0.2 + 0.12 * bulk) * scale * math.sqrt(scene.size) * (1.3 if scene.reach else 1)
    distance_squared = (scene.u - u) ** 2 + (scene.v - v) ** 2
    field = (radius**2 / (distance_squared + 0.3 * radius**2)).sum(axis=0)
    return with_alpha(palette((field - 0.9) / 2.8), smoothstep(0.55, 1.2, field))
