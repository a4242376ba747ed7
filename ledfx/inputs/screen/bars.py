"""Cutting the black bars off a film that does not fill the screen."""

import numpy as np
from numpy.typing import NDArray

from ledfx.model.screen import Screenshot

_BLACK = 20  # a player may show video's black as 16
_SETTLING_S = 1.0
_MOST_ROWS, _MOST_COLUMNS = 0.25, 0.36  # for each bar: room for the widest films, and an upright one from a phone


class BarCutter:
    """Bars give way to light at once. They grow only when they have lasted, as a scene may be dark for a moment."""

    def __init__(self) -> None:
        self._bars: tuple[int, int] | None = None
        self._seen: tuple[int, int] | None = None
        self._seen_since_s = 0.0

    def cut(self, picture: Screenshot, now_s: float) -> Screenshot:
        height, width, _ = picture.shape
        rows, columns = seen = _dark_edges(picture)
        if seen != self._seen:
            self._seen, self._seen_since_s = seen, now_s
        are_bars = rows <= _MOST_ROWS * height and columns <= _MOST_COLUMNS * width
        if not (are_bars and (self._bars is None or now_s - self._seen_since_s >= _SETTLING_S)):
            rows_before, columns_before = self._bars or (0, 0)
            rows, columns = min(rows, rows_before), min(columns, columns_before)
        self._bars = rows, columns
        return picture[rows : height - rows, columns : width - columns]


def _dark_edges(picture: Screenshot) -> tuple[int, int]:
    """How many rows are black at both the top and the bottom, and how many columns at both sides."""
    lit = np.maximum(np.maximum(picture[..., 0], picture[..., 1]), picture[..., 2]) > _BLACK
    lit_rows, lit_columns = np.max(lit, axis=1), np.max(lit, axis=0)
    columns = min(_dark_run(lit_columns), _dark_run(lit_columns[::-1]))
    corner = columns + (len(lit_columns) - 2 * columns) // 8  # subtitles lie between the bottom bar's corners
    lit_corners = np.max(lit[:, :corner] | lit[:, -corner:], axis=1)
    return min(_dark_run(lit_rows), _dark_run(lit_corners[::-1])), columns


def _dark_run(lit: NDArray[np.bool_]) -> int:
    return int(lit.argmax()) if lit.any() else lit.size // 2
