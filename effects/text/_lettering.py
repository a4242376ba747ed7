"""Putting a raster of letters on the pixels."""

import numpy as np
from numpy.typing import NDArray

from ledfx import Pixels, Values


def is_flat(pixels: Pixels) -> bool:
    """Whether the board is a strip, or otherwise too low for letters."""
    return pixels.rows < 5 or pixels.columns == 1


def sample(ink: NDArray[np.bool_], pixels: Pixels, left: int) -> Values:
    """The ink on each pixel, with its first column at `left`. A board too flat to read shows each column's weight."""
    column = (pixels.row if pixels.columns == 1 else pixels.column) - left
    inside = (column >= 0) & (column < ink.shape[1])
    column = column.clip(0, ink.shape[1] - 1)
    if is_flat(pixels):
        return np.asarray(np.sqrt(ink[:, column].mean(axis=0)) * inside, np.float32)
    row = pixels.row - (pixels.rows - len(ink)) // 2
    on_a_row = (row >= 0) & (row < len(ink))
    return np.asarray(ink[row.clip(0, len(ink) - 1), column] & inside & on_a_row, np.float32)


def centred(ink: NDArray[np.bool_], pixels: Pixels) -> Values:
    """Ink that is too wide keeps its start."""
    return sample(ink, pixels, max(0, (pixels.columns - ink.shape[1]) // 2))
