"""Putting a raster of letters on the pixels."""

import numpy as np

from ledfx import Pixels, Values
from ledfx.sources.text.glyphs import Ink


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
    column, row = pixels.column - left, pixels.row - (pixels.rows - len(ink)) // 2
    inside = (column >= 0) & (column < ink.shape[1]) & (row >= 0) & (row < len(ink))
    return np.asarray(ink[row.clip(0, len(ink) - 1), column.clip(0, ink.shape[1] - 1)] * inside)


def centred(ink: Ink, pixels: Pixels) -> Values:
    """Ink that is too wide keeps its start."""
    return sample(ink, pixels, max(0, (pixels.columns - ink.shape[1]) // 2))
