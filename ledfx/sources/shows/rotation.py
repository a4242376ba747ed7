"""Turning a finished picture, for an angle that changes from frame to frame."""

import numpy as np

from ledfx.model.frames import Frame, Indices, flatten
from ledfx.model.pixels import Pixels
from ledfx.sources.shows.alpha import unflatten

_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
_LEAST_WEIGHT = 1e-6  # so that a place in a hole takes the pixels around it


def nearest_pixels(pixels: Pixels) -> Indices:
    """Shape (rows, columns): for each cell of the raster, the nearest pixel of its row."""
    stride = 3 * pixels.columns  # rows lie far apart on one line
    keys, first = np.unique(pixels.row * stride + pixels.column, return_index=True)
    cells = np.add.outer(np.arange(pixels.rows) * stride, np.arange(pixels.columns))
    return first[np.rint(np.interp(cells, keys, np.arange(len(keys)))).astype(np.intp)]


class Rotation:
    """Samples between pixels: bilinear on a grid. Beyond the picture, its edge goes on."""

    def __init__(self, pixels: Pixels) -> None:
        self._position = pixels.position - pixels.position.min(axis=0)
        self._span = self._position.max(axis=0)
        self._last_cell = np.array([pixels.columns, pixels.rows]) - 1
        self._step = np.where(self._last_cell, self._span / np.maximum(self._last_cell, 1), pixels.pitch)
        self._pixel_at = nearest_pixels(pixels)

    def turned(self, frame: Frame, degrees: float) -> Frame:
        """Clockwise, about the centre."""
        if degrees % 360 == 0:
            return frame
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        places = ((self._position - self._span / 2) @ [[cos, -sin], [sin, cos]] + self._span / 2).clip(0, self._span)
        cells = np.minimum((places / self._step).astype(np.intp) + _CORNERS[:, None], self._last_cell)
        around = self._pixel_at[cells[..., 1], cells[..., 0]]
        nearness = np.maximum(0, 1 - abs(self._position[around] - places) / self._step)
        weights = nearness[..., 0] * nearness[..., 1] + _LEAST_WEIGHT
        weights = (weights / weights.sum(axis=0)).astype(np.float32)
        colors: Frame = np.einsum("kn,knc->nc", weights, flatten(frame)[around]).clip(0, 1)
        if frame.shape[1] == 3:
            return colors
        least = frame[:, 3].min()  # taken out of the sum, so that one alpha for all pixels stays exactly that
        return unflatten(colors, least + (weights * (frame[around, 3] - least)).sum(axis=0))
