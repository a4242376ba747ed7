from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Pixels, Range, effect

from ._chance import lives
from ._light import fade, glowing, smoothstep, wave


@effect
def galaxy(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("#ffe0a0, #ff50b0 30%, #6030ff 60%, #0090ff"),
    arms: Annotated[int, Range(1, 6), "How many arms it has"] = 2,
) -> Frame:
    """Spiral arms full of stars wheel round a golden core."""
    radius = np.hypot(pixels.x - 0.5, pixels.y - 0.5) * 2
    angle = np.arctan2(pixels.y - 0.5, pixels.x - 0.5) / (2 * np.pi)
    spiral = arms * (angle - t / 9 % 1) + 1.25 * np.log(radius + 0.25)
    arm = (0.5 + 0.5 * wave(spiral)) ** 2
    age, (star,) = lives(1, seed, len(pixels), t / 2)
    dust = arm * (1.15 - 0.5 * radius + 0.9 * star**12 * wave(age / 2))
    core = 1.6 * np.exp(-16 * radius**2)
    return glowing(fade(palette(radius * 0.9), dust * smoothstep(0, 0.3, radius) + core))
