"""A board laid out on a terminal's character cells."""

import math
import unicodedata
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ledfx.model.color.spaces import LUMINANCE
from ledfx.model.frames import Indices, Light
from ledfx.tools.preview.legends import legends
from ledfx.tools.preview.shapes import Cap, Shapes, encoded, over_unlit

HALF_BLOCK = "▀"
_BOARD, _MARK = -2, -1  # the last two entries of the colour table
_FIXED_COLORS = np.array([[0.05, 0.05, 0.06], [1, 1, 1]])


class Cells:
    """Arrays of shape (rows, columns) that fit the room given.

    LEDs are half blocks, two to a cell. With `lettered`, each has a cell to itself, where a mark can stand.
    Pixels that fall on one place form a spot, which shows their mean light.
    """

    def __init__(self, shapes: Shapes, columns: int, rows: int, *, lettered: bool = False) -> None:
        self._shapes = shapes
        key_scale = _key_scale(shapes, columns, rows)
        self._caps = shapes.caps if key_scale else []
        self._scale = np.array(key_scale or _dot_scale(shapes, columns, rows, lettered))  # columns and half rows a unit
        width, height = np.clip(np.ceil(shapes.extent * self._scale / (1, 2) - 1e-6), 1, (columns, rows)).astype(int)
        side = (
            1
            if lettered
            else max(1, int(self._scale.min() * shapes.led_size * (0.75 if shapes.is_grid else 0.55) + 0.5))
        )
        slack = 0 if shapes.is_grid or shapes.caps else ((width, 2 * height) - shapes.extent * self._scale) / 2
        corner = np.floor(shapes.centre * self._scale + slack - (side - 1) / 2 - 1e-6).astype(np.intp)
        x, y = np.clip(corner, 0, np.maximum((width - side, 2 * height - side), 0)).T
        self._cell = np.stack([y // 2, x], axis=1)
        _, self._spot = np.unique((y // 2 if lettered else y) * width + x, return_inverse=True)
        self._population = np.bincount(self._spot)

        halves = np.full((2 * height, width), _BOARD)
        for cap in self._caps:
            left, top, right, bottom = self._box(cap)
            area = halves[2 * top : max(2 * bottom - 1, 2 * top + 2), left : right - 1]
            down, across = (np.arange(length) + 0.5 for length in area.shape)
            area[:] = self._spot[
                shapes.nearest(cap, (left + across) / self._scale[0], (2 * top + down) / self._scale[1])
            ]
        leds = shapes.leds if self._caps else np.arange(len(x))
        if not lettered:
            reach = np.arange(side)
            down, across = y[leds, None, None] + reach[:, None], x[leds, None, None] + reach
            halves[down.clip(max=2 * height - 1), across.clip(max=width - 1)] = self._spot[leds, None, None]

        self._ink, self._paper = halves[::2].copy(), halves[1::2].copy()
        self.glyphs = np.where(self._ink == self._paper, " ", HALF_BLOCK)
        self.plain = np.full((height, min(width + 1, columns)), " ")
        """The glyphs for a drawing without colour."""
        for cap in self._caps:
            self._label(cap)
        if lettered:
            cells = y[leds] // 2, x[leds]
            self.glyphs[cells], self.plain[cells], self._ink[cells] = "●", "·", self._spot[leds]

    def _box(self, cap: Cap) -> list[int]:
        """A cap's left, top, right and bottom cell edges, with the gap after it."""
        rows, columns = np.ceil(self._shapes.extent * self._scale / (1, 2) - 1e-6)[::-1]
        low, high = (np.floor(corner * self._scale / (1, 2) + 0.499) for corner in (cap.low, cap.high))
        low = np.clip(low, 0, (max(columns - 2, 0), rows - 1))
        return [*map(int, low), *map(int, np.maximum(high, np.add(low, (2, 1))))]

    def _label(self, cap: Cap) -> None:
        left, top, right, bottom = self._box(cap)
        row, right = (top + bottom - 1) // 2, min(right, self.glyphs.shape[1])
        if right - left < 2:
            return
        face = np.s_[row, left : right - 1]
        self.glyphs[face] = list(_fitted(cap.key, right - left - 1))
        self._ink[face] = np.where(self._paper[face] < 0, _MARK, self._paper[face] + len(self._population))
        self.plain[top:bottom, left : right + 1] = "|"
        self.plain[top:bottom, left + 1 : right] = " "
        self.plain[bottom - 1, left + 1 : right] = "_"
        self.plain[row, left + 1 : right] = self.glyphs[face]

    def mark(self, marks: Mapping[int, str]) -> None:
        """Put a character on some pixels; on a keycap, under its label."""
        row, column = self._cell.T.copy()
        for cap in self._caps:
            left, _, right, bottom = self._box(cap)
            row[cap.members] = min(bottom, len(self.glyphs)) - 1
            middle = self._shapes.centre[cap.members, 0] * self._scale[0]
            column[cap.members] = middle.clip(left + 1, right - 1).clip(max=self.glyphs.shape[1] - 1)
        for pixel, mark in marks.items():
            cell = row[pixel], column[pixel]
            self.glyphs[cell] = self.plain[cell] = _narrow(mark)[:1] or "?"
            self._ink[cell], self._paper[cell] = _MARK, _BOARD

    def colors(self, light: Light) -> tuple[Indices, Indices]:
        """Each cell's foreground and background, as 0xRRGGBB."""
        sums = np.stack([np.bincount(self._spot, channel) for channel in light.T], axis=1)
        mean = sums / self._population[:, None]
        table = [over_unlit(encoded(mean), 0.16)]
        if self._caps:
            table.append(np.where(mean @ LUMINANCE > 0.18, 0.0, 0.85)[:, None].repeat(3, axis=1))
        packed: NDArray[np.intp] = np.rint(np.vstack([*table, _FIXED_COLORS]) * 255).astype(np.intp) @ [65536, 256, 1]
        return packed[self._ink], packed[self._paper]


def _key_scale(shapes: Shapes, columns: int, rows: int) -> tuple[float, float] | None:
    """The largest scale at which labelled keycaps fit, if any does."""
    for across, down in ((7, 3), (6, 3), (5, 2), (4, 2), (3, 2), (4, 1), (3, 1)) if shapes.caps else ():
        if (shapes.extent * (across, down) <= (columns + 1e-6, rows + 1e-6)).all():
            return across, 2 * down
    return None


def _dot_scale(shapes: Shapes, columns: int, rows: int, lettered: bool) -> tuple[float, float]:
    largest = (2 if shapes.is_grid else 4) if lettered else 6
    scale = min(largest, float(((columns, 2 * rows) / shapes.extent).min()))
    if shapes.is_grid or (shapes.caps and scale >= 1):
        scale = int(scale) or 1 / math.ceil(1 / scale)  # so that all cells of a grid come out alike
    return scale, 2 * scale if lettered and scale <= 1 and shapes.extent[1] * scale <= rows else scale


def _fitted(key: str, room: int) -> str:
    forms = [_narrow(form) for form in legends(key)]
    return f"{next((form for form in forms if len(form) <= room), forms[-1][:room]):^{room}}"


def _narrow(text: str) -> str:
    """`text` with a question mark for each character that would not take exactly one cell."""
    return "".join(
        char
        if char.isprintable()
        and unicodedata.category(char)[0] != "M"
        and unicodedata.east_asian_width(char) not in "WF"
        else "?"
        for char in unicodedata.normalize("NFC", text)
    )
