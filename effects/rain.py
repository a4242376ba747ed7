import math

import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, effect, with_alpha

from ._chance import lives
from ._scene import scene_of
from ._settings import Density


@effect
def rain(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("#0030e0, #1090ff 60%, #d0f0ff"),
    direction: Direction = "down",
    density: Density = 1.0,
) -> Frame:
    """Streaks of rain fall, the near ones fast and bright, the far ones slow and dim."""
    scene = scene_of(pixels, direction)
    streak = 2 + scene.rows / 5
    way = (scene.rows + streak + 1) * max(1, 1 / density)
    light = np.zeros(len(pixels), np.float32)
    sheets = 6 if scene.columns == 1 else 2  # a sheet has one drop at a time in each column
    for sheet in range(math.ceil(sheets * density)):
        fall_s, brightness = (1.9, 0.45) if sheet % 2 else (1.1, 1.0)
        age, (delay, weight) = lives(2, seed + 2 * sheet, scene.columns, t / fall_s / 2 / max(1, 1 / density))
        head = (2 * age - delay) * way - 1
        behind = head[scene.column] - scene.rise * (scene.rows - 1)
        drop = np.minimum(1 + behind, 1 - behind / streak) * (brightness * (0.75 + 0.25 * weight))[scene.column]
        light = np.maximum(light, drop)
    return with_alpha(palette(light), light * 1.5)
