import numpy as np

from ledfx import Frame, Palette, Pixels, effect

from ._light import fade, glowing, wave
from ._scene import coarseness, scene_of
from ._settings import Tail

LAG = np.linspace(0, 1, 160)


@effect
def lissajous(pixels: Pixels, t: float, palette: Palette = Palette("neon"), tail: Tail = 0.7) -> Frame:
    """A point of light draws looping figures that slowly change."""
    scene = scene_of(pixels)
    then = t * 0.22 - LAG * tail * (0.15 if scene.reach else min(1, scene.size) / coarseness(pixels) ** 1.5)
    u = (0.92 * scene.half_width - scene.pitch / 2) * wave(2 * then)
    v = (0.92 * scene.half_height - scene.pitch / 2) * wave(3.04 * then + 0.1)
    stride = np.hypot(np.gradient(u), np.gradient(v)) / max(scene.pitch, 0.08)  # where it slows, its dots crowd
    level = np.minimum(stride, 1) * (1 - LAG) ** 0.8 * (0.5 if scene.reach else 1)
    level[0] = 1.5
    return glowing(scene.dots(u, v, 0.055, fade(palette.cycle(then * 0.8), level)))
