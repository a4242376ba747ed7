"""From QMK's 224 × 64 space, which is not to scale, to key units."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from ledfx.layout.importers.qmk.info import Cell
from ledfx.layout.importers.qmk.keycaps import Keycap, Keys
from ledfx.layout.importers.qmk.leds import Led
from ledfx.layout.importers.qmk.matching import group_by_keycap
from ledfx.parsing.tables import Table

Axis: TypeAlias = Callable[[float], float]

GRID_COLUMNS = 16
_QMK_SPACE = 224 + 64j
_DOT_SIZE = 0.3
"""Of an LED under no keycap."""
_MOST_PAIRS = 256


def place(leds: dict[int, Led], keys: Keys, notes: list[str]) -> dict[int, Table]:
    """The `key`, position and size of each LED."""
    spots = _to_key_units(leds, keys.caps)
    under = group_by_keycap(leds, spots, keys.caps, notes)
    placed: dict[int, Table] = {}
    for cell, members in under.items():
        cap = keys.caps[cell]
        along = _real if cap.width >= cap.height else _imaginary
        members.sort(key=lambda index: along(spots.get(index, 0)))
        for index, part in zip(members, _divide(cap, len(members)), strict=True):
            placed[index] = _pixel(keys.names.get(cell), part)
    for index in spots.keys() - placed.keys():
        name = next(filter(None, map(keys.names.get, leds[index].cells)), None)
        size = 1 if leds[index].cells and not keys.caps else _DOT_SIZE
        placed[index] = _pixel(name, Keycap(spots[index], size, size))
    rest = [index for index in leds if index not in placed]
    top = int(max(pixel["y"] for pixel in placed.values())) + 2 if placed else 0
    if rest and placed:
        notes.append(f"These of QMK's LEDs have no position, and lie below the board: {', '.join(map(str, rest))}.")
    elif rest:
        notes.append(
            f"The firmware gives its LEDs no positions, so they form a grid, {GRID_COLUMNS} to a row in QMK's order. "
            "`ledfx layout map` finds their real places."
        )
    return placed | {index: {"x": n % GRID_COLUMNS, "y": top + n // GRID_COLUMNS} for n, index in enumerate(rest)}


def _pixel(name: str | None, cap: Keycap) -> Table:
    numbers = {"x": cap.centre.real, "y": cap.centre.imag, "width": cap.width, "height": cap.height}
    pixel: Table = {"key": name} if name else {}
    for key, value in numbers.items():
        rounded = round(value, 3)
        pixel[key] = int(rounded) if rounded == int(rounded) else rounded
    return pixel


def _divide(cap: Keycap, count: int) -> list[Keycap]:
    """A keycap in equal parts along its longer side."""
    offsets = [(n + 0.5) / count - 0.5 for n in range(count)]
    if cap.width >= cap.height:
        return [Keycap(cap.centre + offset * cap.width, cap.width / count, cap.height) for offset in offsets]
    return [Keycap(cap.centre + offset * cap.height * 1j, cap.width, cap.height / count) for offset in offsets]


def _to_key_units(leds: dict[int, Led], caps: dict[Cell, Keycap]) -> dict[int, complex]:
    points = {index: led.point for index, led in leds.items() if led.point is not None}
    if len(leds) > 1 and len(set(points.values())) < 2:
        return {}  # one point for all is a placeholder
    pairs = [(points[n], caps[cell].centre) for n in points for cell in leds[n].cells if cell in caps][:_MOST_PAIRS]
    centres = [cap.centre for cap in caps.values()]
    pitch = _pitch([point for index, point in points.items() if leds[index].cells])
    across, down = (
        _fit([(part(point), part(centre)) for point, centre in pairs])
        or _stretch(part(_QMK_SPACE), [part(centre) for centre in centres], part(pitch))
        for part in (_real, _imaginary)
    )
    return {index: complex(across(point.real), down(point.imag)) for index, point in points.items()}


def _real(point: complex) -> float:
    return point.real


def _imaginary(point: complex) -> float:
    return point.imag


def _fit(pairs: list[tuple[float, float]]) -> Axis | None:
    """The line through most of the pairs (Theil–Sen), which a few mistyped points do not move."""
    given, wanted = np.array(pairs).reshape(-1, 2).T
    run, rise = given[:, None] - given, wanted[:, None] - wanted
    apart = run > 0
    slope = float(np.median(rise[apart] / run[apart])) if apart.any() else 0.0
    if slope == 0:
        return None
    offset = float(np.median(wanted - slope * given))
    return lambda value: offset + slope * value


def _stretch(extent: float, centres: list[float], pitch: float) -> Axis:
    """By QMK's convention its space runs from the first keycap's centre to the last one's."""
    low, high = min(centres, default=0.5), max(centres, default=0.5)
    return lambda value: low + value * ((high - low) / extent or 1 / pitch)


def _pitch(points: list[complex]) -> complex:
    """The usual step between keys along a row, and between rows; a 60% board's if there is none."""
    rows: dict[float, list[float]] = {}
    for point in points:
        rows.setdefault(point.imag, []).append(point.real)
    return complex(_usual_step(rows.values()), _usual_step([rows]))


def _usual_step(lines: Iterable[Iterable[float]]) -> float:
    steps = [step for line in lines for step in np.diff(sorted(set(line)))]
    return float(np.median(steps)) if steps else 16
