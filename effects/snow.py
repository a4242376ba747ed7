from ledfx import Direction, Frame, Palette, Pixels, effect

from ._chance import lives
from ._light import fade, glowing, wave
from ._scene import scene_of
from ._settings import Density


@effect
def snow(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("#4070ff, #ffffff"),
    direction: Direction = "down",
    density: Density = 1.0,
) -> Frame:
    """Snowflakes sway down on a light wind, the near ones large and white."""
    scene = scene_of(pixels, direction)
    age, (place, near, sway) = lives(3, seed, scene.count(75 * density), t / 8)
    flutter, wind = 0.07 * wave(age * 3 + sway), 0.12 * near * wave(t / 11)
    u = (2 * place - 1) * scene.half_width + flutter + wind
    v = (1 - 2 * age) * (scene.half_height + scene.pitch) * (1 + near)
    return glowing(scene.dots(u, v, 0.075 * near**2, fade(palette(near * 1.3), 0.6 + 0.65 * near)))
