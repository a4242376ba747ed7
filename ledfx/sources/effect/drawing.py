"""Soft points and lines, on pixels that may lie anywhere."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ledfx.model.frames import Frame, Values, as_colors
from ledfx.model.pixels import Pixels

_LEAST_RADIUS = 0.68  # in pixel spacings: anything smaller could hide between pixels
_CROSSINGS = 48 * 48, 64 * 64  # of grid lines: one for each pixel is allowed, within these bounds
_MAX_PRODUCT = 1 << 18  # multiplications at once: a larger product would set OpenBLAS's threads spinning


def draw_points(
    pixels: Pixels,
    u: ArrayLike,
    v: ArrayLike,
    colors: ArrayLike,
    radius: ArrayLike = 0.0,
    *,
    radius_u: ArrayLike | None = None,
) -> Frame:
    """The light of soft points at `u` and `v`, added up. Each argument is one for all points, or one for each.

    `radius_u` makes them wider or narrower than they are high. None is so small that it could fall between pixels.
    """
    sideways = radius if radius_u is None else radius_u
    tints, (u, v, sideways, radius) = _for_each(colors, u, v, _visible(pixels, sideways), _visible(pixels, radius))
    if not len(tints):
        return np.zeros((len(pixels), 3), np.float32)
    # A point is the product of a bell across and a bell down, so it is worked out for grid lines, not for pixels.
    (across, column), (down, row) = _grid_lines(pixels)
    wide, tall = _bell((across[:, None] - u) / sideways), _bell((down[:, None] - v) / radius)
    tinted = (np.ascontiguousarray(tints.T)[:, None] * tall).reshape(-1, len(tints))
    block = max(1, _MAX_PRODUCT // wide.size)
    planes = np.concatenate([tinted[top : top + block] @ wide.T for top in range(0, len(tinted), block)])
    light: Frame = planes.reshape(3, -1).take(row * len(across) + column, axis=1).T
    return light


def draw_lines(
    pixels: Pixels,
    u: ArrayLike,
    v: ArrayLike,
    to_u: ArrayLike,
    to_v: ArrayLike,
    colors: ArrayLike,
    radius: ArrayLike = 0.0,
) -> Frame:
    """As `draw_points`, for soft lines with round ends, from `u` and `v` to `to_u` and `to_v`."""
    tints, (u, v, to_u, to_v, radius) = _for_each(colors, u, v, to_u, to_v, _visible(pixels, radius))
    right, down = pixels.u[:, None] - u, pixels.v[:, None] - v
    run, drop = to_u - u, to_v - v
    nearest = np.clip((right * run + down * drop) / np.maximum(run * run + drop * drop, 1e-12), 0, 1)
    light: Frame = _bell(np.hypot(right - nearest * run, down - nearest * drop) / radius) @ tints
    return light


def _for_each(colors: ArrayLike, *numbers: ArrayLike) -> tuple[Frame, list[Values]]:
    """A colour, and each of the numbers, for every point or line."""
    tints = as_colors(colors)[..., :3]
    shape = np.broadcast_shapes(tints.shape[:-1], *map(np.shape, numbers))
    columns: list[Values] = [np.full(shape, number, np.float32).ravel() for number in numbers]
    return np.full((*shape, 3), tints).reshape(-1, 3), columns


def _visible(pixels: Pixels, radius: ArrayLike) -> Values:
    return np.maximum(radius, _LEAST_RADIUS * min(pixels.spacing, 1.0))


def _bell(distance: Values) -> Values:
    return np.exp(-np.minimum(distance * distance, 16))


@lru_cache(maxsize=32)
def _grid_lines(pixels: Pixels) -> list[tuple[NDArray[Any], NDArray[Any]]]:
    """The upright lines and the level lines on which pixels lie, each with the line of every pixel."""
    for steps in (128, 64, 31.5, 23.5):  # scattered pixels are moved onto fewer lines, which bounds the work
        lines = [np.unique(np.round((at + 1) * steps) / steps - 1, return_inverse=True) for at in (pixels.u, pixels.v)]
        if len(lines[0][0]) * len(lines[1][0]) <= np.clip(len(pixels), *_CROSSINGS):
            break
    return lines
