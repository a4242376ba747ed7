from ledfx import Direction, Frame, Palette, Pixels, effect

from ._light import fade, mix, wave
from ._scene import coarseness, scene_of
from ._settings import Scale


@effect
def silk(
    pixels: Pixels, t: float, palette: Palette = Palette("rainbow"), direction: Direction = "right", scale: Scale = 1.0
) -> Frame:
    """Folds of shot silk stretch, bunch and catch the light."""
    scale *= coarseness(pixels)
    scene = scene_of(pixels, direction)
    x, y = scene.u / scale, scene.v / scale
    billow = wave(x * 0.45 + t * 0.13 % 1)
    ripple = wave(y * 0.6 - x * 0.3 - t * 0.17 % 1)
    cloth = y + 0.35 * x + 0.16 * billow + 0.12 * ripple
    fold = 0.5 + 0.5 * wave(cloth * (1.3 + 0.4 * wave(t / 19)) + t * 0.35 % 1)
    colors = palette.cycle(cloth * (0.22 + 0.1 * wave(t / 29)) + 0.1 * fold + t / 14 % 1)
    return mix(fade(colors, 0.18 + 0.82 * fold), (1, 1, 1), 0.4 * fold**10)
