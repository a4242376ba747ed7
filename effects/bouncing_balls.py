import math

import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, effect

from ._chance import dice
from ._light import fade, glowing
from ._scene import scene_of
from ._settings import Density

BOUNCINESS = 0.82  # the share of its speed that a ball keeps
TRAIL_S = np.linspace(0, 0.14, 6)[:, None]


@effect
def bouncing_balls(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("rainbow"),
    direction: Direction = "up",
    density: Density = 1.0,
) -> Frame:
    """Balls bounce lower and lower, until each is kicked up again."""
    scene = scene_of(pixels, direction)
    ball = np.arange(1 + scene.count(6 * density))
    pace, start = dice(2, seed, ball).astype(float)
    # The bounces shorten as a geometric series, so a logarithm tells which one it is.
    left = 1 - ((t - TRAIL_S) / (6 + 2 * pace) + start) % 1 * (1 - BOUNCINESS**7)
    spring = BOUNCINESS ** np.floor(np.log(left) / math.log(BOUNCINESS))
    flown = (1 - left / spring) / (1 - BOUNCINESS)
    floor = scene.half_height - max(0.08, scene.pitch / 2)
    height = 8 * spring**1.5 * flown * (1 - flown)
    crossings = (t - TRAIL_S) * (0.1 + 0.12 * pace) + ball * 0.76
    to_and_fro = 2 * abs(crossings % 2 - 1) - 1
    u, v = (scene.half_width - scene.pitch) * to_and_fro, floor * (1 - height)
    colors = fade(palette(ball / len(ball)), 0.9 * np.exp(-18 * TRAIL_S))
    return glowing(scene.dots(u.ravel(), v.ravel(), 0.115, colors.reshape(-1, 3)))
