"""Fitting a picture to any board: a matrix, a keyboard, a ring, a bar or a single LED."""

import math
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledfx import Direction, Frame, Pixels, Values

_DEGREES = {"up": 0, "right": 90, "down": 180, "left": 270}
_CROSSINGS = 48 * 48, 64 * 64  # of lines: one for each pixel is allowed, within these bounds
_MAX_PRODUCT = 1 << 18  # multiplications at once: a larger product would set OpenBLAS's threads spinning


def is_ring(pixels: Pixels) -> bool:
    return len(pixels) > 4 and pixels.radius.min() > 0.8 and min(pixels.u.max(), pixels.v.max()) > 0.7


def coarseness(pixels: Pixels) -> float:
    """How much larger a pattern must be drawn here, or it would break up into dots: from 1 to 2, as on 5 by 5."""
    return min(max(5 * pixels.spacing - 0.5, 1), 2)


class Lane(NamedTuple):
    """The path that bars and moving dots follow: from 0 to 1 along the board, or round a ring from its top."""

    start: Values
    """Where each pixel's share of it begins."""
    steps: int
    """How many pixels long it is."""

    @property
    def width(self) -> float:
        return 1 / self.steps

    @property
    def middle(self) -> Values:
        return self.start + self.width / 2

    def filled(self, share: Values | float) -> Values:
        """How much of each pixel a bar of this length covers."""
        return np.clip((share - self.start) * self.steps, 0, 1)

    def scale(self, share: float) -> Values | float:
        """Where in a palette a bar's pixels lie, from 0 at the first to 1 at the last. A lone one follows the bar."""
        return self.start / (1 - self.width) if self.steps > 1 else share


@lru_cache(maxsize=32)
def lane_of(pixels: Pixels, direction: Direction) -> Lane:
    if is_ring(pixels):
        turns = pixels.angle if direction in ("right", "down") else -pixels.angle
        rank = np.argsort(np.argsort((turns + 1e-4) % 1))
        return Lane(rank / len(pixels), len(pixels))
    across = pixels.rows == 1 or (direction in ("right", "left") and pixels.columns > 1)
    steps = pixels.columns if across else pixels.rows
    return Lane(pixels.along(direction) * (1 - 1 / steps), steps)


class Scene:
    """The board, turned so that a direction is up. A single row always stands on end."""

    def __init__(self, pixels: Pixels, direction: Direction) -> None:
        upright = pixels.turned(_DEGREES[direction])
        if upright.rows == 1:
            upright = upright.turned(-90 if direction in ("up", "down") else 90)
        self.u, self.v, self.rise = upright.u, upright.v, 1 - upright.y
        self.row, self.column, self.rows, self.columns = upright.row, upright.column, upright.rows, upright.columns
        self.pitch = min(upright.spacing, 1.0)
        self.half_width = float(self.u.max()) + self.pitch / 2
        self.half_height = float(self.v.max()) + self.pitch / 2
        self.size = math.sqrt(self.half_width * self.half_height)
        self.reach = 0.0
        """How far things spread sideways on a bar or a ring, which most of a picture would miss. Elsewhere 0."""
        if self.columns == 1:
            self.reach = 100.0
        elif is_ring(pixels):
            self.reach = 0.7

    def count(self, on_32x32: float) -> int:
        """How many things suit this board, from how many suit a square of 32 by 32."""
        return math.ceil(on_32x32 * math.sqrt(min(len(self.u) / 1024, 2)) * (0.45 if self.reach else 1))

    def dots(self, u: Values, v: Values, radius: Values | float, colors: Frame) -> Frame:
        """The light of soft dots, added up. None is drawn so small that it could hide between pixels."""
        (across, column), (down, row) = self._lines
        radius = np.maximum(radius, 0.68 * self.pitch)
        wide, tall = _bell(across, u, np.maximum(radius, self.reach)), _bell(down, v, radius)
        tinted = (colors.T.astype(np.float32, order="C")[:, None] * tall).reshape(-1, len(u))
        block = max(1, _MAX_PRODUCT // wide.size)
        planes = np.concatenate([tinted[top : top + block] @ wide.T for top in range(0, len(tinted), block)])
        light: Frame = planes.reshape(3, -1).take(row * len(across) + column, axis=1).T
        return light

    @cached_property
    def _lines(self) -> list[tuple[NDArray[Any], NDArray[Any]]]:
        """The upright and the level lines on which pixels lie. A dot is a product of one bell along each."""
        for steps in (128, 64, 31.5, 23.5):  # scattered pixels are moved onto fewer lines, which bounds the work
            lines = [
                np.unique(np.round((place + 1) * steps) / steps - 1, return_inverse=True) for place in (self.u, self.v)
            ]
            if len(lines[0][0]) * len(lines[1][0]) <= np.clip(len(self.u), *_CROSSINGS):
                break
        return lines


def _bell(lines: Values, centres: Values, radius: Values) -> Values:
    distance = (lines[:, None] - centres.astype(np.float32)) / radius.astype(np.float32)
    return np.exp(-np.minimum(distance * distance, 16))


@lru_cache(maxsize=32)
def scene_of(pixels: Pixels, direction: Direction = "up") -> Scene:
    return Scene(pixels, direction)
