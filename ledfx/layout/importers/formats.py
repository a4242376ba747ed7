"""Telling by its content which tool a file is from."""

import re
import unicodedata
from pathlib import Path

from ledfx.chips import chip_type
from ledfx.chips.chip import Chip
from ledfx.errors import InputError, plural
from ledfx.layout.importers.fastled import import_screenmap, screenmap_strips
from ledfx.layout.importers.imported import Imported
from ledfx.layout.importers.kle import import_kle, is_kle
from ledfx.layout.importers.loose_json import parse_loose_json
from ledfx.layout.importers.points import import_points
from ledfx.layout.importers.qmk import import_qmk, is_qmk
from ledfx.layout.importers.sheet import import_sheet
from ledfx.layout.importers.wiring import wire_in_order
from ledfx.layout.importers.wled import import_ledmap
from ledfx.layout.importers.xlights import import_xmodel
from ledfx.layout.schema import DEVICE_TABLES
from ledfx.parsing.files import read_text
from ledfx.parsing.tables import fold_keys

_KNOWN = (
    "a QMK keyboard, a CSV or TSV sheet, KLE or VIA JSON, a WLED ledmap, an xLights model, "
    "or a map from FastLED, Pixelblaze or Fadecandy"
)
_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_LEADING_COMMENTS = re.compile(r"(?:\s++|//[^\n]*+|/\*.*?\*/)*+", re.DOTALL)


def import_path(path: Path, chip: str | None = None, order: str | None = None) -> Imported:
    """A wired layout. `chip` and `order` say how, where the file does not."""
    part = None if chip is None else chip_type(chip)
    imported = import_qmk(path) if is_qmk(path) else _import_text(_read(path), part)
    if chips := imported.table.get("chip"):
        if order or (part and all(chip_type(table["type"]) is not part for table in chips)):
            imported.notes.append("The file has its own wiring, which --chip and --order do not change.")
        return imported
    if any(imported.table.get(kind) for kind in DEVICE_TABLES):
        if part or order:
            imported.notes.append("Its LEDs are on a device of their own, which --chip and --order do not change.")
        return imported
    if part is None:
        count = sum(map(bool, imported.table["pixel"]))
        raise InputError(
            f"it gives the positions of {plural(count, 'LED')}, but no wiring; "
            "add --chip TYPE, such as --chip IS31FL3733A, to wire them in order",
            code="no_chip_type",
        )
    return wire_in_order(imported, part, order or "rgb")


def _read(path: Path) -> str:
    try:
        return read_text(path)
    except InputError:
        if _is_workbook(path):
            raise InputError("this is a workbook or an archive; save the sheet as CSV and import that") from None
        raise


def _is_workbook(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) in _WORKBOOKS
    except OSError:
        return False


def _import_text(text: str, part: type[Chip] | None) -> Imported:
    text = re.sub(r"(?m)^```\w*$", "", text)  # as copied from a web page or a chat
    text = unicodedata.normalize("NFC", text)  # so that a name is the same however its accents were typed
    start = _LEADING_COMMENTS.sub("", text, count=1)
    if not start:
        raise InputError(f"it is empty; expected {_KNOWN}")
    if re.match(r"function\b[\w ]*\(", start):
        raise InputError("this is a program that makes a Pixelblaze map; run it, and import the list that it returns")
    if re.search(r"(?m)^(?:\[\[(?:pixel|chip)\]\]|pixel *= *\[)", start):
        raise InputError("this is a layout already; use it with --layout")
    if re.match(r"<[?!]|<[\w:]+(?:>\s*<|\s+[\w:]+\s*=)", start):
        return import_xmodel(text)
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
        raise InputError('a bare list has no positions; if these are LED numbers, write {"width": N, "map": [...]}')
    raise InputError(f"this JSON is no map that ledfx knows; expected {_KNOWN}")


def _is_nested(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(entry, list | dict) for entry in value)
