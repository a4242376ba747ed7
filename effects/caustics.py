import numpy as np

from ledfx import Frame, Palette, Pixels, effect, noise

from ._scene import coarseness
from ._settings import Scale


@effect
def caustics(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("#001040, #005890 35%, #10d0c0 70%, #ffffff"),
    scale: Scale = 1.0,
) -> Frame:
    """A net of sunlight wobbles on the floor of a pool."""
    u, v, scale = pixels.u, pixels.v, scale * coarseness(pixels)
    x, y = u * (1.35 / scale), v * (1.35 / scale)
    first = noise(x + np.float64(t * 0.15), y, t * 0.4, seed=seed)
    second = noise(x - y * 0.5, y + x * 0.5 + np.float64(t * 0.12), t * 0.33, seed=seed + 1)
    net = np.exp(-9 * np.abs(first - 0.5)) + np.exp(-9 * np.abs(second - 0.5))
    return palette(0.62 * net)


caustics.needs_color = True
