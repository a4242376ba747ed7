"""A sheet's wiring columns: which chips there are, and which outputs each row has."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ledfx.chips import chip_type
from ledfx.chips.chip import Chip
from ledfx.errors import InputError, abridged, at, check_limit, shorten
from ledfx.layout.importers.cells import is_blank, unguarded, whole_number
from ledfx.layout.importers.wiring import free_places
from ledfx.layout.schema import COLORS, MAX_CHIPS, LayoutFile
from ledfx.parsing.tables import Table, convert, fold_keys, parse_toml

_FEWEST_ROWS_OF_A_TWIN = 4


class Record(NamedTuple):
    """A row, by the meaning of its columns."""

    line: int
    cells: dict[str, str]

    def get(self, column: str) -> str:
        cell = self.cells.get(column, "")
        return "" if is_blank(cell) else cell


@dataclass(eq=False)
class _SheetChip:
    table: Table
    """Its `[[chip]]` keys, as far as the sheet gives them."""
    lines: dict[str, int] = field(default_factory=dict)
    """The line that uses each output."""


def wire_from_columns(
    records: Sequence[Record], pixels: list[Table], part: type[Chip] | None, notes: list[str]
) -> Table:
    """The whole layout, from each record and its pixel, which is given its outputs."""
    board: Table = {}
    for record in records:
        with at(f"line {record.line}: board_settings"):
            if record.get("board_settings"):
                board |= _settings(record.get("board_settings"))
                convert(board, LayoutFile)
    for record, pixel in zip(records, pixels, strict=True):
        pixel |= _device_keys(record)
    on_chips = [n for n, pixel in enumerate(pixels) if "device" not in pixel]
    if on_chips:
        board["chip"] = _wire_chips([records[n] for n in on_chips], [pixels[n] for n in on_chips], board, part, notes)
    return board | {"pixel": pixels}


def _device_keys(record: Record) -> Table:
    if not record.get("device_index"):
        return {}
    if (index := whole_number(record.get("device_index"))) is None:
        raise InputError(f"line {record.line}: device_index: expected a whole number")
    return {"device": unguarded(record.cells.get("device", "")), "index": index}


def _wire_chips(
    records: Sequence[Record], pixels: list[Table], board: Table, part: type[Chip] | None, notes: list[str]
) -> list[Table]:
    chips = _Chips(part)
    with at("board_settings: chip"):
        for table in map(fold_keys, board.get("chip", [])):
            chips.find(table)
    owners = []
    for record in records:
        with at(f"line {record.line}"):
            owners.append(chips.find(_chip_keys(record)) if _has_own_chip(record) else None)
    wired = []
    for record, owner in zip(records, owners, strict=True):
        with at(f"line {record.line}"):
            wired.append({color: chips.output(owner, *cell) for color, cell in _output_cells(record).items()})
    _separate_twins(records, wired, chips, notes)
    tables = chips.finish(notes)
    for record, pixel, outputs in zip(records, pixels, wired, strict=True):
        own = next(iter(outputs.values()))[0]
        pixel["chip"] = own.table["name"] if len(tables) > 1 else None
        for color, (chip, output) in outputs.items():
            if output in chip.lines:
                raise InputError(
                    f"line {record.line}: {output} is already used on line {chip.lines[output]}; "
                    "if that is another chip, tell them apart in a chip, address or bus column"
                )
            chip.lines[output] = record.line
            pixel[color] = output if chip is own else f"{chip.table['name']}.{output}"
    return tables


def _settings(cell: str) -> Table:
    """TOML keys on one line, with commas between them."""
    return fold_keys(parse_toml(f"keys = {{ {cell} }}")["keys"]) if cell else {}


def _has_own_chip(record: Record) -> bool:
    described = any(record.get(name) for name in ("chip", "type", "address", "bus"))
    return described or any(
        "." not in cell or whole_number(cell) is not None for cell, _ in _output_cells(record).values()
    )


def _chip_keys(record: Record) -> Table:
    keys: Table = {name: unguarded(record.get(name)) for name in ("type", "address", "bus")}
    chip = unguarded(record.cells.get("chip", ""))
    if not keys["type"] and re.fullmatch(r"(?i)(?:IS31FL)?3\d{3}[A-Z]?", chip):
        keys["type"] = chip
    elif not keys["address"] and chip.lower().startswith("0x"):
        keys["address"] = chip
    else:
        keys["name"] = chip
    if keys["address"] and whole_number(keys["address"]) is None:
        raise InputError(f"address: expected a number such as 0x50, not {shorten(keys['address'])}")
    keys["address"] = whole_number(keys["address"])
    if re.fullmatch(r"[0-9]{1,6}(?:[.,]0+)?", keys["bus"]):
        keys["bus"] = whole_number(keys["bus"])
    with at("chip_settings"):
        return _settings(record.get("chip_settings")) | {key: keys[key] for key in keys if keys[key] not in ("", None)}


def _output_cells(record: Record) -> dict[str, tuple[str, bool]]:
    """By colour: the cell, and whether its column is one of registers. An output by itself is a single-colour LED."""
    cells = {}
    for color in COLORS:
        if output := record.get(color):
            cells[color] = unguarded(output), False
        elif register := record.get(f"{color}_reg"):
            cells[color] = unguarded(register), True
    if len(cells) == 1:
        return {"w": next(iter(cells.values()))}
    if "".join(cells) not in ("rgb", "rgbw"):
        raise InputError(f"it has {' '.join(cells) or 'no output'}; an LED has one output, or r g b, or r g b w")
    return cells


class _Chips:
    def __init__(self, part: type[Chip] | None) -> None:
        self.part = part
        self.found: dict[object, _SheetChip] = {}

    def find(self, keys: Table) -> _SheetChip:
        """The chip of this name or, without one, at this place. One row may say what the chip's others leave out."""
        if "type" in keys:
            keys["type"] = _part(str(keys["type"])).__name__
        place = str(keys.get("bus", "")).casefold(), str(keys.get("address") or keys.get("type"))
        chip = self.found.setdefault(str(keys["name"]).casefold() if "name" in keys else place, _SheetChip({}))
        check_limit(len(self.found), MAX_CHIPS, "chips")
        for key, value in keys.items():
            earlier = chip.table.setdefault(key, value)
            if str(earlier).casefold() != str(value).casefold():
                shown = [
                    f"{v:#04x}" if key == "address" and isinstance(v, int) else shorten(v) for v in (value, earlier)
                ]
                raise InputError(f"the chip's {key} is {shown[0]} here, but {shown[1]} on an earlier line")
        return chip

    def part_of(self, chip: _SheetChip) -> type[Chip]:
        if "type" not in chip.table:
            if self.part is None:
                raise InputError("its chip has no type; fill in a type column, or add --chip TYPE", code="no_chip_type")
            chip.table["type"] = self.part.__name__
        return _part(chip.table["type"])

    def output(self, owner: _SheetChip | None, cell: str, is_register: bool) -> tuple[_SheetChip, str]:
        number = whole_number(cell)
        name, _, output = cell.rpartition(".") if number is None else ("", "", cell)
        chip = owner if owner and not name else self.find({"name": name})
        part = self.part_of(chip)
        if number is None:
            return chip, part.outputs[part.output_number(output)]
        if not is_register and not re.search("[xXhH]", cell):
            if part.outputs[0] != "OUT1":
                hint = f"write it as {part.outputs[0]}, or a register as 0x00"
                raise InputError(f"{cell} is not an output of {part.__name__}; {hint}")
            return chip, part.outputs[part.output_number(f"OUT{number}")]
        if number not in _outputs_by_register(part):
            raise InputError(f"{number:#04x} is not a PWM register of {part.__name__}")
        return chip, _outputs_by_register(part)[number]

    def finish(self, notes: list[str]) -> list[Table]:
        """The `[[chip]]` tables, each with a name and an address."""
        tables = [chip.table for chip in self.found.values()]
        names = (f"chip{n}" for n in range(1, 2 * len(tables) + 1) if f"chip{n}" not in self.found)
        taken = {(str(table.get("bus", 1)), str(table.get("address"))) for table in tables}
        assumed = []
        for chip in self.found.values():
            table, part = chip.table, self.part_of(chip)
            table["name"] = table.get("name") or next(names)
            if "address" not in table:
                places = [(table["bus"], at) for at in part.addresses()] if "bus" in table else free_places(part)
                free = next((place for place in places if (str(place[0]), str(place[1])) not in taken), None)
                if free is None:
                    raise InputError(f"chip {table['name']}: bus {table['bus']} has no address left for it")
                table["bus"], table["address"] = free
                taken.add((str(free[0]), str(free[1])))
                assumed.append(f"{table['name']} at {free[1]:#04x} on bus {free[0]}")
        if assumed:
            notes.append(f"The sheet gives no address for these chips, so check them: {abridged(assumed)}.")
        return [dict.fromkeys(("name", "type", "bus", "address")) | table for table in tables]


def _separate_twins(
    records: Sequence[Record], wired: list[dict[str, tuple[_SheetChip, str]]], chips: _Chips, notes: list[str]
) -> None:
    """Where a nameless chip's outputs start over, a second one has its address: on a split board, or another bus."""
    for chip in [chip for chip in chips.found.values() if not {"name", "bus"} & chip.table.keys()]:
        rows = [n for n, outputs in enumerate(wired) if all(owner is chip for owner, _ in outputs.values())]
        seen: set[tuple[_SheetChip, str]] = set()
        while rows and seen.isdisjoint(wired[rows[0]].values()):
            seen.update(wired[rows.pop(0)].values())
        repeats = sum(not seen.isdisjoint(wired[n].values()) for n in rows)
        if "address" in chip.table and repeats >= max(_FEWEST_ROWS_OF_A_TWIN, len(rows) / 2):
            twin = chips.find(chip.table | {"bus": 2})
            for n in rows:
                wired[n] = {color: (twin, output) for color, (_, output) in wired[n].items()}
            notes.append(
                f"The outputs of the chip at {chip.table['address']:#04x} start over on line {records[rows[0]].line}, "
                "so from there on it is taken for a second chip, on bus 2. If that is wrong, add a bus column."
            )


_part = cache(chip_type)


@cache
def _outputs_by_register(part: type[Chip]) -> dict[int, str]:
    """The registers of a second bank count from 0x100."""
    chip = part(name="")
    numbers = [0x100 * bank + register for bank, (registers, _) in enumerate(part.pwm_banks) for register in registers]
    return {numbers[place]: name for n, name in enumerate(part.outputs) for place, _ in chip.pwm_places(n)}
