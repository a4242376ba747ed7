from typing import Annotated

import numpy as np

from ledfx import Color, Frame, Pixels, Range, Values, effect

from ._light import glowing, smoothstep
from ._scene import is_ring


def _thump(beat: Values | float) -> Values:
    lub = np.exp(-(((beat - 0.14) / 0.07) ** 2))
    dub = np.exp(-(((beat - 0.4) / 0.09) ** 2))
    return np.asarray(lub + 0.7 * dub, np.float32)


@effect
def heartbeat(
    pixels: Pixels,
    t: float,
    color: Color = Color("#ff0828"),
    bpm: Annotated[float, Range(20, 200), "Beats a minute"] = 56.0,
) -> Frame:
    """A heart swells with a double beat, and sends out a pulse."""
    beat = t * bpm / 60 % 1
    if min(pixels.rows, pixels.columns) < 5 or is_ring(pixels):
        # There is no room for a heart. The beat spreads from the middle, or up both sides of a ring.
        away = abs(2 * pixels.angle - 1) if is_ring(pixels) else pixels.radius
        return glowing(color.shade(0.55 - 0.2 * away + 0.85 * _thump((beat - 0.2 * away) % 1)))
    thump = float(_thump(beat))
    size = min(pixels.u.max(), pixels.v.max()) ** 0.8 * (0.64 + 0.14 * thump)
    x, y = abs(pixels.u) / size, pixels.v / size - 0.2
    outline = np.hypot(x * 0.9, 1.1 * y + 0.65 * np.sqrt(x + 0.01) - 0.1)  # a circle whose sides are pulled up
    pulse = 0.45 * smoothstep(0.5, 0, abs(outline - 0.6 - 3.5 * beat)) * (1 - beat)
    return glowing(color.shade(smoothstep(1.08, 0.88, outline) * (0.85 + 0.5 * thump - 0.25 * outline) + pulse))
