from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Range, Values, effect, noise, with_alpha

from ._light import smoothstep
from ._settings import Scale


@effect
def kaleidoscope(
    angle: Values,
    radius: Values,
    t: float,
    seed: int,
    palette: Palette = Palette("#ff0060, #ffb000, #00e0a0, #0060ff, #a000ff, #ff0060"),
    mirrors: Annotated[int, Range(1, 12), "How many times the pattern repeats round the centre"] = 4,
    scale: Scale = 1.0,
) -> Frame:
    """Jewels tumble between mirrors and bloom from the centre."""
    folded = np.abs(angle * mirrors % 1 - 0.5) * (2 * np.pi / mirrors)
    zoom = 2.8 / scale
    x, y = radius * np.cos(folded) * zoom, radius * np.sin(folded) * zoom
    jewels = noise(x - np.float64(t * 0.45), y, t * 0.2, seed=seed)
    colors = palette.cycle(jewels * 1.2 + radius * 0.6 + t / 17 % 1)
    return with_alpha(colors, smoothstep(0, 0.16, abs(jewels - 0.47)))


kaleidoscope.needs_color = True
