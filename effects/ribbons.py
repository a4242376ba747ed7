from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Pixels, Range, effect

from ._light import glowing, wave
from ._scene import coarseness
from ._settings import Scale


@effect
def ribbons(
    pixels: Pixels,
    t: float,
    palette: Palette = Palette("#ff0060, #ff9000, #0070ff"),
    count: Annotated[int, Range(1, 8), "How many ribbons there are"] = 3,
    scale: Scale = 1.0,
) -> Frame:
    """Ribbons of light undulate, and shine white where they cross."""
    scale *= coarseness(pixels)
    number = np.arange(count)[:, None]
    drift = t * (0.17 + 0.06 * number) * (-1) ** number  # every other one runs backward
    along = pixels.u / scale * (0.36 + 0.11 * number) + drift + number * 0.3
    middle = 0.5 + wave(along) * (0.3 + 0.1 * wave(t * 0.09 + number * 0.4))
    width = max(0.06, 0.5 / pixels.rows) if pixels.rows > 2 else 0.12
    height = pixels.y if pixels.rows > 1 else pixels.y + 0.35  # a single row catches the crests
    distance = ((height - middle) / width) ** 2
    return glowing((1.15 / (1 + distance * 0.8)).T @ palette(np.linspace(0, 1, count)))


ribbons.least_side = 12
