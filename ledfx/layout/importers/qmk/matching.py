"""Which LEDs lie under which keycap."""

from ledfx.layout.importers.qmk.info import Cell
from ledfx.layout.importers.qmk.keycaps import Keycap
from ledfx.layout.importers.qmk.leds import Led

_ROW_TOLERANCE = 0.4
_COLUMN_TOLERANCE = 0.75
"""Both in keys: authors place LEDs roughly."""


def group_by_keycap(
    leds: dict[int, Led], spots: dict[int, complex], caps: dict[Cell, Keycap], notes: list[str]
) -> dict[Cell, list[int]]:
    """Find the LEDs under each keycap. `spots` are QMK's points in key units."""
    owners = {}
    for index, led in leds.items():
        distances = {cell: abs(caps[cell].centre - spots.get(index, 0)) for cell in led.cells if cell in caps}
        if distances:
            owners[index] = min(distances, key=distances.__getitem__)
    lights = {index: spot for index, spot in spots.items() if leds[index].lights_a_key}
    rows: dict[float, dict[int, complex]] = {}
    for index, spot in sorted(lights.items(), key=lambda light: light[1].real):
        rows.setdefault(spot.imag, {})[index] = spot
    mended = {n: cell for row in rows.values() for n, cell in _mend_row(row, owners, caps).items()}
    if moved := ", ".join(str(index) for index in sorted(mended) if owners.get(index, mended[index]) != mended[index]):
        notes.append(f"The firmware's key matrix contradicts its positions, which were followed, for LEDs {moved}.")
    owners |= mended
    under: dict[Cell, list[int]] = {}
    for index, cell in owners.items():
        under.setdefault(cell, []).append(index)
    # A switch has one LED in QMK, so the others under a space bar are known only by where they are.
    for index in sorted(lights.keys() - owners.keys()):
        for cell, cap in caps.items():
            if _covers(cap, spots[index]) and len(under.get(cell, ())) + 1 <= max(cap.width, cap.height) + 0.25:
                under.setdefault(cell, []).append(index)
                break
    return under


def _mend_row(row: dict[int, complex], owners: dict[int, Cell], caps: dict[Cell, Keycap]) -> dict[int, Cell]:
    """Where the matrix leaves a key dark though its row has an LED for every key, pair them from left to right."""
    y, lit = next(iter(row.values())).imag, set(owners.values())
    dark = {cell for cell, cap in caps.items() if cell not in lit and abs(cap.centre.imag - y) < _ROW_TOLERANCE}
    cells = sorted(dark | {owners[index] for index in row if index in owners}, key=lambda c: caps[c].centre.real)
    if not dark or len(cells) != len(row):
        return {}
    paired = dict(zip(row, cells, strict=True))
    before, after = (
        sum(abs(caps[choice[index]].centre - row[index]) for index in row if index in owners)
        for choice in (owners, paired)
    )
    near = all(_covers(caps[cell], row[index], _COLUMN_TOLERANCE) for index, cell in paired.items())
    return paired if near and after <= before else {}


def _covers(cap: Keycap, spot: complex, margin: float = 0) -> bool:
    offset = spot - cap.centre
    return abs(offset.real) <= cap.width / 2 + margin and abs(offset.imag) <= cap.height / 2
