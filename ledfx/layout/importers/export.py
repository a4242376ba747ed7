"""A layout as a sheet, which `sheet.py` reads back."""

import csv
import io
import json
import re

from ledfx.chips.chip import Chip
from ledfx.errors import InputError
from ledfx.layout.importers.cells import guarded
from ledfx.layout.model import Layout
from ledfx.layout.schema import COLORS, Pixel
from ledfx.layout.writing import chip_table, inline_keys
from ledfx.parsing.tables import Table
from ledfx.parsing.toml_text import toml_value

_COLUMNS = (
    *("led", "key", "x", "y", "width", "height", "chip", *COLORS, "device", "device_index", "tags", "white_balance"),
    *("type", "bus", "address", "chip_settings", "board_settings"),
)


def sheet_bytes(layout: Layout, separator: str = ",") -> bytes:
    """A row for each pixel, with its chip or device. All else is in the first row's `board_settings`."""
    if layout.remotes:
        raise InputError("a sheet has no columns for remotes; `ledfx layout show --json` gives the whole layout")
    chip_cells = {chip.name: _chip_cells(chip) for chip in layout.chips}
    rows: list[Table] = []
    owners: dict[str, None] = {}
    for led, pixel in enumerate(layout.pixel_tables):
        if pixel.device:
            rows.append(
                {"led": led, "device": guarded(pixel.device), "device_index": pixel.index} | _pixel_cells(pixel, "")
            )
            continue
        owner = str(pixel.r or pixel.w).rpartition(".")[0]
        owners[owner] = None
        rows.append({"led": led} | _pixel_cells(pixel, owner) | chip_cells[owner])
    board = {key: value for key, value in layout.to_table().items() if key not in ("format", "chip", "pixel")}
    if list(owners) != list(chip_cells):
        board["chip"] = [{"name": chip.name} if chip.name in owners else chip_table(chip) for chip in layout.chips]
    rows[0]["board_settings"] = inline_keys(board)
    text = io.StringIO()
    columns = [name for name in _COLUMNS if any(row.get(name) not in (None, "") for row in rows)]
    writer = csv.DictWriter(text, columns, delimiter=separator, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")  # Excel needs the mark


def _chip_cells(chip: Chip) -> Table:
    settings = chip_table(chip)
    cells = {column: guarded(str(settings.pop(column, ""))) for column in ("name", "type", "bus")}
    address = f"0x{settings.pop('address'):02X}"
    return cells | {"chip": cells["name"], "address": address, "chip_settings": inline_keys(settings)}


def _pixel_cells(pixel: Pixel, owner: str) -> Table:
    cells: Table = {"key": guarded(pixel.key or "")}
    for name in ("x", "y", "width", "height"):
        if (number := getattr(pixel, name)) is not None:
            cells[name] = toml_value(number)
    for color in COLORS:
        chip, _, output = (getattr(pixel, color) or "").rpartition(".")
        cells[color] = output if chip in (owner, "") else guarded(f"{chip}.{output}")
    words = all(re.fullmatch(r"[\w-]+", tag) for tag in pixel.tags)
    cells["tags"] = guarded(" ".join(pixel.tags) if words else json.dumps(pixel.tags, ensure_ascii=False))
    cells["white_balance"] = " ".join(map(toml_value, pixel.white_balance or ()))
    return cells
