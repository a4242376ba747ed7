import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, effect, noise

from ._light import wave
from ._scene import coarseness, scene_of
from ._settings import Scale

# Each train of waves: its crests to a unit, how aslant it runs, its crests a second, and its height.
SWELLS = np.array([[0.9, 0.2, 0.25, 0.55], [1.4, -0.3, 0.29, 0.3], [2.3, 0.45, 0.37, 0.15], [3.1, -0.1, 0.6, 0.1]])


@effect
def ocean(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("ocean"),
    direction: Direction = "down",
    scale: Scale = 1.0,
) -> Frame:
    """Swells roll through deep water, and foam where their crests meet."""
    scale *= coarseness(pixels)
    scene = scene_of(pixels, direction)
    x, y = scene.u / scale, scene.v / scale
    bend = noise(x * 0.9, y * 0.9, t * 0.2, seed=seed)
    crests, slant, rate_hz, height = SWELLS.T[..., None]
    swells = wave(crests * (y + slant * x + 0.75 * bend) + t * rate_hz)
    water = (height * np.exp(1.3 * (swells - 1))).sum(axis=0)
    return palette(water * 1.15 - 0.04)


ocean.needs_color = True
