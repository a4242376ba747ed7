from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Pixels, Range, effect, with_alpha

from ._light import smoothstep
from ._scene import is_ring


@effect
def marquee(
    pixels: Pixels,
    t: float,
    palette: Palette = Palette("#ffb030, #ff1020, #ffe8b0, #00b0ff"),
    gap: Annotated[int, Range(2, 16), "The bulbs from one lit bulb to the next"] = 4,
) -> Frame:
    """Bulbs chase round the edge like a theatre's sign, with more rings of them inside."""
    if is_ring(pixels):
        depth, place = np.zeros(len(pixels)), pixels.angle * max(1, round(len(pixels) / gap)) * gap
    else:
        bulb = 1 + min(pixels.rows, pixels.columns) // 24
        row, column = pixels.row // bulb, pixels.column // bulb
        to_edge = np.array([row, column.max() - column, row.max() - row, column])
        on_top_or_right = to_edge.argmin(axis=0) < 2
        depth, place = to_edge.min(axis=0), np.where(on_top_or_right, 1, -1) * (row + column)
    ring, between = np.divmod(depth, 2)
    way_round = 1 - 2 * (ring % 2)  # each ring runs against the last
    behind = (t * 6 / gap % 1 - place * way_round / gap) % 1
    lit = np.maximum((1 - behind) ** 2, smoothstep(1 - 0.6 / gap, 1, behind))
    return with_alpha(palette.cycle(ring / 6), (0.2 + lit) * (1 - between))
