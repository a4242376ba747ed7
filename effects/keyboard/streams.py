"""Random patterns that travel from pixel to pixel."""

import math
from collections.abc import Callable

import numpy as np

from ledfx import Color, Direction, Frame, Palette, Pixels, Values, effect, with_alpha

from .._chance import dice, lives
from .._settings import Tail
from ._axes import runs_sideways
from ._settings import Coverage, Reverse
from ._tints import saturated

STEPS_HZ = 4


def _marching(t: float, draw: Callable[[int], Values]) -> Values:
    """Rests on what `draw` gives for each step, then fades to the next."""
    step, through = divmod(t * STEPS_HZ, 1)
    old, new = draw(int(step)), draw(int(step) + 1)
    return old + (new - old) * max(0, 2 * through - 1)


@effect
def pixel_flow(
    pixels: Pixels,
    t: float,
    seed: int,
    palette: Palette = Palette("rainbow"),
    coverage: Coverage = 0.5,
    reverse: Reverse = False,
) -> Frame:
    """A string of coloured beads and gaps marches along the pixels, from the last to the first."""
    order = np.arange(len(pixels)) * (-1 if reverse else 1)

    def beads(step: int) -> Values:
        place, luck = dice(2, seed, order + step)
        lit = (luck < coverage).astype(np.float32)
        return np.vstack([palette(place).T * lit, lit])

    # Colours are mixed weighted by their alpha, so that a gap lends no colour to a bead.
    mixed = _marching(t, beads)
    return with_alpha((mixed[:3] / np.maximum(mixed[3], 1e-6)).T, mixed[3])


@effect
def pixel_fractal(
    pixels: Pixels,
    t: float,
    seed: int,
    color: Color = Color("#ff6000"),
    coverage: Coverage = 0.3,
    reverse: Reverse = False,
) -> Frame:
    """A mirrored pattern of dots marches from the middle out to both sides."""
    outward = np.floor(np.abs(pixels.u) / pixels.spacing + 0.2).astype(np.intp) * (-1 if reverse else 1)

    def dots(step: int) -> Values:
        cell = (step - outward) * pixels.rows + pixels.row
        return np.asarray(dice(1, seed, cell)[0] < coverage, np.float32)

    return with_alpha(color, _marching(t, dots))


@effect
def digital_rain(
    pixels: Pixels,
    t: float,
    seed: int,
    color: Color = Color("#00ff30"),
    direction: Direction = "down",
    tail: Tail = 0.9,
) -> Frame:
    """White-headed trails of green code run down the columns."""
    lane, cells = (pixels.row, pixels.columns) if runs_sideways(pixels, direction) else (pixels.column, pixels.rows)
    cell = 1 / cells
    way = 1 + 2 * cell + tail
    # A lane has one drop a life, which waits a random part of it. Longer lanes are crossed at more cells a second.
    ages, throws = lives(2, seed, int(lane.max()) + 1, t / (0.55 * math.sqrt(cells + 2) * way))
    through, (wait, length) = ages[lane], throws[:, lane]
    rest = 0.4 if len(ages) > 1 else 0  # a board of one lane would be dark meanwhile
    behind = (through * (1 + rest) - rest * wait) * way - cell - pixels.along(direction)
    trail = np.minimum(1 + behind / cell, 1 - behind / (tail * (1 - 0.4 * length))).clip(0, 1)
    body = (behind / cell).clip(0, 1)
    glyph = (dice(1, seed, pixels.index)[0] + wait) % 1
    return with_alpha(saturated(color, 0.3 + 0.7 * body), trail**0.7 * (1 - 0.3 * glyph * body))
