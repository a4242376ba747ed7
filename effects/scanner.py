import math

import numpy as np

from ledfx import Color, Direction, Frame, Pixels, effect

from ._light import glowing, smoothstep
from ._scene import is_ring, lane_of
from ._settings import Tail


@effect
def scanner(
    pixels: Pixels, t: float, color: Color = Color("#ff0800"), direction: Direction = "right", tail: Tail = 0.4
) -> Frame:
    """A red eye sweeps to and fro, and leaves an afterglow."""
    lane = lane_of(pixels, direction)
    sweeps = (t / 1.3 + 0.45) % 2
    passing = np.arccos(1 - 2 * lane.middle) / np.pi  # how far into a sweep the eye, which slows at the ends, is here
    since = np.minimum((sweeps - passing) % 2, (sweeps + passing) % 2)
    eye = smoothstep(max(0.08, lane.width), 0, abs(lane.middle - 0.5 + 0.5 * math.cos(math.pi * sweeps)))
    tail *= 1 + is_ring(pixels)  # the eye passes a ring's few pixels too quickly to leave much on them
    return glowing(color.shade(np.maximum(np.exp(-2.2 * since / tail), 1.35 * eye)))
