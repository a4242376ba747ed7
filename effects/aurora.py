import numpy as np

from ledfx import Frame, Palette, Values, effect, noise, with_alpha

from ._light import smoothstep, wave
from ._settings import Scale


@effect
def aurora(
    u: Values, y: Values, t: float, seed: int, palette: Palette = Palette("aurora"), scale: Scale = 1.0
) -> Frame:
    """Curtains of northern light ripple, green at the hem and violet above."""
    x = u / scale
    sway = noise(x * 0.8 + np.float64(t * 0.12), t * 0.2, seed=seed)
    leaning = x + 0.25 * y * (sway - 0.3)
    rays = noise(leaning * 5 - np.float64(t * 0.5), t * 0.6, seed=seed + 1)
    hem = 0.42 + 0.6 * sway + 0.07 * wave(x * 0.7 + t * 0.21 % 1)
    above = hem - y
    curtain = smoothstep(-0.2, 0.03, above) * np.exp(-np.maximum(above, 0) * (2.9 - 2.6 * rays))
    colors = palette(above * 1.3 - 0.08 + 0.1 * wave(t / 23))
    return with_alpha(colors, curtain * (0.65 + 0.65 * rays))
