"""What QMK knows of each LED besides its wiring: a point, flags and a switch."""

from dataclasses import dataclass, field

from ledfx.layout.importers.qmk.constants import FLAGS, NO_LED, constant
from ledfx.layout.importers.qmk.firmware import Firmware
from ledfx.layout.importers.qmk.info import Cell
from ledfx.layout.importers.qmk.initializers import Initializer


@dataclass
class Led:
    point: complex | None = None
    """In QMK's space, nominally 224 × 64 whatever the board's shape."""
    flags: int = 0
    cells: list[Cell] = field(default_factory=list)

    @property
    def lights_a_key(self) -> bool:
        return bool(self.flags & (FLAGS["keylight"] | FLAGS["modifier"]))

    @property
    def tags(self) -> list[str]:
        return [tag for tag, bit in FLAGS.items() if self.flags & bit]


def read_leds(firmware: Firmware) -> dict[int, Led]:
    """The LEDs, by QMK's index. As in QMK, a table in C wins over the JSON."""
    if config := firmware.tables.get("g_led_config"):
        return _from_config(config)
    if table := firmware.tables.get("g_rgb_leds"):
        return {index: _from_oldest_row(row) for index, row in table.items()}
    return {
        index: Led(complex(led.x, led.y), led.flags, [led.matrix] if led.matrix else [])
        for index, led in enumerate(firmware.lighting.layout)
    }


def mend_columns(leds: dict[int, Led], switches: set[Cell], notes: list[str]) -> None:
    """Where a row of the matrix has an LED for each switch, but some in columns that have none, pair them in order."""
    lit = {cell for led in leds.values() for cell in led.cells}
    moves: dict[Cell, Cell] = {}
    for row in {row for row, _ in lit - switches}:
        given, real = (sorted(cell for cell in cells if cell[0] == row) for cells in (lit, switches))
        if len(given) == len(real):
            moves |= {old: new for old, new in zip(given, real, strict=True) if old != new}
    moved = [index for index, led in leds.items() if moves.keys() & led.cells]
    for index in moved:
        leds[index].cells = [moves.get(cell, cell) for cell in leds[index].cells]
    if moved:
        notes.append(
            "The firmware's key matrix puts LEDs where the board has no switch, so their rows are paired with the "
            f"keys in order. Check the keys of LEDs {', '.join(map(str, moved))}."
        )


def _from_config(config: Initializer) -> dict[int, Led]:
    matrix, points, flags = config.fields("matrix_co", "point", "flags")
    leds = {index: Led(_point(point)) for index, point in points.items()}
    for index, value in flags.items():
        if index in leds:
            leds[index].flags = value.integer(constant)
    for row, columns in matrix.items():
        for column, value in columns.items():
            index = NO_LED if value.words == ["KC_NO"] else value.integer(constant)
            if index != NO_LED and index in leds:
                leds[index].cells.append((row, column))
    return leds


def _from_oldest_row(row: Initializer) -> Led:
    """Until 2019: the column and row in one byte, the point, and the flags."""
    switch, point, flags = row.fields("matrix_co", "point", "flags")
    packed = next(iter(switch.members.values()), switch).integer(constant)
    return Led(_point(point), flags.integer(constant), [] if packed == NO_LED else [(packed & 15, packed >> 4)])


def _point(point: Initializer) -> complex | None:
    x, y = (max(-10_000, min(value.integer(constant), 10_000)) for value in point.fields("x", "y"))
    return None if x == y == NO_LED else complex(x, y)
