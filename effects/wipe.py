import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, effect

from ._light import fade, mix, smoothstep
from ._scene import lane_of


@effect
def wipe(pixels: Pixels, t: float, palette: Palette = Palette("rainbow"), direction: Direction = "right") -> Frame:
    """One colour after another is painted over the last, behind a bright edge."""
    lane = lane_of(pixels, direction)
    coat, since = np.divmod(np.float64(t / 2 + 0.4) - 0.8 * lane.middle, 1)
    paint = fade(palette.cycle(coat * 0.382), 1 - 0.5 * since)
    edge = smoothstep(0.12, 0, since) + smoothstep(1 - min(0.2, lane.width), 1, since)
    return mix(paint, (1, 1, 1), edge)
