import math

from ledfx import Frame, Palette, Pixels, effect, with_alpha

from ._chance import lives
from ._light import smoothstep
from ._settings import Scale


@effect
def tiles(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("#00d0ff, #6020ff, #ff1080, #ffb020"),
    scale: Scale = 1.0,
) -> Frame:
    """A dance floor: square tiles light up in new colours, and dim."""
    side = max(1, round(scale * 2 ** math.floor(math.log2(len(pixels)) / 2.5 - 1.4)))  # a power of 2 tiles most boards
    across = pixels.columns // side + 1
    tile = pixels.row // side * across + pixels.column // side
    age, (hue,) = lives(1, seed, across * (pixels.rows // side + 1), t / 2.2)
    level = smoothstep(0, 0.06, age) * (1 - age) ** 0.6
    grout = (side > 3) & ((pixels.row % side == side - 1) | (pixels.column % side == side - 1))
    return with_alpha(palette(hue)[tile], level[tile] * (1.1 - 0.8 * grout))


tiles.needs_color = True
