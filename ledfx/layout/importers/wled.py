"""WLED's `ledmap.json`: for each cell of a grid, the number of the LED in it."""

from collections.abc import Iterable

from ledfx.errors import InputError, abridged, at, check_limit, shorten
from ledfx.layout.importers.imported import Imported
from ledfx.layout.importers.positions import coordinate, in_led_order
from ledfx.layout.schema import MAX_PIXELS
from ledfx.parsing.tables import Table

_UNSIGNED_GAP = 0xFFFF
_MAX_CELLS = 1 << 20


def import_ledmap(ledmap: Table) -> Imported:
    entries = ledmap["map"]
    if not isinstance(entries, list) or len(entries) > _MAX_CELLS:
        raise InputError(f'"map": expected a list of at most {_MAX_CELLS} LED numbers, not {shorten(entries)}')
    refuse_gap_file(entries)
    notes: list[str] = []
    width = _width(ledmap, len(entries), notes)
    cells = []
    for place, entry in enumerate(entries):
        with at(f'"map": entry {place + 1}'):
            led = -1 if entry is None else _whole(entry)
            if led >= 0 and led != _UNSIGNED_GAP:
                cells.append((led, place % width, place // width))
        check_limit(len(cells), MAX_PIXELS, "pixels")
    name = ledmap.get("n")
    return Imported({"name": name if isinstance(name, str) else None, "pixel": numbered_cells(cells, notes)}, notes)


def refuse_gap_file(entries: list[object]) -> None:
    """WLED's `2d-gaps.json` looks like a ledmap, but has only -1, 0 and 1."""
    if all(entry in (-1, 0, 1) for entry in entries) and entries.count(1) > 1:
        raise InputError(
            "this is a WLED gap file, which says which cells have an LED, but not in what order they are wired; "
            "import a ledmap, which has each LED's number, or find the LEDs with `ledfx layout map`"
        )


def numbered_cells(cells: Iterable[tuple[int, int, int]], notes: list[str], first: int = 0) -> list[Table]:
    """Pixels in LED order, from each one's number, column and row."""
    pixels: dict[int, Table] = {}
    repeated: dict[int, None] = {}
    for led, x, y in cells:
        if led in pixels:
            repeated[led] = None
        pixels.setdefault(led, {"x": x, "y": y})
    if repeated:
        notes.append(f"LEDs that the map names more than once are at their first place: {abridged(list(repeated))}.")
    return in_led_order(pixels, notes, first)


def _width(ledmap: Table, count: int, notes: list[str]) -> int:
    sides = []
    for key in ("width", "height"):
        with at(f'"{key}"'):
            sides.append(_whole(ledmap.get(key) or 0))
            if sides[-1] < 0:
                raise InputError(f"expected a number above 0, not {sides[-1]}")
    width, height = sides
    if width and height and width * height != count:
        notes.append(f"The map has {count} entries, not {width} × {height}. They are read in rows of {width}.")
    if not width and not height:
        notes.append('The map states no width, so it is one row. If it is a grid, add "width" to it and import again.')
    return width or -(-count // (height or 1))


def _whole(value: object) -> int:
    number = coordinate(value)
    if not number.is_integer():
        raise InputError(f"expected a whole number, not {shorten(value)}")
    return int(number)
