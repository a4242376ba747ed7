"""Where the pixels are: all that a source may know of a board."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.errors import InputError, unknown
from ledfx.model.frames import Indices, Values
from ledfx.model.keygroups import GROUPS, key_range
from ledfx.model.keynames import canonical_key, folded

Points: TypeAlias = NDArray[np.float64]
"""Shape (n, 2): x and y in the layout's own unit. y grows downward."""

Direction: TypeAlias = Literal["right", "left", "up", "down"]

_NUMBERS = re.compile(r"#?([0-9]{1,8})(?: *[-\u2013] *#?([0-9]{1,8}))?")
_MAX_CELLS = 256  # along each side of the raster that is laid over scattered pixels
_MAX_GRID_AREA = 1 << 20


@dataclass(frozen=True, eq=False)
class Board:
    """Every pixel of a layout. A size of 0 means that the layout gives none."""

    position: Points
    size: Points
    keys: Sequence[str | None]
    tags: Sequence[Sequence[str]]
    mono: bool = False

    @cached_property
    def has_keys(self) -> bool:
        return any(self.keys)

    @cached_property
    def by_name(self) -> dict[tuple[str, str], list[int]]:
        """The pixels of each key and tag. A group of keys is a tag too, unless the layout has one of its name."""
        found: dict[tuple[str, str], list[int]] = {}
        for index, (key, tags) in enumerate(zip(self.keys, self.tags, strict=True)):
            for name in {("tag", folded(tag)) for tag in tags} | ({("key", canonical_key(key))} if key else set()):
                found.setdefault(name, []).append(index)
        for group, keys in GROUPS.items():
            if members := sorted(index for key in keys for index in found.get(("key", key.casefold()), ())):
                found.setdefault(("tag", group), members)
        return found

    def key_pixels(self, key: str) -> list[int]:
        """The pixels under a key; none if the board lacks it."""
        return self.by_name.get(("key", canonical_key(key)), [])

    def find(self, name: str) -> list[int]:
        """As `lookup`, but a name that means no pixel is an error."""
        if found := self.lookup(name):
            return found
        if key_range(name) or name.casefold() in GROUPS:
            raise InputError(f"this board has no key of {name!r}", code="unknown_key")
        error = unknown("key or tag", name, {*filter(None, self.keys), *self.tag_names}, code="unknown_key")
        if "-" in name.strip("-"):
            raise InputError(f"{error.reason}; a range runs upward, as A-Z, F1-F12, 1-0 and #0-#15 do", code=error.code)
        raise error

    @property
    def tag_names(self) -> set[str]:
        """The layout's tags, and the groups of which it has a key."""
        return {tag for tags in self.tags for tag in tags} | {name for name in GROUPS if ("tag", name) in self.by_name}

    def lookup(self, name: str) -> list[int]:
        """The pixels of the first of these that a name is: a key, a tag, `all`, a range of keys, or pixel numbers."""
        if found := self.key_pixels(name) or self.by_name.get(("tag", folded(name))):
            return found
        if name.casefold() == "all":
            return list(range(len(self.keys)))
        if self.has_keys and (keys := key_range(name)):
            return [index for key in keys for index in self.key_pixels(key)]
        if numbers := _NUMBERS.fullmatch(name):
            return list(range(len(self.keys))[int(numbers[1]) : int(numbers[2] or numbers[1]) + 1])
        return []


class Pixels:
    """The pixels of a board or of one zone of it, with coordinates of their own. Every array is read-only."""

    def __init__(self, board: Board, index: Indices | None = None) -> None:
        self.board = board
        self.index = np.arange(len(board.position)) if index is None else index
        """Each pixel's number on the whole board."""
        self.position: Points = board.position[self.index]
        self._low: Points = self.position.min(axis=0)
        self._span: Points = self.position.max(axis=0) - self._low

    @classmethod
    def at(cls, position: Iterable[Sequence[float]]) -> Self:
        """Bare pixels at these positions."""
        points = np.array(list(position), np.float64)
        return cls(Board(points, np.zeros_like(points), [None] * len(points), [()] * len(points)))

    def __len__(self) -> int:
        return len(self.index)

    @property
    def mono(self) -> bool:
        """Whether every LED has a single colour, and the layout wants effects to draw for that."""
        return self.board.mono

    @cached_property
    def x(self) -> Values:
        """0 at the leftmost pixel, 1 at the rightmost; 0.5 if all are in one column."""
        return _frozen(self.stretched(self.position)[:, 0])

    @cached_property
    def y(self) -> Values:
        """0 at the top pixel, 1 at the bottom one; 0.5 if all are in one row."""
        return _frozen(self.stretched(self.position)[:, 1])

    @cached_property
    def u(self) -> Values:
        """Rightward from the centre, to scale with `v`: the longer side runs from -1 to 1."""
        return _frozen(self.centred(self.position)[:, 0])

    @cached_property
    def v(self) -> Values:
        """Downward from the centre, to scale with `u`."""
        return _frozen(self.centred(self.position)[:, 1])

    @cached_property
    def angle(self) -> Values:
        """Turns around the centre, from 0 to 1, clockwise from the top."""
        return _frozen(np.arctan2(self.u, -self.v) / (2 * np.pi) % 1)

    @cached_property
    def radius(self) -> Values:
        """0 at the centre, 1 at the farthest pixel."""
        distance = np.hypot(self.u, self.v)
        return _frozen(distance / (distance.max() or 1))

    @cached_property
    def spacing(self) -> float:
        """The usual distance between neighbours, in the unit of `u` and `v`."""
        return 2 * self.pitch / (float(self._span.max()) or self.pitch)

    def along(self, direction: Direction) -> Values:
        """From 0 to 1 in this direction. A single row or column always runs along itself."""
        across = direction in ("right", "left")
        if not self._span[0 if across else 1]:
            across = not across
        forward = self.x if across else self.y
        return forward if direction in ("right", "down") else 1 - forward

    @property
    def columns(self) -> int:
        """The width of a raster that covers the pixels, about one cell to each. Cells under holes count too."""
        return int(self._cells[1][0])

    @property
    def rows(self) -> int:
        return int(self._cells[1][1])

    @property
    def column(self) -> Indices:
        """Each pixel's place in that raster: `raster[pixels.row, pixels.column]` samples it."""
        return self._cells[0][:, 0]

    @property
    def row(self) -> Indices:
        return self._cells[0][:, 1]

    @cached_property
    def _cells(self) -> tuple[Indices, Indices]:
        step = self.grid_step if self.grid_step is not None else np.maximum(self.pitch, self._span / (_MAX_CELLS - 1))
        cell = np.floor((self.position - self._low) / step + 0.5).astype(np.intp)
        cell.flags.writeable = False
        return cell, cell.max(axis=0) + 1

    @cached_property
    def grid_step(self) -> Points | None:
        """Shape (2,): the size of a cell, if the positions are whole numbers that form a grid, holes allowed."""
        offset = self.position - self._low
        if np.abs(offset - np.rint(offset)).max() > 1e-9:
            return None
        step = np.gcd.reduce(np.rint(offset).astype(np.int64), axis=0).astype(np.float64)
        step[step == 0] = step.max() or 1
        cells = np.prod(self._span / step + 1)
        if cells > _MAX_GRID_AREA:
            return None
        # Whole millimetres on a keyboard are no grid: its neighbours are many steps apart.
        is_dense = self.pitch < 2.5 * step.min() or cells <= 4 * len(self)
        return step if is_dense else None

    @cached_property
    def pitch(self) -> float:
        """The usual distance between neighbours, in the layout's unit."""
        points = self.position[:, 0] + 1j * self.position[:, 1]
        distance = np.abs(points[:: -(-len(points) // 64), None] - points)
        distance[distance < 1e-9] = np.inf
        nearest = float(np.sort(distance.min(axis=1))[(len(distance) - 1) // 2])
        return nearest if np.isfinite(nearest) else 1.0

    @cached_property
    def size(self) -> Points:
        """The width and height of the area that each pixel stands for: its keycap, its grid cell, or the pitch."""
        given = self.board.size[self.index]
        return np.where(given > 0, given, self.pitch if self.grid_step is None else self.grid_step)

    def stretched(self, points: Points) -> Points:
        """Board positions as `x` and `y`."""
        return np.where(self._span > 0, (points - self._low) / np.where(self._span > 0, self._span, 1), 0.5)

    def centred(self, points: Points) -> Points:
        """Board positions as `u` and `v`."""
        return (points - self._low - self._span / 2) / (float(self._span.max()) / 2 or 1)

    def subset(self, members: Indices | NDArray[np.bool_]) -> "Pixels":
        """Some of these pixels, with coordinates of their own."""
        index = self.index[members]
        if not len(index):
            raise InputError("no pixel is in the zone")
        return Pixels(self.board, index)

    def turned(self, degrees: float) -> "Pixels":
        """The same pixels with coordinates on which a picture appears turned clockwise."""
        cos, sin = np.round([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], 12)
        size = self.board.size[:, ::-1] if abs(sin) > abs(cos) else self.board.size
        return Pixels(
            replace(self.board, position=self.board.position @ [[cos, -sin], [sin, cos]], size=size), self.index
        )


def _frozen(values: Values) -> Values:
    result = np.ascontiguousarray(values, np.float32)
    result.flags.writeable = False
    return result
