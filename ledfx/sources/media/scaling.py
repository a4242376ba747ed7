"""Laying a raster over a layout: each LED shows the mean light of the area that it stands for."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.model.color.spaces import linear_to_srgb, srgb_to_linear
from ledfx.model.frames import Frame, Indices
from ledfx.model.pixels import Pixels
from ledfx.sources.media.placement import Placement, footprints

Raster: TypeAlias = NDArray[np.unsignedinteger[Any]]
"""Shape (height, width, 3), uint8 or uint16 sRGB; or (height, width, 4), with straight alpha last."""

Rows: TypeAlias = Callable[[int, int], Raster]
"""Gives a raster's rows from `top` up to `bottom`, so that a large one need never be a single array."""

_Floats: TypeAlias = NDArray[np.floating[Any]]

_BAND_PIXELS = 24_000  # converted at a time: few enough to stay in the processor's cache
_MAX_BAND_ROWS = 128
_MAX_EXACT_CUTS = 256
_SLACK = 1e-6  # of a raster pixel


class Scaler:
    """Turns rasters of one size into frames. A frame has alpha only if some LED is not wholly covered."""

    def __init__(self, pixels: Pixels, width: int, height: int, placement: Placement) -> None:
        low, high = footprints(pixels, width, height, placement)
        self._x = _Axis(low[:, 0], high[:, 0], width)
        self._y = _Axis(low[:, 1], high[:, 1], height)
        self._area = (self._x.extent * self._y.extent)[:, None]
        self._coverage = self._x.coverage * self._y.coverage
        self._covers_all = self._coverage.min() > 1 - _SLACK
        self._firsts = self._y.first * width + self._x.first
        self._sharp = self._x.sharp and self._y.sharp
        self._one_to_one = self._sharp and self._covers_all and _counts_up_to(self._firsts, width * height)
        self._band_rows = min(max(_BAND_PIXELS // width, 2), _MAX_BAND_ROWS) // 2 * 2

    def __call__(self, raster: Raster) -> Frame:
        if self._one_to_one and raster.shape[2] == 3:
            return _as_floats(raster.reshape(-1, 3))
        return self.from_rows(lambda top, bottom: raster[top:bottom])

    def from_rows(self, rows: Rows) -> Frame:
        colors = self._pick(rows) if self._sharp else self._average(rows)
        alpha = self._coverage * colors[:, 3] if colors.shape[1] == 4 else self._coverage
        if self._covers_all and (colors.shape[1] == 3 or alpha.min() > 1 - _SLACK):
            return np.ascontiguousarray(colors[:, :3], np.float32)
        return np.column_stack([colors[:, :3] * (alpha > 0)[:, None], alpha]).astype(np.float32)

    def _pick(self, rows: Rows) -> _Floats:
        """Each LED lies on a single raster pixel, so its value passes through untouched."""
        raster = rows(0, int(self._y.cuts[-1]))
        return _as_floats(raster.reshape(-1, raster.shape[2]).take(self._firsts, axis=0))

    def _average(self, rows: Rows) -> _Floats:
        blocks = self._block_sums(rows)
        # A summed-area table: the light in any rectangle follows from its four corners.
        table = np.zeros((len(self._y.cuts), len(self._x.cuts), blocks.shape[2]))
        blocks.cumsum(axis=0, dtype=np.float64).cumsum(axis=1, out=table[1:, 1:])
        entries = table.reshape(-1, table.shape[2])
        total = np.zeros((len(self._area), table.shape[2]))
        for row, row_weight in zip(self._y.taps, self._y.weights, strict=True):
            corners = entries.take(row * table.shape[1] + self._x.taps, axis=0)
            total += np.einsum("tp,tpc->pc", row_weight * self._x.weights, corners)
        return _straight_srgb((total / self._area).round(9).clip(0, 1))

    def _block_sums(self, rows: Rows) -> _Floats:
        """Shape (y cuts - 1, x cuts - 1, channels): the premultiplied light between neighbouring cuts."""
        x_cuts, y_cuts = self._x.cuts, self._y.cuts
        strips = None
        for top in range(y_cuts[0], y_cuts[-1], self._band_rows):
            bottom = min(top + self._band_rows, y_cuts[-1])
            light = _premultiplied_light(rows(top, int(bottom))[:, x_cuts[0] : x_cuts[-1]])
            if strips is None:
                strips = np.zeros((len(y_cuts) - 1, light[0].size), np.float32)
            strip = self._y.strip[top:bottom]
            members = (np.arange(strip[0], strip[-1] + 1)[:, None] == strip).astype(np.float32)
            strips[strip[0] : strip[-1] + 1] += np.dot(members, light.reshape(len(light), -1))
        assert strips is not None
        return np.add.reduceat(strips.reshape(len(strips), *light.shape[1:]), x_cuts[:-1] - x_cuts[0], axis=1)


class _Axis:
    """The LEDs' footprints along one side of the raster, and the cuts at which sums must be known."""

    def __init__(self, low: _Floats, high: _Floats, length: int) -> None:
        # Where the raster is enlarged, an LED takes the pixel under its centre, which keeps edges hard.
        enlarged = high - low <= 1 + _SLACK
        under_centre = np.floor((low + high) / 2 + _SLACK)
        low, high = np.where(enlarged, [under_centre, under_centre + 1], np.round([low, high], 7))
        edges = np.clip([low, high], 0, length)
        inside = edges[1] - edges[0]
        self.sharp = bool(enlarged.all())
        self.coverage: _Floats = inside / (high - low)
        self.extent: _Floats = np.where(inside > 0, inside, 1)
        self.first: Indices = np.minimum(edges[0], length - 1).astype(np.intp)

        self.cuts: Indices = _cuts(edges, int((high - low).min()), length)
        self.strip: Indices = np.searchsorted(self.cuts, np.arange(length), "right") - 1
        before = np.minimum(np.searchsorted(self.cuts, edges, "right") - 1, len(self.cuts) - 2)
        share = (edges - self.cuts[before]) / np.diff(self.cuts)[before]
        # Shape (4, pixels): the running sum at the far edge less that at the near one, each between two cuts.
        self.taps: Indices = np.concatenate([before, before + 1])
        self.weights: _Floats = np.concatenate([1 - share, share]) * [[-1], [1], [-1], [1]]


def _counts_up_to(places: Indices, count: int) -> bool:
    return len(places) == count and np.array_equal(places, np.arange(count))


def _as_floats(codes: Raster) -> _Floats:
    values: _Floats = codes.astype(np.float32, order="C")
    values /= 256**codes.itemsize - 1
    return values


def _cuts(edges: _Floats, narrowest: int, length: int) -> Indices:
    start = min(int(edges.min()), length - 1)
    is_cut = np.zeros(length + 1, bool)
    is_cut[start : start + 2] = is_cut[np.floor(edges).astype(int)] = is_cut[np.ceil(edges).astype(int)] = True
    cuts = np.flatnonzero(is_cut).tolist()
    if len(cuts) > _MAX_EXACT_CUTS:
        # Scattered LEDs have edges everywhere. Sixteen cuts to a footprint are as good, and bound the memory.
        cuts = min(cuts, [*range(start, cuts[-1], max(narrowest // 16, 1)), cuts[-1]], key=len)
    return np.array(cuts, np.intp)


def reduced(rows: Rows, width: int, height: int, factor: int) -> Raster:
    """The raster with the mean light of each square of `factor` pixels. A rim that fills no square is left off."""
    if factor < 2:
        return np.ascontiguousarray(rows(0, height))
    columns = width // factor
    strips = (
        _premultiplied_light(rows(top, top + factor)).sum(axis=0) for top in range(0, height - factor + 1, factor)
    )
    sums = np.array([strip[: columns * factor].reshape(columns, factor, -1).sum(axis=1) for strip in strips])
    raster: Raster = np.rint(_straight_srgb(sums / factor**2).clip(0, 1) * 0xFFFF).astype(np.uint16)
    return raster


def _straight_srgb(light: _Floats) -> _Floats:
    """Undoes `_premultiplied_light`, in place."""
    if light.shape[-1] == 4:
        light[..., :3] /= np.maximum(light[..., 3:], 1e-9)
    light[..., :3] = linear_to_srgb(light[..., :3].clip(0, 1))
    return light


def _premultiplied_light(band: Raster) -> _Floats:
    band = np.ascontiguousarray(band)
    full = np.iinfo(band.dtype).max
    if full == 255 and band.size % 2 == 0:
        pairs = _light_of_byte_pairs().take(band.reshape(-1).view(np.uint16), mode="wrap")
        light = pairs.view(np.float32).reshape(band.shape)
    else:
        light = _light_of_codes(full).take(band, mode="wrap")
    coded = band[..., 3].copy() if band.shape[2] == 4 else None
    if coded is not None and coded.min() < full:
        light[..., 3] = alpha = coded / np.float32(full)
        for channel in range(3):
            light[..., channel] *= alpha
    return light


@cache
def _light_of_codes(full: int) -> NDArray[np.float32]:
    return srgb_to_linear(np.arange(full + 1) / full).astype(np.float32)


@cache
def _light_of_byte_pairs() -> NDArray[np.uint64]:
    """Two float32 for each two bytes. Looking up is most of the work of scaling, and this halves it."""
    return _light_of_codes(255)[np.arange(1 << 16, dtype=np.uint16).view(np.uint8)].view(np.uint64)
