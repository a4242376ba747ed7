"""Finding the grid that parts were placed on, exactly or by hand."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Places: TypeAlias = NDArray[np.complex128]
"""Shape (parts,): x + yj."""

_SLACK = 0.06
"""How far a part may be from its line, as a share of the pitch."""


class GridAxis(NamedTuple):
    start: float
    pitch: float

    def steps(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return (values - self.start) / self.pitch


class FittedGrid(NamedTuple):
    across: GridAxis
    down: GridAxis

    def cells(self, points: Places) -> Places:
        """Column and row, which are whole numbers for a point that is on the grid."""
        cells = self.across.steps(points.real) + 1j * self.down.steps(points.imag)
        error = cells - cells.round()
        return np.where(np.maximum(abs(error.real), abs(error.imag)) <= _SLACK, cells.round(), cells)


def spacing(points: Places) -> float:
    """The usual distance to the nearest neighbour, or 0 if there is none."""
    points = np.unique(points)
    if len(points) < 2:
        return 0
    sample = points[:: max(1, len(points) // 100)]
    return float(np.median([np.partition(np.abs(points - point), 1)[1] for point in sample]))


def find_grid(points: Places) -> FittedGrid | None:
    """The grid that all the points are on. Only a nearly full one may have cells that are not square."""
    usual = spacing(points) or 1
    across, down = _find_axis(points.real, usual), _find_axis(points.imag, usual)
    if across is None or down is None:
        return None
    cells = FittedGrid(across, down).cells(points)
    filled = len(np.unique(cells)) / ((cells.real.max() + 1) * (cells.imag.max() + 1))
    is_square = abs(across.pitch - down.pitch) < 0.05 * across.pitch
    return FittedGrid(across, down) if filled >= (1 / 8 if is_square else 3 / 4) else None


def find_main_grid(points: Places) -> FittedGrid | None:
    """The grid of the points in well-filled rows and columns, if those are two thirds of all."""
    slack = _SLACK * spacing(points)
    lined_up = np.ones(len(points), bool)
    for values in (points.real, points.imag):
        ordered = np.sort(values)
        in_line = np.searchsorted(ordered, values + slack, "right") - np.searchsorted(ordered, values - slack)
        lined_up &= in_line >= max(3, in_line.max() / 2)
    return find_grid(points[lined_up]) if lined_up.mean() >= 2 / 3 else None


def _find_axis(values: NDArray[np.float64], usual: float) -> GridAxis | None:
    """`usual` is the distance between neighbours, and stands in for the pitch across a single line."""
    lines, line_of = np.unique(values, return_inverse=True)
    gaps = np.diff(lines)
    wide_gaps = gaps[gaps > 2 * _SLACK * usual]
    if len(wide_gaps):
        steps = np.concatenate([[0], (gaps / wide_gaps.min()).round().cumsum()])[line_of]
        pitch, start = np.polyfit(steps, values, 1).tolist()
    else:
        steps, pitch, start = np.zeros(len(values)), usual, float(values.mean())
    axis = GridAxis(start, pitch)
    return axis if np.abs(axis.steps(values) - steps).max() <= _SLACK else None
