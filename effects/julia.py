import cmath

import numpy as np

from ledfx import Frame, Palette, Pixels, effect

from ._scene import coarseness, is_ring
from ._settings import Scale

ITERATIONS = 16


@effect
def julia(
    pixels: Pixels,
    t: float,
    palette: Palette = Palette("#000030, #2020c0 16%, #d010a0 32%, #ff8010 48%, #fff0b0 64%, #00a0c0 80%, #001850"),
    scale: Scale = 1.0,
) -> Frame:
    """A Julia fractal curls, splits and joins up again."""
    turn = cmath.exp(1j * (2.2 + t * 0.16))
    cardioid = turn / 2 - turn**2 / 4  # the edge of the Mandelbrot set, which the constant skirts
    outward = 0.17 * turn * (1 - turn) / (abs(1 - turn) + 0.01)
    constant = cardioid + outward + 0.04
    zoom = 0.62 if is_ring(pixels) else 1.1 / coarseness(pixels) ** 0.5  # a ring would lie outside the set
    z = (pixels.u + 1j * pixels.v) * (zoom / scale * cmath.exp(0.07j * t))
    stay = np.zeros_like(pixels.u)
    for _ in range(ITERATIONS):
        z = z * z + constant
        size = np.abs(z)
        z *= 8 / np.maximum(size, 8)
        stay += np.exp(-0.5 * size)
    return palette(stay / ITERATIONS * 1.2)


julia.least_side = 12
