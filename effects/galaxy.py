from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Pixels, Range, effect

from ._chance import lives
from ._light import fade, glowing, smoothstep, wave
from ._scene import coarseness, is_ring


@effect
def galaxy(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("#ffe0a0, #ff50b0 30%, #6030ff 60%, #0090ff"),
    arms: Annotated[int, Range(1, 6), "How many arms it has"] = 2,
) -> Frame:
    """Spiral arms full of stars wheel round a golden core."""
    radius = np.hypot(pixels.x - 0.5, pixels.y - 0.5) * (2 / coarseness(pixels) ** 0.6)
    angle = np.arctan2(pixels.y - 0.5, pixels.x - 0.5) / (2 * np.pi)
    age, (star,) = lives(1, seed, len(pixels), t / 2)
    stars = star**12 * wave(age / 2)
    if is_ring(pixels):  # all of it lies on the rim, so each arm runs round the ring from its core to its tip
        behind = arms * (t / 4.5 % 1 - angle) % 1
        return glowing(fade(palette(behind * 1.1), smoothstep(0, 0.12, behind) * (1.2 - behind**2 + 0.5 * stars)))
    spiral = arms * (angle - t / 9 % 1) + 1.25 * np.log(radius + 0.25)
    arm = (0.5 + 0.5 * wave(spiral)) ** (2 / coarseness(pixels))
    dust = arm * (1.15 - 0.5 * radius + 0.9 * stars)
    core = 1.6 * np.exp(-16 * radius**2)
    return glowing(fade(palette(radius * 0.9), dust * smoothstep(0, 0.3, radius) + core))
