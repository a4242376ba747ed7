from typing import Annotated

import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, Range, effect, noise

from ._scene import scene_of


@effect
def fire(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("fire"),
    direction: Direction = "up",
    height: Annotated[float, Range(0.1, 2), "How far the flames reach, as a share of the board"] = 0.9,
) -> Frame:
    """Flames lick upward and cool as they rise."""
    scene = scene_of(pixels, direction)
    across, rise = scene.u / scene.size, scene.rise / height
    climb = np.sqrt(rise + 0.3) - np.float64(t * 0.8)  # hot gas gathers speed
    tongues = noise(across * 2.3, climb * 2.4, t * 0.7, seed=seed)
    licks = noise(across * 4.5 + tongues, climb * 5, t * 1.6, seed=seed + 1)
    heat = 0.9 - 0.88 * rise
    flicker = tongues + 0.5 * licks - 0.75
    wildness = 0.3 + 0.65 * np.minimum(rise, 0.8)
    return palette(heat + flicker * wildness)
