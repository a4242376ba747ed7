"""Cropping a picture and placing it on the LEDs, with an offset and a zoom that may change from frame to frame."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

from numpy.typing import NDArray

from ledfx.errors import InputError
from ledfx.model.frames import Frame
from ledfx.model.source import SourceContext
from ledfx.sources.adjustments import Adjustments, Crop, next_change_of, value_at
from ledfx.sources.media.placement import Placement, footprints
from ledfx.sources.media.scaling import Raster, Rows, Scaler, reduced

Prepared: TypeAlias = NDArray[Any]
"""What is worth keeping of a picture: its finished Frame or, if it moves, a Raster of no more detail than it needs."""

_KEPT_PIXELS_PER_LED = 8  # along each side: room to zoom in, and for a drift to be smooth


@dataclass(frozen=True)
class Bitmap:
    """A raster that is read in bands."""

    width: int
    height: int
    rows: Rows
    pixel_aspect: float = 1.0
    reduction: int = 1
    """How many of the file's pixels one of these stands for, along each side."""

    @classmethod
    def of(cls, raster: Raster, pixel_aspect: float = 1.0) -> Self:
        return cls(raster.shape[1], raster.shape[0], lambda top, bottom: raster[top:bottom], pixel_aspect)

    def cropped(self, crop: Crop) -> Self:
        """The part of the crop that lies in the picture."""
        left, top = crop.x // self.reduction, crop.y // self.reduction
        if left >= self.width or top >= self.height:
            size = f"{self.width * self.reduction}×{self.height * self.reduction}"
            raise InputError(f"crop: it starts at {crop.x}, {crop.y}, outside the picture's {size} pixels")
        width, height = (
            room if side is None else min(max(side // self.reduction, 1), room)
            for side, room in ((crop.width, self.width - left), (crop.height, self.height - top))
        )

        def rows(start: int, end: int) -> Raster:
            return self.rows(top + start, top + end)[:, left : left + width]

        return replace(self, width=width, height=height, rows=rows)


class Projector:
    """Turns bitmaps into frames, in two steps, so that the work of the first can be kept."""

    def __init__(self, context: SourceContext, adjustments: Adjustments) -> None:
        self._context, self._adjustments, self._moves = context, adjustments, adjustments.moves
        self._pixel_aspect = 1.0
        self._latest: dict[tuple[int, int, Placement | float], Scaler] = {}

    def prepare(self, bitmap: Bitmap) -> Prepared:
        if crop := self._adjustments.crop:
            bitmap = bitmap.cropped(crop)
        self._pixel_aspect = bitmap.pixel_aspect
        if not self._moves:
            return self._scaler(bitmap.width, bitmap.height, 0).from_rows(bitmap.rows)
        placement = self._placement(0)
        closest = placement._replace(zoom=max(placement.zoom, 1))
        low, high = footprints(self._context.pixels, bitmap.width, bitmap.height, closest)
        most = min(int((high - low).min()), bitmap.width, bitmap.height) // _KEPT_PIXELS_PER_LED
        factor = next((n for n in range(most, most // 2, -1) if bitmap.width % n == bitmap.height % n == 0), most)
        return reduced(bitmap.rows, bitmap.width, bitmap.height, factor)

    def frame(self, prepared: Prepared, t: float) -> Frame:
        return self._scaler(prepared.shape[1], prepared.shape[0], t)(prepared) if self._moves else prepared

    def project(self, raster: Raster, t: float) -> Frame:
        """Both steps, for a raster that shows only once."""
        if self._moves or self._adjustments.crop:
            return self.frame(self.prepare(Bitmap.of(raster)), t)
        self._pixel_aspect = 1.0
        return self._scaler(raster.shape[1], raster.shape[0], t)(raster)

    def next_change(self, t: float) -> float:
        return next_change_of(t, *self._adjustments.offset, self._adjustments.zoom) if self._moves else math.inf

    def _placement(self, t: float) -> Placement:
        (x, y), zoom = self._adjustments.offset, self._adjustments.zoom
        offset = value_at(x, t), value_at(y, t)
        return Placement(self._context.fit, self._context.focus, offset, value_at(zoom, t), self._pixel_aspect)

    def _scaler(self, width: int, height: int, t: float) -> Scaler:
        key = width, height, self._placement(t) if self._moves else self._pixel_aspect
        if not (scaler := self._latest.get(key)):
            scaler = Scaler(self._context.pixels, width, height, self._placement(t))
            self._latest = {key: scaler}
        return scaler
