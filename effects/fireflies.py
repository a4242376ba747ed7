from ledfx import Frame, Palette, Pixels, effect

from ._chance import lives
from ._light import fade, glowing, wave
from ._scene import scene_of
from ._settings import Density


@effect
def fireflies(
    pixels: Pixels, t: float, seed: int, palette: Palette = Palette("#60ff10, #ffd020"), density: Density = 1.0
) -> Frame:
    """Fireflies meander through the dark, each glowing for a moment."""
    scene = scene_of(pixels)
    age, (x, y, curl, heading, hue) = lives(5, seed, 1 + scene.count(20 * density), t / 4)
    home_u, home_v = (1.8 * x - 0.9) * scene.half_width, (1.8 * y - 0.9) * scene.half_height
    u = home_u + 0.25 * scene.size * wave(age * (0.4 + curl) + heading)
    v = home_v + 0.2 * scene.size * wave(age * (1.3 - curl) + hue)
    colors = fade(palette(hue), wave(age / 2) ** 2)
    return glowing(scene.dots(u, v, 0.06, colors * 1.1) + scene.dots(u, v, 0.22 * scene.size, colors * 0.36))
