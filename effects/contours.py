from ledfx import Frame, Palette, Pixels, effect, noise, with_alpha

from ._light import smoothstep, wave
from ._scene import coarseness
from ._settings import Scale


@effect
def contours(pixels: Pixels, t: float, seed: int, palette: Palette = Palette("tropical"), scale: Scale = 1.0) -> Frame:
    """The glowing height lines of a landscape that slowly heaves."""
    scale *= coarseness(pixels)
    zoom = 0.6 / scale / max(1, pixels.spacing * 10) ** 0.5
    height = noise(pixels.u * zoom, pixels.v * zoom, t * 0.12, seed=seed)
    return with_alpha(palette(height * 1.8 - 0.4), smoothstep(-0.3, 0.95, wave(height * 5 - t * 0.4 % 1)))
