import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, effect

from ._chance import lives
from ._light import glowing, wave
from ._scene import scene_of
from ._settings import Density


@effect
def bubbles(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("#00ffc0, #0090ff, #8030ff, #ff30a0"),
    direction: Direction = "up",
    density: Density = 1.0,
) -> Frame:
    """Soap bubbles wobble upward, with a sheen on their skins."""
    scene = scene_of(pixels, direction)
    age, rolls = lives(3, seed, 1 + scene.count(8 * density), t / 5.5)
    place, bulk, hue = rolls[..., None]
    radius = (0.12 + 0.2 * bulk) * min(scene.size, 1) + 0.3 * scene.pitch
    x = (
        scene.u
        - (1.8 * ((np.arange(len(age))[:, None] + place) / len(age)) - 0.9) * scene.half_width
        - 0.06 * wave(age[:, None] * 2.5 + hue)
    )
    y = scene.v - (1 - 2 * age[:, None]) * (scene.half_height + radius + scene.pitch)
    outside = (np.sqrt(x * x + y * y) - radius) / max(scene.pitch, 0.12 if scene.reach else 0.05)
    sheen = 1 - 0.35 * (x + y) / radius
    skin = np.maximum(1.15 - abs(outside), 0.25 * (outside < 0)) * sheen
    return glowing(skin.T @ palette(rolls[2]))
