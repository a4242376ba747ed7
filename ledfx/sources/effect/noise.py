"""Smooth randomness: the raw material of flames, clouds and water."""

from functools import cache

import numpy as np

from ledfx.model.frames import Values

_TABLE_SIZE = 1 << 14
_STRIDES = np.array([1, 10115, 4491])  # through the table, along x, y and z: cells that share an entry lie far apart
_SEED_STRIDE, _SEEDS = 6271, 16381  # a prime, so that every digit of a seed counts
_CORNERS = np.indices((2, 2, 2)).reshape(3, 8, 1).astype(np.int8)
_CORNER_STRIDES = (_STRIDES @ _CORNERS[..., 0])[:, None]


def noise(x: Values | float, y: Values | float = 0.0, z: Values | float = 0.0, *, seed: int = 0) -> Values:
    """Values from 0 to 1 that wander smoothly with x, y and z, with a hill or a hollow about every 1.

    The arguments broadcast as numpy's do. Each keeps its own precision, so a time of any size can be one of them.
    """
    shape = np.broadcast(x, y, z).shape
    point = np.empty((3, *shape))
    point[0], point[1], point[2] = x, y, z
    point = point.reshape(3, -1)
    cell = np.floor(point)
    inside = (point - cell).astype(np.float32)
    first = (_STRIDES @ cell).astype(np.int64) + seed * _SEED_STRIDE % _SEEDS
    entries = (first + _CORNER_STRIDES) & (_TABLE_SIZE - 1)
    levels, *slopes = _table()
    heights = levels.take(entries)
    for slope, distance in zip(slopes, inside[:, None] - _CORNERS, strict=True):
        heights += slope.take(entries) * distance
    for share in inside * inside * (3 - 2 * inside):
        near, far = heights[: len(heights) // 2], heights[len(heights) // 2 :]
        heights = near + (far - near) * share
    values: Values = (0.5 + 0.5 * np.tanh(heights)).reshape(shape)
    return values


@cache
def _table() -> Values:
    """A level and three slopes for each corner of a cell. With slopes alone, whole numbers would all give 0.5."""
    spread = np.array([[0.5], [1.9], [1.9], [1.9]], np.float32)
    return (2 * np.random.default_rng(0).random((4, _TABLE_SIZE), np.float32) - 1) * spread
