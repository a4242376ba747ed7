"""`[[pixel]]` tables with a `shape`: many pixels in a few lines."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Literal, TypeAlias

import numpy as np
from msgspec import Struct

from ledfx.errors import InputError, check_limit, choose
from ledfx.layout.chiplist import ChipList
from ledfx.layout.numbering import Numbering
from ledfx.layout.schema import MAX_PIXELS, Coordinate, Count, Index, Length, Pixel, WhiteBalance
from ledfx.model.frames import Indices
from ledfx.parsing.tables import Table, convert

Led: TypeAlias = tuple[str, ...]
"""The output of each of its colours, as `chip.OUTPUT`."""


class _Shape(Struct, kw_only=True):
    shape: str
    chip: str | list[str] | None = None
    first: str | None = None
    order: str = "rgb"
    colors_along: Literal["sw", "cs"] = "sw"
    remote: str | list[str] | None = None
    device: str | list[str] | None = None
    index: Index | None = None
    x: Coordinate = 0.0
    y: Coordinate = 0.0
    tags: tuple[str, ...] = ()
    white_balance: WhiteBalance | None = None

    def offsets(self) -> list[tuple[float, float]]:
        """Each pixel's position from `x` and `y`, in pixel order."""
        raise NotImplementedError

    def chains(self) -> list[Indices]:
        """Pixel numbers in the order of their wiring. Each chain begins on a fresh chip."""
        return [np.arange(len(self.offsets()))]

    def wired(self, leds: list[Led]) -> list[Led]:
        """Those of a chip's LEDs that the shape uses."""
        return leds


class _Strip(_Shape, kw_only=True):
    count: Count
    pitch: Length = 1.0
    rotate: float = 0.0
    mirror: bool = False

    def offsets(self) -> list[tuple[float, float]]:
        across, down = math.cos(math.radians(self.rotate)), math.sin(math.radians(self.rotate))
        return [(n * self.pitch * across, n * self.pitch * down) for n in range(self.count)]

    def chains(self) -> list[Indices]:
        return [np.arange(self.count)[:: -1 if self.mirror else 1]]


class _Ring(_Shape, kw_only=True):
    count: Count
    radius: Length | None = None
    rotate: float = 0.0
    mirror: bool = False

    def offsets(self) -> list[tuple[float, float]]:
        radius = self.radius or self.count / math.tau
        step = (-math.tau if self.mirror else math.tau) / self.count
        angles = (math.radians(self.rotate) + n * step for n in range(self.count))
        return [(radius * math.sin(angle), -radius * math.cos(angle)) for angle in angles]


class _Grid(_Shape, kw_only=True):
    columns: Count
    rows: Count
    pitch: Length = 1.0
    tile: tuple[Count, Count] | None = None
    serpentine: bool = False
    row_per_line: bool = False
    rotate: Literal[0, 90, 180, 270] = 0
    mirror: bool = False

    def offsets(self) -> list[tuple[float, float]]:
        check_limit(self.columns * self.rows, MAX_PIXELS, "pixels")
        return [(column * self.pitch, row * self.pitch) for row in range(self.rows) for column in range(self.columns)]

    def chains(self) -> list[Indices]:
        width, height = self.tile or (self.columns, self.rows)
        if self.columns % width or self.rows % height:
            raise InputError(f"tiles of {width} × {height} do not fill a grid of {self.columns} × {self.rows}")
        numbers = np.arange(self.columns * self.rows).reshape(self.rows, self.columns)
        corners = ((row, column) for row in range(0, self.rows, height) for column in range(0, self.columns, width))
        return [self._wiring(numbers[row : row + height, column : column + width]) for row, column in corners]

    def wired(self, leds: list[Led]) -> list[Led]:
        """With `row_per_line`, what a row leaves of its last line stays unused."""
        if not self.row_per_line:
            return leds
        width, height = self.tile or (self.columns, self.rows)
        length, used = height if self.rotate % 180 else width, list[Led]()
        for _, line in groupby(leds, key=_line_of):
            used += list(line)[: length - len(used) % length]
        return used[: len(used) - len(used) % length]

    def _wiring(self, tile: Indices) -> Indices:
        """Undo how the panel is mounted, which leaves its own rows, wired from the top left."""
        panel = np.rot90(tile, self.rotate // 90)[:, :: -1 if self.mirror else 1].copy()
        if self.serpentine:
            panel[1::2] = panel[1::2, ::-1]
        return panel.ravel()


def _line_of(led: Led) -> str:
    """The SW line of its first output, or on a charlieplexed chip its row."""
    line, on_a_matrix, _ = led[0].rpartition(".")[2].partition("_")
    if not on_a_matrix:
        raise InputError(f"`row_per_line` is for matrix chips, and {led[0]} is on no line")
    return line


_SHAPES: dict[str, type[_Shape]] = {"grid": _Grid, "strip": _Strip, "ring": _Ring}


def _read_shape(table: Table) -> _Shape:
    return convert(table, _SHAPES[choose("shape", table["shape"], _SHAPES)])


def generate(table: Table, chips: ChipList) -> list[Pixel]:
    shape = _read_shape(table)
    order = shape.order.strip().lower()
    if sorted(order) not in (sorted("rgb"), sorted("rgbw"), ["w"]):
        raise InputError(f"order = {shape.order!r}: expected the letters of rgb or rgbw in any order, or w")
    offsets, chains = shape.offsets(), shape.chains()
    supply = _leds_by_chip(shape, len(order), chips)
    wiring: dict[int, Led] = {}
    for chain in chains:
        leds: list[Led] = []
        while len(leds) < len(chain):
            if (more := next(supply, None)) is None:
                raise InputError(
                    f"its chips have outputs for only {len(wiring) + len(leds)} of its {len(offsets)} pixels"
                )
            leds += more
        wiring.update(zip(chain.tolist(), leds, strict=False))
    shared: Table = {"tags": shape.tags, "white_balance": shape.white_balance}
    return [
        Pixel(x=round(shape.x + x, 9), y=round(shape.y + y, 9), **shared, **dict(zip(order, wiring[n], strict=True)))  # type: ignore[arg-type]
        for n, (x, y) in enumerate(offsets)
    ]


def generate_numbered(table: Table, numbering: Numbering) -> list[Pixel]:
    """The pixels of a shape on remotes or devices. One takes the tiles end to end; several take one each."""
    shape, kind = _read_shape(table), numbering.key
    if not (named := getattr(shape, kind)):
        raise InputError(f"it needs the name of a `{kind}`")
    if wired := table.keys() & {"chip", "first", "order", "colors_along", "row_per_line", numbering.foreign_key}:
        raise InputError(f"a {kind}'s pixels have no `{min(wired)}`; the {kind}'s own settings say how they are wired")
    offsets, chains = shape.offsets(), shape.chains()
    names = [named] if isinstance(named, str) else named
    if len(names) == 1:
        chains = [np.concatenate(chains)]
    elif len(names) != len(chains):
        raise InputError(f"it names {len(names)} {kind}s; give one, or a grid with a `tile` for each")
    places: dict[int, Table] = {}
    for name, chain in zip(names, chains, strict=True):
        first = numbering.next_index(name) if shape.index is None else shape.index
        places |= {n: {kind: name, "index": index} for index, n in enumerate(chain.tolist(), first)}
    shared: Table = {"tags": shape.tags, "white_balance": shape.white_balance}
    return [
        Pixel(x=round(shape.x + x, 9), y=round(shape.y + y, 9), **shared, **places[n])
        for n, (x, y) in enumerate(offsets)
    ]


def _leds_by_chip(shape: _Shape, colors: int, chips: ChipList) -> Iterator[list[Led]]:
    names = [shape.chip] if isinstance(shape.chip, str) else shape.chip or [chip.name for chip in chips.chips]
    numbers = [number for name in names for number in chips.groups.get(name.casefold()) or [chips.find(name)]]
    for place, number in enumerate(numbers):
        chip = chips.chips[number]
        first = chip.output_number(shape.first) if shape.first and place == 0 else 0
        outputs = [f"{chip.name}.{output}" for output in chip.outputs]
        yield shape.wired(
            [tuple(map(outputs.__getitem__, led)) for led in chip.leds(colors, first, shape.colors_along)]
        )
