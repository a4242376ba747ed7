"""What all maps of positions need: checked numbers, a flat view of three dimensions, and LED order."""

from collections.abc import Mapping, Sequence, Sized
from contextlib import suppress

import numpy as np

from ledfx.errors import InputError, abridged, check_limit, shorten
from ledfx.layout.schema import MAX_PIXELS
from ledfx.model.pixels import Points
from ledfx.parsing.tables import Table

_MAX_COORDINATE = 1e9
_MAX_GRID_SIDE = 1024


def coordinate(value: object) -> float:
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            number = float(value)
            if abs(number) <= _MAX_COORDINATE:
                return number
    raise InputError(f"expected a number up to {_MAX_COORDINATE:,.0f} in size, not {shorten(value)}")


def check_count(leds: Sized) -> None:
    if not len(leds):
        raise InputError("it has no LEDs")
    check_limit(len(leds), MAX_PIXELS, "pixels")


def flat_view(points: Sequence[Sequence[float]], notes: list[str], *, from_behind: bool = False) -> Points:
    """Points of one to three dimensions, seen along their thinnest one. z is up; `from_behind` mirrors that view."""
    space = np.array([[*point, 0, 0][:3] for point in points], np.float64)
    spans = np.ptp(space, axis=0).round(9)
    thinnest = 2 - int(spans[::-1].argmin())
    if thinnest == 2:
        if spans[2]:
            notes.append("The map has three dimensions. This is its x–y plane; z is left out.")
        return space[:, :2]
    across = 1 - thinnest
    mirror = from_behind and across == 0
    notes.append(
        f"This is the map's {'xy'[across]}–z plane, with z up and {'xy'[across]} to the {'left' if mirror else 'right'}"
        + (f"; {'xy'[thinnest]} is left out." if spans[thinnest] else ".")
    )
    view: Points = space[:, [across, 2]] * (-1 if mirror else 1, -1)
    view -= view.min(axis=0)
    return view.round(9)


def on_whole_numbers(points: Points, notes: list[str]) -> Points:
    """A square grid in any unit, counted in cells, so that an image lands on it pixel for pixel."""
    offset = points - points.min(axis=0)
    gaps = np.diff(np.sort(offset, axis=0), axis=0)
    gaps = gaps[gaps > offset.max() * 1e-6]
    if (points == points.round()).all() or not len(gaps) or offset.max() > gaps.min() * _MAX_GRID_SIDE:
        return points
    step = offset.max() / round(offset.max() / gaps.min())
    cells: Points = (offset / step).round()
    if np.abs(offset / step - cells).max() > 0.02 or np.prod(cells.max(axis=0) + 1) > 8 * len(points):
        return points
    notes.append(f"The points form a grid with a pitch of {step:.4g}. Positions count its cells.")
    return cells


def in_led_order(pixels: Mapping[int, Table], notes: list[str], first: int = 0) -> list[Table]:
    """The pixels by their LED numbers, with an empty one for each number that is missing."""
    check_count(pixels)
    if max(pixels) - first >= MAX_PIXELS:
        raise InputError(f"LED number {shorten(max(pixels))} is past the limit of {MAX_PIXELS} pixels")
    numbers = range(first, max(pixels) + 1)
    if missing := [number for number in numbers if number not in pixels]:
        notes.append(f"LEDs that the map leaves out keep their outputs, and stay dark: {abridged(missing)}.")
    return [pixels.get(number, {}) for number in numbers]
