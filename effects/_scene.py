"""Fitting a picture to any board: a matrix, a keyboard, a ring, a bar or a single LED."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ledfx import Direction, Frame, Pixels, Values, draw_points

_DEGREES = {"up": 0, "right": 90, "down": 180, "left": 270}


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


class UprightBoard:
    """The board, turned so that a direction is up. A single row always stands on end."""

    def __init__(self, pixels: Pixels, direction: Direction) -> None:
        upright = pixels.turned(_DEGREES[direction])
        if upright.rows == 1:
            upright = upright.turned(-90 if direction in ("up", "down") else 90)
        self._upright = upright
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
        """The light of soft dots, added up."""
        return draw_points(self._upright, u, v, colors, radius, radius_u=np.maximum(radius, self.reach))


@lru_cache(maxsize=32)
def scene_of(pixels: Pixels, direction: Direction = "up") -> UprightBoard:
    return UprightBoard(pixels, direction)
