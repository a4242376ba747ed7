"""keyboard-layout-editor.com's rows of keys. VIA and Vial use them too, with switch positions for legends."""

import cmath
import html
import math
import re
from collections.abc import Iterator
from typing import NamedTuple, TypeGuard

from ledfx.errors import InputError, at, check_limit, shorten
from ledfx.layout.importers.imported import Imported
from ledfx.layout.importers.national import WORDS, names_by_place
from ledfx.layout.importers.positions import check_count, coordinate
from ledfx.layout.schema import MAX_PIXELS
from ledfx.model.keynames import key_label
from ledfx.parsing.tables import Table, fold_keys

_PAIR = re.compile(r"\s*(\d+)\s*,\s*(\d+)\s*")
_NUMBER = re.compile(r"\s*[-+]?\.?\d[-+.\deE]*\s*")
_VIA_OPTION = 3  # the legend that holds "group,choice"
_MAX_LEGEND = 1000
_WITH_A_TWIN = ("LShift", "LCtrl", "LAlt", "LWin")
_ON_THE_NUMPAD = {"Slash": "NumpadSlash", "Minus": "NumpadMinus", "Enter": "NumpadEnter", "Period": "NumpadPeriod"}
_ON_THE_NUMPAD |= {"Equal": "NumpadEqual"} | {digit: f"Numpad{digit}" for digit in "0123456789"}


class _KleKey(NamedTuple):
    centre: complex
    width: float
    height: float
    legends: list[str]


def is_kle(data: object) -> TypeGuard[list[object]]:
    rows = [row for row in data if isinstance(row, list)] if isinstance(data, list) else []
    texts = [item for row in rows for item in row if isinstance(item, str)]
    if any(isinstance(item, int | float) for row in rows for item in row):
        return False
    # Points whose numbers are in quotes are no keyboard. A keypad has each digit once.
    quoted_points = all(len(row) <= 3 and all(_NUMBER.fullmatch(str(item)) for item in row) for row in rows)
    is_keypad = len(set(texts)) == len(texts) and set(texts) <= set("0123456789")
    return bool(texts) and (not quoted_points or is_keypad)


def import_kle(rows: list[object]) -> Imported:
    keys = list(_keys(rows))
    notes = ["There is one LED under each key, in the file's order."]
    if sum(bool(_PAIR.fullmatch(key.legends[0])) for key in keys) > len(keys) / 2:
        count, keys = len(keys), list(filter(_is_default_switch, keys))
        if len(keys) < count:
            notes.append(f"Keys of other layout options, and those with no switch, are left out: {count - len(keys)}.")
        notes.append("A VIA file does not name its keys. For effects that react to typing, give each pixel a `key`.")
        names = [""] * len(keys)
    else:
        names = _names(keys, notes)
    check_count(keys)
    pixels = [{"key": name} | _keycap(key) for key, name in zip(keys, names, strict=True)]
    title = fold_keys(rows[0]).get("name") if isinstance(rows[0], dict) else None
    return Imported({"name": title if isinstance(title, str) else None, "pixel": pixels}, notes)


def switch_keycaps(rows: list[object]) -> dict[tuple[int, int], Table]:
    """From VIA's or Vial's drawing: each switch's place and size in the default layout, by its row and column."""
    switches = ((_PAIR.fullmatch(key.legends[0]), key) for key in _keys(rows) if _is_default_switch(key))
    return {(int(pair[1]), int(pair[2])): _keycap(key) for pair, key in switches if pair}


def _keycap(key: _KleKey) -> Table:
    return {"x": round(key.centre.real, 4), "y": round(key.centre.imag, 4), "width": key.width, "height": key.height}


def _keys(rows: list[object]) -> Iterator[_KleKey]:
    """A table in a row moves the pen, and sizes the next key. A rotation holds until the next one."""
    pen = pivot = 0j
    degrees, count = 0.0, 0
    for number, row in enumerate((row for row in rows if not isinstance(row, dict)), 1):
        with at(f"row {number}"):
            if not isinstance(row, list):
                raise InputError(f"expected a list of keys, not {shorten(row)}")
            shape: Table = {}
            for item in row:
                if isinstance(item, str):
                    width, height = shape.get("w") or 1, shape.get("h") or 1
                    centre = pivot + (pen + complex(width, height) / 2 - pivot) * cmath.rect(1, math.radians(degrees))
                    size = (height, width) if 45 < degrees % 180 < 135 else (width, height)
                    if not shape.get("d"):  # a decal is only a label
                        yield _KleKey(centre, *size, legends=item[:_MAX_LEGEND].split("\n"))
                    pen, shape, count = pen + width, {}, count + 1
                    check_limit(count, MAX_PIXELS, "pixels")
                    continue
                given = _properties(item)
                if "rx" in given or "ry" in given:
                    pen = pivot = complex(given.get("rx", pivot.real), given.get("ry", pivot.imag))
                pen += complex(given.get("x", 0), given.get("y", 0))
                degrees, shape = given.get("r", degrees), shape | given
            pen = complex(pivot.real, pen.imag + 1)


def _properties(item: object) -> Table:
    given = fold_keys(item)
    for name in given.keys() & {"x", "y", "w", "h", "r", "rx", "ry"}:
        with at(name):
            given[name] = coordinate(given[name])
    return given


def _is_default_switch(key: _KleKey) -> bool:
    option = _PAIR.fullmatch("".join(key.legends[_VIA_OPTION : _VIA_OPTION + 1]))
    is_vial_turn = key.legends[-1] == "e"  # one direction of an encoder
    return bool(_PAIR.fullmatch(key.legends[0])) and not (option and int(option[2])) and not is_vial_turn


def _names(keys: list[_KleKey], notes: list[str]) -> list[str]:
    """Where two keycaps read the same, the one further right is the right-hand modifier, or on the numpad."""
    by_place = names_by_place([key.centre for key in keys], [key.width for key in keys], list(map(_legends, keys)))
    if by_place:
        notes.append("Its keycaps are not English. Keys are named by their places, as on a US keyboard.")
    names = [by_place.get(number) or _name(key) for number, key in enumerate(keys)]
    for name in {*_WITH_A_TWIN, *_ON_THE_NUMPAD} & {*names}:
        alike = sorted((n for n, other in enumerate(names) if other == name), key=lambda n: keys[n].centre.real)
        twin = _ON_THE_NUMPAD.get(name, f"R{name[1:]}")
        if len(alike) > 1 and twin not in names and (name in _WITH_A_TWIN or "NumpadAsterisk" in names):
            names[alike[-1]] = twin
    if "IntlHash" in names:  # an ISO board, whose backslash is beside the left Shift
        names = ["IntlBackslash" if name == "Backslash" else name for name in names]
    return names


def _legends(key: _KleKey) -> list[str]:
    plain = (html.unescape(re.sub(r"<[A-Za-z/][^<>]*>", " ", legend)) for legend in key.legends)
    return [" ".join(legend.split()) for legend in plain if legend.strip()]


def _name(key: _KleKey) -> str:
    legends = _legends(key)
    if name := WORDS.get(re.sub(r"[ .]", "", "".join(legends).lower())):
        return name
    if not legends:
        return "Space" if key.width >= 2 else ""
    # Two legends may name a key together, as "!" and "1" do. Otherwise the second is on another layer.
    together = key_label("\n".join(legends[:2]))
    return key_label(legends[0]) if " " in together or legends[0].isalpha() else together
