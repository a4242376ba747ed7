"""A sprite sheet's cells as the frames of an animation."""

import math
from fractions import Fraction

import numpy as np

from ledfx.errors import InputError, plural
from ledfx.sources.adjustments import Crop, Sheet
from ledfx.sources.media.framing import Bitmap, Prepared, Projector


class Sprites:
    def __init__(self, bitmap: Bitmap, sheet: Sheet, projector: Projector) -> None:
        self._bitmap, self._sheet, self._projector = bitmap, sheet, projector
        width, height = bitmap.width * bitmap.reduction, bitmap.height * bitmap.reduction
        self._columns, rows = width // sheet.width, height // sheet.height
        self.spare = width % sheet.width, height % sheet.height
        """The pixels at the right and at the bottom that make no whole cell."""
        cells = self._columns * rows
        if not cells:
            raise InputError(
                f"sheet: a cell of {sheet.width}×{sheet.height} is larger than its {width}×{height} pixels"
            )
        last = sheet.first - 1 + (sheet.frames or 1)
        if last > cells:
            raise InputError(f"sheet: there is no cell {last}, as it has {plural(cells, 'cell')}")
        if sheet.frames is None and rows > 1:  # clear cells only fill up the last row
            while cells > max(last, self._columns * (rows - 1) + 1) and self._is_clear(cells - 1):
                cells -= 1
        self._count = sheet.frames or cells - sheet.first + 1
        self._latest: dict[int, Prepared] = {}

    def duration_s(self) -> Fraction | None:
        return self._count / Fraction(str(self._sheet.fps)) if self._count > 1 else None

    def locate(self, t: float) -> tuple[int, float]:
        """The frame that shows at `t` in any pass, and the seconds that it has left."""
        passed = math.floor(t * self._sheet.fps)
        return passed % self._count, (passed + 1) / self._sheet.fps - t if self._count > 1 else math.inf

    def prepared(self, index: int) -> Prepared:
        if index not in self._latest:
            self._latest = {index: self._projector.prepare(self._cell(self._sheet.first - 1 + index))}
        return self._latest[index]

    def _cell(self, number: int) -> Bitmap:
        (row, column), width, height = divmod(number, self._columns), self._sheet.width, self._sheet.height
        return self._bitmap.cropped(Crop(column * width, row * height, width, height))

    def _is_clear(self, number: int) -> bool:
        cell = self._cell(number)
        return not np.any(raster[..., 3]) if (raster := cell.rows(0, cell.height)).shape[2] == 4 else False
