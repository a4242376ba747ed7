"""Putting a raster of letters on the pixels."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledfx import Pixels, Values
from ledfx.sources.text.glyphs import Ink

_OFF_THE_PAGE = -(1 << 30)


class Page(NamedTuple):
    """The raster that letters are set on, and each pixel's cell in it."""

    rows: int
    columns: int
    row: NDArray[np.intp]
    column: NDArray[np.intp]


@lru_cache(maxsize=32)
def page_of(pixels: Pixels) -> Page:
    """The whole board, unless it is mostly a grid tagged `matrix` with some pixels around it, as LED glasses are."""
    tagged = np.isin(pixels.index, pixels.board.lookup("matrix"))
    if pixels.grid_step is None and tagged.mean() >= 2 / 3:
        matrix = pixels.subset(tagged)
        if matrix.grid_step is not None and not is_flat(matrix):
            cells = np.full((2, len(pixels)), _OFF_THE_PAGE, np.intp)
            cells[:, tagged] = matrix.row, matrix.column
            return Page(matrix.rows, matrix.columns, cells[0], cells[1])
    return Page(pixels.rows, pixels.columns, pixels.row, pixels.column)


def is_flat(pixels: Pixels) -> bool:
    """Whether the board is a strip, or otherwise too low for letters."""
    return pixels.rows < 5 or pixels.columns == 1


def sample(ink: Ink, pixels: Pixels, left: int) -> Values:
    """The ink on each pixel, with its first column at `left`. A board too flat to read shows each column's weight."""
    if not is_flat(pixels):
        return np.asarray(cells_at(ink, pixels, left) > 0, np.float32)
    column = (pixels.row if pixels.columns == 1 else pixels.column) - left
    inside = (column >= 0) & (column < ink.shape[1])
    return np.asarray(np.sqrt((ink[:, column.clip(0, ink.shape[1] - 1)] > 0).mean(axis=0)) * inside, np.float32)


def cells_at(ink: Ink, pixels: Pixels, left: int) -> Ink:
    """The cell of the ink that each pixel shows, with its first column at `left` and its rows centred."""
    page = page_of(pixels)
    column, row = page.column - left, page.row - (page.rows - len(ink)) // 2
    inside = (column >= 0) & (column < ink.shape[1]) & (row >= 0) & (row < len(ink))
    return np.asarray(ink[row.clip(0, len(ink) - 1), column.clip(0, ink.shape[1] - 1)] * inside)


def centred(ink: Ink, pixels: Pixels) -> Values:
    """Ink that is too wide keeps its start."""
    return sample(ink, pixels, max(0, (page_of(pixels).columns - ink.shape[1]) // 2))
