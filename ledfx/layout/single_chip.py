"""Layouts of one chip: a bare chip with no file, and moving a chip to another bus or address."""

import re

from ledfx.chips import chip_type
from ledfx.chips.chip import Chip
from ledfx.errors import InputError
from ledfx.layout.model import Layout
from ledfx.parsing.tables import Table


def bare_chip(name: str) -> Table | None:
    """If this names a part: a layout with a single-colour pixel on each output, tagged with the output's name."""
    if not re.fullmatch(r"(?i)\s*(is31\w+|\d{4}[a-z]?)\s*", name):
        return None
    part = chip_type(name)
    return {
        "name": part.__name__,
        "description": f"{len(part.outputs)} single-colour LEDs on a bare {part.__name__}",
        "output": {"mono": "balanced"},
        "chip": [{"name": "chip", "type": part.__name__, "address": part.addresses()[0]}],
        "pixel": [{"x": x, "y": y, "w": output, "tags": [output]} for output, (x, y) in _places(part).items()],
    }


def _places(part: type[Chip]) -> dict[str, tuple[int, int]]:
    """A matrix's outputs are named by row and column, as `SW2_CS5` is. Any others stand in one row."""
    places = {}
    for number, output in enumerate(part.outputs):
        lines = [int(digits) for digits in re.findall(r"\d+", output)]
        places[output] = (lines[1] - 1, lines[0] - 1) if len(lines) == 2 else (number, 0)
    return places


def moved(layout: Layout, bus: int | None, address: int | None) -> Table:
    """The tables of the same layout, with its one chip on this bus and at this address."""
    if len(layout.chips) != 1:
        raise InputError(
            f"a bus or an address can move only a layout of one chip, and this has {len(layout.chips)}; edit the file"
        )
    table = layout.to_table()
    chip = table["chip"][0]
    if address is not None:
        chip["address"] = address
        for key in layout.chips[0].address_pins:
            chip.pop(key, None)
    if bus is not None:
        own_bus = table["bus"][layout.chip_buses[0]]
        table["bus"] = [{key: value for key, value in own_bus.items() if key != "adapter"} | {"number": bus}]
        chip["bus"] = bus
    return table
