"""The file that tells an assembler where each part goes: KiCad's `.pos` and its CSV form. It has no nets."""

import re
from collections.abc import Sequence

from ledfx.errors import InputError, at, check_limit
from ledfx.layout.importers.cells import Numbers, read_rows
from ledfx.layout.importers.imported import Imported, ImportOptions
from ledfx.layout.importers.pcb.parts import MAX_PARTS, Component, in_order, references
from ledfx.layout.importers.pcb.placing import place_leds
from ledfx.layout.importers.positions import check_count

_HEADINGS = {
    "ref": "ref reference designator",
    "value": "val value comment",
    "footprint": "package footprint",
    "x": "posx midx",
    "y": "posy midy",
    "degrees": "rot rotation",
    "side": "side layer",
}
_MEANINGS = {word: name for name, words in _HEADINGS.items() for word in words.split()}


def import_position_file(text: str, options: ImportOptions) -> Imported:
    notes: list[str] = []
    parts = in_order(_read_parts(text))
    backs = [part for part in parts if part.on_back]
    fronts = [part for part in parts if not part.on_back]
    if backs and _are_negative(backs) and not (fronts and _are_negative(fronts)):
        notes.append("The file is taken to have KiCad's negative x for parts on the back.")
        for part in backs:
            part.position = -part.position.conjugate()
    leds = [part for part in parts if part.kind == "led"]
    leds = leds or [part for part in parts if part.kind == "switch" and "RGB" in part.description.upper()]
    leds = leds or [part for part in parts if part.kind == "unknown" and part.prefix == "D"]
    if not leds:
        raise InputError("none of its parts is an LED, by its reference, value or package; is this the other side?")
    rgb = [led for led in leds if "RGB" in led.description.upper()]
    if len(leds) / 2 < len(rgb) < len(leds):
        notes.append(f"LEDs that are not RGB are left out: {references(in_order({*leds} - {*rgb}))}.")
        leds = rgb
    check_count(leds)
    notes.append(
        f"{len(leds)} of its {len(parts)} parts are taken for LEDs, in the order of their references. "
        "The board file would give their wiring too."
    )
    return Imported({"pixel": place_leds(leds, parts, options, notes)}, notes)


def _are_negative(parts: Sequence[Component]) -> bool:
    return all(part.position.real < 0 for part in parts)


def _columns(cells: Sequence[str]) -> dict[str, int]:
    words = (re.sub(r"\(.*\)|[^a-z]", "", cell[:60].lower()) for cell in cells)
    return {_MEANINGS[word]: place for place, word in enumerate(words) if word in _MEANINGS}


def _is_header(cells: Sequence[str]) -> bool:
    return _columns(cells).keys() >= {"ref", "x", "y"}


def _pos_cells(line: str) -> list[str]:
    """A part with no value has nothing but spaces in that column."""
    cells = line.split()
    if len(cells) == 6 and cells[-1].isalpha():
        cells.insert(1, "")
    return cells


def _read_parts(text: str) -> list[Component]:
    scale = 25.4 if re.search(r"(?im)^## *Unit *= *inch", text) else 1
    # A .pos file has its headings in a comment, and spaces between its columns.
    if re.search(r"(?im)^#\s?Ref\s+Val", text):
        lines = re.sub(r"(?im)^#\s?(?=Ref\s)|^#.*", "", text).splitlines()
        text = "\n".join("\t".join(_pos_cells(line)) for line in lines)
    rows, separator = read_rows(text, _is_header)
    header = next((row for row in rows if _is_header(row.cells)), None)
    if header is None:
        raise InputError("a position file needs the headings Ref, PosX and PosY")
    columns = _columns(header.cells)
    rows = [row for row in rows if row.line > header.line and row.cells != header.cells and any(row.cells[1:])]
    check_limit(len(rows), MAX_PARTS, "parts")
    records = [{name: "".join(row.cells[place : place + 1]) for name, place in columns.items()} for row in rows]
    numbers = Numbers((record[axis] for record in records for axis in "xy"), separator)
    parts = []
    for row, record in zip(rows, records, strict=True):
        with at(f"line {row.line}"):
            if len(row.cells) <= max(columns.values()):
                raise InputError("it has fewer cells than the header; is the file cut short?")
            x, y, degrees = (_number(record, name, numbers) for name in ("x", "y", "degrees"))
        position = complex(x, -y) * scale  # its y grows upward
        on_back = record.get("side", "").lower().startswith("b")
        value, footprint = record.get("value", ""), record.get("footprint", "")
        parts.append(Component(record["ref"], value, footprint, position, on_back, degrees=degrees))
    return parts


def _number(record: dict[str, str], name: str, numbers: Numbers) -> float:
    with at(name):
        return numbers.read(record.get(name, "0"))
