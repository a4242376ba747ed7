"""The board as sound effects see it: a surface, or a line if it is a strip or a ring."""

from functools import lru_cache

import numpy as np

from ledfx import Pixels, Values

from .._scene import is_ring, lane_of


class Floor:
    def __init__(self, pixels: Pixels) -> None:
        self.is_line = is_ring(pixels) or min(pixels.rows, pixels.columns) < 3
        lane = lane_of(pixels, "down" if self.is_line and pixels.rows > pixels.columns else "right")
        self.columns, self.rows = lane.steps, 1 if self.is_line else pixels.rows
        self.along: Values = lane.middle.astype(np.float32)
        """From 0 to 1 across a surface or along a line."""
        self.column = np.minimum(self.along * self.columns, self.columns - 1).astype(np.intp)
        self.row = np.zeros_like(self.column) if self.is_line else pixels.row
        self.height: Values = ((self.rows - 1) / 2 - self.row).astype(np.float32)
        """In rows above the middle."""
        away = abs(2 * self.along - 1) if self.is_line else pixels.radius
        self.away: Values = away - away.min()
        """From 0 at the centre to nearly 1."""
        self.u: Values = 2 * self.along - 1 if self.is_line else pixels.u
        self.v: Values = np.zeros_like(self.u) if self.is_line else pixels.v
        self.pitch = min(2 / self.columns if self.is_line else pixels.spacing, 1.0)
        self.half_width, self.half_height = float(self.u.max()), float(self.v.max())
        columns = np.arange(self.columns)
        self._left, self._right = np.maximum(columns - 1, 0), np.minimum(columns + 1, self.columns - 1)

    def distances(self, u: Values, v: Values) -> Values:
        """Shape (points, pixels)."""
        return np.sqrt((self.u - u[:, None]) ** 2 + (self.v - v[:, None]) ** 2)

    def trace(self, heights: Values) -> Values:
        """An unbroken line through a height from -1 to 1 for each column, or one for each row of such heights."""
        rows = heights * np.float32((self.rows - 1) / 2)
        left, right = rows.take(self._left, axis=-1), rows.take(self._right, axis=-1)
        low = np.minimum(rows, (rows + np.minimum(left, right)) / 2 + 0.4)  # it meets its neighbours halfway
        high = np.maximum(rows, (rows + np.maximum(left, right)) / 2 - 0.4)
        outside = np.maximum(
            low.take(self.column, axis=-1) - self.height, self.height - high.take(self.column, axis=-1)
        )
        cover: Values = np.minimum(np.maximum(1.35 - 1.35 * outside, 0), 1)
        return cover


@lru_cache(maxsize=32)
def floor_of(pixels: Pixels) -> Floor:
    return Floor(pixels)
