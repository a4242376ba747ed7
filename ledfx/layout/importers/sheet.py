"""CSV and TSV: a row for each LED, or a picture of the board with an LED's number in each cell."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest

import msgspec

from ledfx.chips.chip import Chip
from ledfx.errors import InputError, abridged, at, shorten
from ledfx.layout.importers.cells import (
    Numbers,
    Row,
    is_blank,
    is_number,
    is_output,
    read_rows,
    unguarded,
    whole_number,
)
from ledfx.layout.importers.columns import OUTPUT_COLUMNS, guessed_columns, is_header, named_columns
from ledfx.layout.importers.imported import Imported
from ledfx.layout.importers.positions import check_count, flat_view, in_led_order
from ledfx.layout.importers.qmk.constants import FLAGS
from ledfx.layout.importers.sheet_wiring import Record, wire_from_columns
from ledfx.layout.importers.wled import numbered_cells
from ledfx.layout.schema import MAX_PIXELS, Pixel
from ledfx.parsing.tables import Table, convert

_NUMBERS = ("x", "y", "z", "width", "height")
_HEADER_WITHIN_ROWS = 60
_UNIT = re.compile(r"(?i)[(\[]?(?:[mc]?m|in|inch|inches|mils?|px|u|units?)[)\]]?")


def import_sheet(text: str, part: type[Chip] | None) -> Imported:
    """Read a CSV or TSV file as a layout. `part` is for wiring columns that name no chip type."""
    rows, separator = read_rows(text, is_header)
    notes: list[str] = []
    header = next((row for row in rows[:_HEADER_WITHIN_ROWS] if is_header(row.cells)), None)
    if header:
        rows = [row for row in rows if row.line > header.line and row.cells != header.cells and not _is_remark(row)]
        check_count(rows)
        columns = _headed_columns(header, rows, notes)
    else:
        rows, title = _without_titles(rows, notes)
        if pixels := _number_picture(rows, notes):
            return Imported({"pixel": pixels}, notes)
        columns = guessed_columns([row.cells for row in rows], title)
        notes.append(
            "The sheet has no header that names x and y. "
            f"Its columns are read as: {', '.join(sorted(columns, key=columns.__getitem__))}."
        )
    records = [
        Record(row.line, {name: row.cells[place] for name, place in columns.items() if place < len(row.cells)})
        for row in rows
    ]
    leds = _led_numbers(records, notes)
    records = [record for _, record in sorted(zip(leds, records, strict=True))]
    pixels = _pixels(records, separator, notes)
    if any(record.get(name) for record in records for name in (*OUTPUT_COLUMNS, "device_index")):
        return Imported(wire_from_columns(records, pixels, part, notes), notes)
    if not any(record.get("x") for record in records):
        raise InputError("it has neither positions nor outputs")
    if unused := [name for name in ("chip", "type", "address", "bus") if any(record.get(name) for record in records)]:
        notes.append(f"The sheet names no outputs, so these columns are left out: {abridged(unused)}.")
    by_number = dict(zip(sorted(leds), pixels, strict=True))
    return Imported({"pixel": in_led_order(by_number, notes, first=min(1, *leds))}, notes)


def _is_remark(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    if re.fullmatch(r"(?i)(?:grand )?total:?", filled[0]):
        return True
    if all(_UNIT.fullmatch(cell) or is_blank(cell) for cell in filled):
        return not all(map(is_blank, filled))
    return bool(re.match(r"#\s*\w|//", filled[0])) and (len(filled) == 1 or not any(map(is_number, filled)))


def _headed_columns(header: Row, rows: Sequence[Row], notes: list[str]) -> dict[str, int]:
    with at(f"line {header.line}"):
        columns = named_columns(header.cells)
    last = max(place for place, heading in enumerate(header.cells) if heading)
    for row in rows:
        if any(map(is_number, row.cells[last + 1 :])):
            raise InputError(
                f"line {row.line}: it has more cells than the header; "
                "where commas separate cells, write decimals with a point or in quotes"
            )
    if unused := [shorten(cell) for place, cell in enumerate(header.cells) if cell and place not in columns.values()]:
        notes.append(f"Columns that are left out: {abridged(unused)}.")
    return columns


def _without_titles(rows: Sequence[Row], notes: list[str]) -> tuple[list[Row], list[str]]:
    """The rows of data, and the cells of the line above them."""
    rows = [row for row in rows if not _is_remark(row)]
    start = next((n for n, row in enumerate(rows[:_HEADER_WITHIN_ROWS]) if _is_data(row)), None)
    if start is None:
        raise InputError("found no positions in it; a sheet needs a row for each LED, with x and y columns")
    while start and _is_shaped_like(rows[start - 1], rows[start]):
        start -= 1
    if start:
        notes.append(f"The lines above line {rows[start].line} are taken for a title.")
    return rows[start:], rows[start - 1].cells if start else []


def _is_shaped_like(row: Row, data: Row) -> bool:
    """A first row with a slip in it must not pass for a title, which would move every LED by one."""
    pairs = list(zip_longest(row.cells, data.cells, fillvalue=""))
    share_a_number_column = any(is_number(a) and is_number(b) for a, b in pairs)
    same_cells_filled = all(bool(a) == bool(b) for a, b in pairs)
    return share_a_number_column and same_cells_filled


def _is_data(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return sum(map(is_number, filled)) >= min(2, len(filled)) or any(map(is_output, filled))


def _number_picture(rows: Sequence[Row], notes: list[str]) -> list[Table] | None:
    """Pixels, if the cells are LED numbers: all different, nearly all there, and in more columns than x, y and z."""
    cells: list[tuple[int, int, int]] = []
    for row in rows:
        if len(cells) > MAX_PIXELS:
            return None
        for x, cell in enumerate(row.cells):
            if (led := whole_number(cell)) is not None:
                cells.append((led, x, row.line - rows[0].line))
            elif not is_blank(cell) and cell != "-1":
                return None
    leds = {led for led, _, _ in cells}
    if len({x for _, x, _ in cells}) < 4 or len(leds) < len(cells) or max(leds) > 2 * len(leds):
        return None
    notes.append("The sheet is read as a picture of the board, with an LED's number in each cell.")
    return numbered_cells(cells, notes, first=min(1, *leds))


def _led_numbers(records: Sequence[Record], notes: list[str]) -> list[int]:
    lines: dict[int, int] = {}
    for record in records:
        led = whole_number(re.sub(r"(?i)^(?:LED|D) ?", "", record.get("led")))
        if led is None or led in lines:
            if any(other.get("led") for other in records):
                notes.append(f"Line {record.line} has no LED number of its own, so the LEDs are in the rows' order.")
            return list(range(len(records)))
        lines[led] = record.line
    return list(lines)


def _pixels(records: Sequence[Record], separator: str, notes: list[str]) -> list[Table]:
    numbers = Numbers((record.get(name) for record in records for name in _NUMBERS), separator)
    axes = [axis for axis in "xyz" if any(record.get(axis) for record in records)]
    points, pixels = [], []
    for record in records:
        with at(f"line {record.line}"):
            values = {}
            for name in _NUMBERS:
                if name in axes or record.get(name):
                    with at(name):
                        values[name] = numbers.read(record.cells.get(name, ""))
            points.append([values.pop(axis, 0) for axis in "xyz"])
            pixels.append({name: size for name, size in values.items() if size} | _labels(record))
            convert(pixels[-1] | {"x": 0}, Pixel)
    if not axes:
        side = math.ceil(math.sqrt(len(records)))
        points = [[n % side, n // side] for n in range(len(records))]
        notes.append(f"The sheet has no positions, so the LEDs are laid out in rows of {side}.")
    view = flat_view(points, notes).tolist()
    return [pixel | {"x": x, "y": y} for pixel, (x, y) in zip(pixels, view, strict=True)]


def _labels(record: Record) -> Table:
    flags = whole_number(record.get("flags")) or 0
    tags = _tags(unguarded(record.cells.get("tags", ""))) + [tag for tag, bit in FLAGS.items() if flags & bit]
    balance = re.findall(r"[^\s;|]+", unguarded(record.get("white_balance")))
    return {
        "key": unguarded(record.cells.get("key", "")) or None,
        "tags": tags,
        "white_balance": [share.strip(",").replace(",", ".") for share in balance] or None,
    }


def _tags(cell: str) -> list[str]:
    """Words, or a JSON list where a tag is more than a word."""
    with suppress(msgspec.DecodeError):
        return msgspec.json.decode(cell, type=list[str])
    return re.findall(r"[^\s,;|]+", cell)
