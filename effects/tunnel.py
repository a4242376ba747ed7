import numpy as np

from ledfx import Frame, Palette, Pixels, effect, with_alpha

from ._light import smoothstep, wave
from ._scene import coarseness
from ._settings import Scale


@effect
def tunnel(pixels: Pixels, t: float, palette: Palette = Palette("cyber"), scale: Scale = 1.0) -> Frame:
    """A flight down a winding tunnel of glowing hoops."""
    u, v, scale = pixels.u, pixels.v, scale * coarseness(pixels)
    x, y = u - 0.3 * wave(t * 0.11), v - 0.3 * v.max() * wave(t * 0.083 + 0.2)
    wall = (x**4 + y**4) ** 0.25
    depth = -1.7 / scale * np.log(wall + 0.12) + np.float64(t * 0.9)
    hoops = (1 - depth % 1) ** 1.5 * smoothstep(0, 0.12, depth % 1)
    return with_alpha(palette.cycle(np.floor(depth) / 7), 1.35 * hoops * smoothstep(0, 0.35, wall))
