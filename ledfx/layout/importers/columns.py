"""What each column of a sheet holds: by its heading or, in a sheet with none, by its cells."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ledfx.errors import InputError
from ledfx.layout.importers.cells import is_blank, is_number, is_output, whole_number
from ledfx.layout.schema import COLORS

_COLOR_WORDS = {"r": "r red", "g": "g green", "b": "b blue", "w": "w white mono output out"}
_HEADINGS = {
    **{
        axis: f"{axis} pos{axis} {axis}pos position{axis} {axis}position {axis}coord {axis}coordinate {axis}mm "
        f"mid{axis} center{axis} centre{axis} led{axis}"
        for axis in "xyz"
    },
    "column": "column col",
    "row": "row",
    "led": "led index ledindex lednumber ledno ledid pixel pixelindex number no nr idx id i n #",
    "key": "key keylabel keyname keycode label legend name",
    "tags": "tags tag group zone",
    "flags": "flags",
    "width": "width",
    "height": "height h",
    "white_balance": "whitebalance",
    "chip": "chip chipname driver ic",
    "type": "type chiptype drivertype part",
    "address": "address addr chipaddress i2caddress i2caddr",
    "bus": "bus i2cbus",
    "device_index": "deviceindex",
    "device": "device",
    "chip_settings": "chipsettings",
    "board_settings": "boardsettings",
    **{
        color: " ".join(word + ending for word in words.split() for ending in ("", "output", "out", "pin", "channel"))
        for color, words in _COLOR_WORDS.items()
    },
    **{
        f"{color}_reg": " ".join(word + ending for word in words.split() for ending in ("reg", "register"))
        for color, words in _COLOR_WORDS.items()
    },
}
_HEADINGS["w_reg"] += " reg register"
_MEANINGS = {word: (name, rank) for name, words in _HEADINGS.items() for rank, word in enumerate(words.split())}
OUTPUT_COLUMNS = (*COLORS, *(f"{color}_reg" for color in COLORS))


def _meaning(heading: str) -> tuple[str, int] | None:
    word = re.sub(r"\(.*\)|\[.*\]|[^a-z0-9#]", "", heading[:60].casefold())
    return _MEANINGS.get(word.strip("#") or word)


def is_header(cells: Sequence[str]) -> bool:
    names = {meaning[0] for meaning in map(_meaning, cells) if meaning}
    places = "x" in names or {"column", "row"} <= names or not names.isdisjoint(OUTPUT_COLUMNS)
    return places and len(names) >= 2 and not any(map(is_number, cells))


def named_columns(headings: Sequence[str]) -> dict[str, int]:
    """Each column's place. Of `key` and `name`, the heading that says it best wins."""
    best: dict[str, tuple[int, int]] = {}
    for place, heading in enumerate(headings):
        if meaning := _meaning(heading):
            name, rank = meaning
            if name in best and best[name][0] == rank:
                raise InputError(f"two columns are headed {heading!r}; remove or rename one")
            best[name] = min(best.get(name, (rank, place)), (rank, place))
    columns = {name: place for name, (_, place) in best.items()}
    for cell, axis in (("column", "x"), ("row", "y")):
        if cell in columns and "x" not in best:
            columns[axis] = columns[cell]
        columns.pop(cell, None)
    if "height" in columns and "w" in columns and "width" not in columns and headings[columns["height"]] in "hH":
        columns["width"] = columns.pop("w")
    return columns


def guessed_columns(rows: Sequence[Sequence[str]], title: Sequence[str]) -> dict[str, int]:
    """Numbers are `x y z`, but for an LED number; outputs are `r g b w`; text is a key or a chip.

    The `title` is the line above the rows. It is no header that we know, but what it does say wins over a guess.
    """
    cells = [[row[place] for row in rows if place < len(row)] for place in range(max(map(len, rows)))]
    kinds = [_kind(column) for column in cells]
    numbers, outputs, texts = ([n for n, kind in enumerate(kinds) if kind == of] for of in ("number", "output", "text"))
    columns = {kind: place for place, kind in enumerate(kinds) if kind in ("type", "address")}
    headings = dict(enumerate(title)) if sum(map(bool, title)) > 1 else {}
    said = {meaning[0]: n for n in reversed(numbers) if (meaning := _meaning(headings.get(n, "")))}
    if "led" in said:
        columns["led"] = numbers.pop(numbers.index(said["led"]))
    elif len(numbers) > 2 and numbers[0] not in said.values() and _numbers_leds([cells[n] for n in numbers]):
        columns["led"] = numbers.pop(0)
    if [headings.get(n, "").lower() for n in numbers] == ["v", "u"] or numbers[:1] == [said.get("y", said.get("row"))]:
        numbers[:2] = numbers[1::-1]
    if len(numbers) not in ((0, 2, 3) if outputs else (2, 3)) or len(outputs) not in (0, 1, 3, 4):
        raise InputError("cannot tell what its columns hold; put a header above them, such as x,y or key,x,y,r,g,b")
    columns |= zip("xyz", numbers, strict=False)
    columns |= zip("w" if len(outputs) == 1 else COLORS, outputs, strict=False)
    for place in texts:
        names_a_chip = outputs and place + 1 in (outputs[0], columns.get("type"), columns.get("address"))
        repeats = len(set(cells[place])) <= max(1, len(rows) / 2)
        columns.setdefault("chip" if names_a_chip and repeats else "key", place)
    return columns


def _kind(column: Sequence[str]) -> str | None:
    """What most of the cells are, so that one slip is reported on its own line."""
    kinds = [_cell_kind(cell) for cell in column if not is_blank(cell)]
    if kinds.count("text") > max(1, len(kinds) / 4):  # many keys are named by a digit
        return "text"
    return max(dict.fromkeys(kinds), key=kinds.count, default=None)


def _cell_kind(cell: str) -> str:
    if is_number(cell):
        return "number"
    if cell.upper().startswith(("IS31", "0X")):
        return "type" if cell[0] in "Ii" else "address"
    return "output" if is_output(cell) else "text"


def _numbers_leds(columns: Sequence[Sequence[str]]) -> bool:
    """Whether the first column counts up from 0 or 1. It may skip LEDs, if the others are plainly the positions."""
    numbers = [number for cell in columns[0] if (number := whole_number(cell)) is not None]
    if len(numbers) < len(columns[0]) or numbers[0] > 1:
        return False
    steps = {after - before for before, after in pairwise(numbers)}
    varying = sum(len(set(column)) > 1 for column in columns[1:])
    if steps <= {1}:
        return varying > 0
    return min(steps) == 1 and varying > 1
