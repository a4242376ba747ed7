"""Telling by its content which tool a file is from."""

import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ledfx.chips import chip_type
from ledfx.chips.chip import Chip
from ledfx.errors import InputError, plural
from ledfx.layout.importers.fastled import import_screenmap, screenmap_strips
from ledfx.layout.importers.imported import Imported, ImportOptions
from ledfx.layout.importers.kle import import_kle, is_kle
from ledfx.layout.importers.loose_json import parse_loose_json
from ledfx.layout.importers.points import import_points
from ledfx.layout.importers.qmk import import_qmk, is_qmk
from ledfx.layout.importers.sheet import import_sheet
from ledfx.layout.importers.wiring import wire_in_order
from ledfx.layout.importers.wled import import_ledmap, refuse_gap_file
from ledfx.layout.importers.xlights import import_xmodel
from ledfx.layout.schema import DEVICE_TABLES
from ledfx.parsing.files import MAX_TEXT_BYTES, read_text
from ledfx.parsing.tables import fold_keys

MAX_BOARD_BYTES = 100_000_000

_KNOWN = (
    "a KiCad or Eagle board, a QMK keyboard, a CSV or TSV sheet, KLE or VIA JSON, a WLED ledmap, an xLights model, "
    "or a map from FastLED, Pixelblaze or Fadecandy"
)
_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_OLD_EAGLE = (b"\x10\x00", b"\x10\x80")
_BOARD = re.compile(r"\s*+(?:\(\s*+kicad_pcb\b|(?:<[?!].{0,2000}?)?<eagle\b)", re.DOTALL)
_POSITION_FILE = re.compile(r"(?im)^(?=.*\b(?:ref|designator)\b)(?=.*\b(?:pos|mid).?x\b).*\b(?:side|layer)\b")
_HEADER_WITHIN = 4000
_NOT_A_BOARD = re.compile(r'\((?:kicad_\w+|footprint|module|export)\b|EESchema|\{\s*"board"\s*:\s*\{\s*"(?:3d|design)')
_LEADING_COMMENTS = re.compile(r"(?:\s++|//[^\n]*+|/\*.*?\*/)*+", re.DOTALL)


def import_path(path: Path, chip: str | None = None, order: str | None = None, **more: Any) -> Imported:
    """A wired layout. The other arguments are the fields of `ImportOptions`, for what the file does not say."""
    options = ImportOptions(chip, order, **more)
    part = None if chip is None else chip_type(chip)
    text = None if is_qmk(path) else _read(path)
    if text is not None and _BOARD.match(text):
        return _import_board(text, options)
    if options.anode or options.settings:
        raise InputError("--anode and --set are for a KiCad or Eagle board, which this is not")
    if text is not None and _POSITION_FILE.search(text, 0, _HEADER_WITHIN):
        from ledfx.layout.importers.pcb.position_file import import_position_file

        imported = import_position_file(text, options)
    elif options.side or options.keys:
        raise InputError("--side and --keys are for a circuit board or its position file, which this is not")
    else:
        imported = import_qmk(path) if text is None else _import_text(text, part)
    return _wired(imported, part, options)


def _wired(imported: Imported, part: type[Chip] | None, options: ImportOptions) -> Imported:
    if chips := imported.table.get("chip"):
        if options.order or options.buses or (part and all(chip_type(table["type"]) is not part for table in chips)):
            imported.notes.append("The file has its own wiring, which --bus, --chip and --order do not change.")
        return imported
    if any(imported.table.get(kind) for kind in DEVICE_TABLES):
        if part or options.order or options.buses:
            imported.notes.append(
                "Its LEDs are on a device of their own, which --bus, --chip and --order do not change."
            )
        return imported
    if part is None:
        count = sum(map(bool, imported.table["pixel"]))
        raise InputError(
            f"it gives the positions of {plural(count, 'LED')}, but no wiring; "
            "add --chip TYPE, such as --chip IS31FL3733A, to wire them in order",
            code="no_chip_type",
        )
    return wire_in_order(imported, part, options.order or "rgb", options.buses)


def _read(path: Path) -> str:
    try:
        text = read_text(path, MAX_BOARD_BYTES)
    except InputError:
        _refuse_binary(path)
        raise
    if len(text) > MAX_TEXT_BYTES and not _BOARD.match(text):
        raise InputError(f"larger than the limit of {MAX_TEXT_BYTES // 1_000_000} MB for a text file")
    return text


def _refuse_binary(path: Path) -> None:
    """Name the kinds of file that people try."""
    start = b""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(4)
    if start in _WORKBOOKS:
        raise InputError(
            "this is a workbook or an archive; save the sheet as CSV, or unpack the board, and import that"
        ) from None
    if start[:2] in _OLD_EAGLE:
        raise InputError("this looks like a board of Eagle 5 or older; save it with a later Eagle, as XML") from None


def _import_board(text: str, options: ImportOptions) -> Imported:
    from ledfx.layout.importers.pcb.board import import_board
    from ledfx.layout.importers.pcb.eagle import read_eagle
    from ledfx.layout.importers.pcb.kicad import read_kicad

    return import_board(read_kicad(text) if text.lstrip().startswith("(") else read_eagle(_parse_xml(text)), options)


def _parse_xml(text: str) -> ElementTree.Element:
    if "<!ENTITY" in text:
        raise InputError("this XML defines entities, which no board or model does")
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML: {error}") from None


def _import_text(text: str, part: type[Chip] | None) -> Imported:
    text = re.sub(r"(?m)^```\w*$", "", text)  # as copied from a web page or a chat
    text = unicodedata.normalize("NFC", text)  # so that a name is the same however its accents were typed
    start = _LEADING_COMMENTS.sub("", text, count=1)
    if not start:
        raise InputError(f"it is empty; expected {_KNOWN}")
    if _NOT_A_BOARD.match(start):
        raise InputError("this is another of KiCad's files; import the board, which is the .kicad_pcb file")
    if start.startswith("PCBNEW-BOARD"):
        raise InputError("this board is older than KiCad 4; save it with a later KiCad, as a .kicad_pcb file")
    if re.match(r"function\b[\w ]*\(", start):
        raise InputError("this is a program that makes a Pixelblaze map; run it, and import the list that it returns")
    if re.search(r"(?m)^(?:\[\[(?:pixel|chip)\]\]|pixel *= *\[)", start):
        raise InputError("this is a layout already; use it with --layout")
    if re.match(r"<[?!]|<[\w:]+(?:>\s*<|\s+[\w:]+\s*=)", start):
        return import_xmodel(_parse_xml(text))
    if start[0] == "{" or re.match(r"\[\s*+(?:[-\[\]{\"'/\d]|null|\Z)", start):
        return _import_json(parse_loose_json(text))
    return import_sheet(text, part)


def _import_json(data: object) -> Imported:
    if isinstance(data, dict):
        keys = fold_keys(data)
        if strips := screenmap_strips(keys):
            return import_screenmap(strips)
        if "map" in keys and not _is_nested(keys["map"]):
            return import_ledmap(keys)
        layouts = keys.get("layouts")
        rows = fold_keys(layouts).get("keymap") if isinstance(layouts, dict) else None
        if is_kle(rows):
            return import_kle([{"name": keys.get("name")}, *rows])
        lists = [value for value in data.values() if _is_nested(value)]
        if len(lists) == 1:
            data = lists[0]
    if is_kle(data):
        return import_kle(data)
    if isinstance(data, list) and (not data or _is_nested(data)):
        return import_points(data)
    if isinstance(data, list):
        refuse_gap_file(data)
        raise InputError('a bare list has no positions; if these are LED numbers, write {"width": N, "map": [...]}')
    raise InputError(f"this JSON is no map that ledfx knows; expected {_KNOWN}")


def _is_nested(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(entry, list | dict) for entry in value)
