import numpy as np

from ledfx import Color, Direction, Frame, Pixels, effect, with_alpha

from ._light import mix, wave
from ._scene import coarseness, is_ring, lane_of, scene_of
from ._settings import Tail


@effect
def comet(
    pixels: Pixels, t: float, color: Color = Color("#2080ff"), direction: Direction = "right", tail: Tail = 0.6
) -> Frame:
    """A white-hot head with a fading tail weaves across the board, or circles a ring."""
    scene, lane = scene_of(pixels, direction), lane_of(pixels, direction)
    nose = min(0.3, max(0.08, 1.2 * lane.width))
    laps = t / 2.5 + 0.6
    behind = (laps % 1 - lane.middle + nose) % 1 - nose
    glow = np.where(behind < 0, 1 + behind / nose, np.maximum(0, 1 - behind / tail))
    if not is_ring(pixels):
        path = 0.5 * scene.u.max() * wave((np.float64(laps) - behind) * 0.73)
        glow = glow / (1 + ((scene.u - path) / (0.2 * coarseness(pixels) + 0.3 * abs(behind))) ** 4)
    return with_alpha(mix(color, (1, 1, 1), glow**6), glow * 1.15)
