"""Where a raster lies on a layout."""

from typing import NamedTuple

import numpy as np

from ledfx.model.pixels import Pixels, Points
from ledfx.model.source import Fit

_SLACK = 1e-6


class Placement(NamedTuple):
    fit: Fit = "contain"
    focus: tuple[float, float] = (0.5, 0.5)
    """The point of the raster, from 0 to 1, that stays in view when not all of it can."""
    offset: tuple[float, float] = (0.0, 0.0)
    """Rightward and downward, in LEDs."""
    zoom: float = 1.0
    pixel_aspect: float = 1.0


def footprints(pixels: Pixels, width: int, height: int, placement: Placement) -> tuple[Points, Points]:
    """Each LED's top left and bottom right corner, in raster pixels."""
    size = np.array([width, height])
    if pixels.grid_step is not None and (width, height, placement.pixel_aspect) == (pixels.columns, pixels.rows, 1):
        low = np.column_stack([pixels.column, pixels.row]).astype(np.float64)
        high, step = low + 1, np.ones(2)
    else:
        low, high = pixels.position - pixels.size / 2, pixels.position + pixels.size / 2
        step = np.full(2, pixels.pitch) if pixels.grid_step is None else pixels.grid_step
    span = high.max(axis=0) - low.min(axis=0)
    centre = low.min(axis=0) + span / 2 + step * placement.offset
    scale = _fitted_scale(size, span, step, placement, len(pixels)) / placement.zoom
    half_in_view = np.minimum(span * scale, size) / 2
    middle = np.clip(size * placement.focus, half_in_view, size - half_in_view)
    return (low - centre) * scale + middle, (high - centre) * scale + middle


def _fitted_scale(size: Points, span: Points, step: Points, placement: Placement, led_count: int) -> Points:
    """Raster pixels to each unit of the layout."""
    fit, stretched = placement.fit, size / span
    if fit == "pixel" and placement.pixel_aspect == 1 and (times := int((span / step / size).min() + _SLACK)):
        return 1 / (times * step)
    if fit == "stretch" or (fit != "cover" and led_count == 1):  # bars would only dim a lone LED
        return stretched
    shape = np.array([placement.pixel_aspect, 1])
    in_proportion: Points = (min if fit == "cover" else max)(stretched * shape) / shape
    return in_proportion
