"""Where a keyboard's keys must be, when only their names and their places in the switch matrix are known.

The matrix gives the main block's rows and their order, which holds however the owner has remapped the letters. The
other blocks go by name, as makers tuck their switches into any free cell. All lengths are in key widths.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from ledfx.parsing.tables import Table

Switch: TypeAlias = tuple[int, int]
"""A row and a column of the switch matrix."""

_MAIN_WIDTH, _GAP = 15, 0.25
_WIDTHS = {"Tab": 1.5, "CapsLock": 1.75, "LShift": 2.25, "Backspace": 2, "Backslash": 1.5, "Enter": 2.25}
_WIDTH_BEFORE = {"Q": 1.5, "A": 1.75, "Z": 2.25, "IntlBackslash": 1.25}
"""A row's first key is this wide if that one follows, whatever its owner has made of it."""
_FUNCTION_LEFTS = {"F1": 2, "F5": 6.5, "F9": 11}
_ROW_MARKS = (("F1", "F12"), ("1", "0"), ("Tab", "LeftBracket"), ("A", "Quote"), ("LShift", "Slash"), ("Space",))
"""A key in each half of each row. A split keyboard has a matrix row for each half."""
_HOME_ROWS = {"Backspace": "1", "Up": "LShift", "Left": "Space", "Down": "Space", "Right": "Space"}
_EDITING = {"Insert", "Home", "PageUp", "Delete", "End", "PageDown"}


def _block(*rows: str) -> dict[str, tuple[int, int]]:
    """Each key's column, and its row counted from the digits'."""
    return {name: (x, y) for y, row in enumerate(rows, -1) for x, name in enumerate(row.split()) if name != "."}


_NAVIGATION = _block(
    "PrintScreen ScrollLock Pause", "Insert Home PageUp", "Delete End PageDown", "", ". Up", "Left Down Right"
)
_NUMPAD = _block(
    "",
    "NumLock NumpadSlash NumpadAsterisk NumpadMinus",
    "Numpad7 Numpad8 Numpad9 NumpadPlus",
    "Numpad4 Numpad5 Numpad6",
    "Numpad1 Numpad2 Numpad3 NumpadEnter",
    "Numpad0 . NumpadPeriod",
)


class _PlacedCap(NamedTuple):
    left: float
    top: float
    width: float = 1
    height: float = 1


def place_keys(switches: Mapping[Switch, str | None]) -> dict[Switch, Table]:
    """Each keycap's centre and size."""
    names = {switch: switches[switch] or "" for switch in sorted(switches)}
    where = {name: switch for switch, name in reversed(names.items())}
    spaced = where.keys() >= _EDITING | {"1", "F1"}  # as on a tenkeyless or full-size board
    navigation = {where[name]: place for name, place in _NAVIGATION.items() if spaced and name in where}
    has_numpad = where.keys() >= {"1", "Numpad5"}
    numpad = {where[name]: place for name, place in _NUMPAD.items() if has_numpad and name in where}
    main = {switch: name for switch, name in names.items() if switch not in navigation and switch not in numpad}
    caps = _place_main_block(main, spaced)
    digits = caps[where["1"]].top if "1" in where else 0
    for switch, (x, y) in navigation.items():
        caps[switch] = _PlacedCap(_MAIN_WIDTH + _GAP + x, digits + y - _GAP * (y < 0))
    if spaced:
        _lift_extra_keys(caps, [switch for switch in main if caps[switch].left >= _MAIN_WIDTH])
    if numpad:
        left = max(cap.left + cap.width for cap in caps.values() if cap.top == digits) + _GAP * spaced
        squeezed = any(cap.left >= left for cap in caps.values() if cap.top == digits + 4)
        caps |= _place_numpad(numpad, names, left, digits, squeezed)
    return {
        switch: {"x": left + width / 2, "y": top + height / 2, "width": width, "height": height}
        for switch, (left, top, width, height) in caps.items()
    }


def _place_numpad(
    places: Mapping[Switch, tuple[int, int]], names: Mapping[Switch, str], left: float, top: float, squeezed: bool
) -> dict[Switch, _PlacedCap]:
    """`squeezed` is for a board whose right arrow takes half of the zero's place."""
    caps = {}
    for switch, (x, y) in places.items():
        caps[switch] = _PlacedCap(left + x, top + y, height=2 if names[switch] in ("NumpadPlus", "NumpadEnter") else 1)
        if names[switch] == "Numpad0":
            caps[switch] = _PlacedCap(left + squeezed, top + y, width=2 - squeezed)
    return caps


def _lift_extra_keys(caps: dict[Switch, _PlacedCap], extras: list[Switch]) -> None:
    """A big board's lighting and macro keys take the free places at the top right."""
    taken = {cap.left for switch, cap in caps.items() if cap.top == 0 and switch not in extras}
    lefts = (_MAIN_WIDTH + _GAP + n + _GAP * (n >= 3) for n in range(len(caps)))
    for switch, left in zip(extras, (left for left in lefts if left not in taken), strict=False):
        caps[switch] = _PlacedCap(left, 0)


def _place_main_block(names: dict[Switch, str], spaced: bool) -> dict[Switch, _PlacedCap]:
    rows = _rows(names)
    row_names = [[names[switch] for switch in row] for row in rows]
    tall_enter = any("Quote" in row and {"IntlHash", "Backslash"} & {*row} for row in row_names)
    caps, top = {}, 0.0
    for switches, row in zip(rows, row_names, strict=True):
        pen = 0.0
        for switch, name, width in zip(switches, row, _widths(row, tall_enter), strict=True):
            pen = max(pen, _FUNCTION_LEFTS.get(name, 0)) if spaced else pen
            caps[switch] = _PlacedCap(pen, top, width)
            if tall_enter and name == "Enter":
                caps[switch] = _PlacedCap(pen + width - 1.25, top - ("Quote" in row), 1.25, 2)
            elif tall_enter and "Enter" not in row and name in ("RightBracket", "IntlHash", "Backslash"):
                pen += 1.5 if name == "RightBracket" else 1.25
            pen += width
        top += 1 + _GAP * (spaced and "F1" in row)
    return caps


def _rows(names: dict[Switch, str]) -> list[list[Switch]]:
    where = {name: switch for switch, name in reversed(names.items())}
    joined: dict[int, int] = {}
    for marks in _ROW_MARKS:
        halves = sorted({row for (row, _), name in names.items() if name in marks})
        if len(halves) == 2 and halves[1] - halves[0] >= 4:
            joined[halves[1]] = halves[0]
    rows: dict[int, list[Switch]] = defaultdict(list)
    for switch, name in names.items():
        row, _ = where.get(_HOME_ROWS[name], switch) if name in _HOME_ROWS and where[name] == switch else switch
        rows[joined.get(row, row)].append(switch)
    return [_in_order(rows[number], names) for number in sorted(rows)]


def _in_order(row: list[Switch], names: Mapping[Switch, str]) -> list[Switch]:
    """Backspace and the arrows end their rows. Only editing keys lie beyond them, and nameless ones at the very end."""
    ranks = {name: rank for rank, name in enumerate(_HOME_ROWS, 1)}
    last_named = max((switch for switch in row if names[switch] and names[switch] not in _EDITING), default=(-1, -1))
    beyond = {switch for switch in row if names[switch] in _EDITING or switch > last_named}
    return sorted(row, key=lambda switch: len(ranks) + 1 if switch in beyond else ranks.get(names[switch], 0))


def _widths(row: list[str], tall_enter: bool) -> list[float]:
    if "Space" in row:
        return _bottom_widths(row)
    own = _WIDTHS | {"Backspace": 2 - ("IntlYen" in row), "RShift": max(1, 2.75 - ("IntlRo" in row) - ("Up" in row))}
    if tall_enter:
        own |= {"Enter": 1.25 if "Quote" in row else 1.5, "Backslash": 1}
    widths = [own.get(name, 1) for name in row]
    if len(row) > 1 and len(row[0]) != 1:
        widths[0] = _WIDTH_BEFORE.get(row[1], widths[0])
    return widths


def _bottom_widths(row: list[str]) -> list[float]:
    """The space bar takes what the modifiers leave."""
    has_arrows = "Left" in row
    end, first_space = row.index("Left") if has_arrows else len(row), row.index("Space")
    widths = [1 if has_arrows and n > first_space else 1.25 for n in range(len(row))]
    taken = sum(width for width, name in zip(widths[:end], row, strict=False) if name != "Space")
    bar = max(1, (_MAIN_WIDTH - 2 * has_arrows - taken) / row.count("Space"))
    return [bar if name == "Space" else width for width, name in zip(widths, row, strict=True)]
