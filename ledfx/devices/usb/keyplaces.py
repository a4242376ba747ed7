"""Where a keyboard's keys must be, when only their names and their order in the switch matrix are known."""

from collections.abc import Mapping
from itertools import groupby
from typing import TypeAlias

from ledfx.parsing.tables import Table

Switch: TypeAlias = tuple[int, int]
"""A row and a column of the switch matrix."""

# All lengths are in key widths.
_MAIN_BLOCK = 15
_WIDTHS = {
    "Tab": 1.5,
    "CapsLock": 1.75,
    "LShift": 2.25,
    "Backspace": 2,
    "Backslash": 1.5,
    "Enter": 2.25,
    "RShift": 2.75,
}
_WIDTH_BEFORE = {"Q": 1.5, "A": 1.75, "Z": 2.25, "IntlBackslash": 1.25}
"""The key at the left of these is as wide, whatever its owner has made of it."""
_ARROWS = ("Left", "Down", "Right")


def _columns(left: float, *columns: str) -> dict[str, float]:
    return {name: left + n for n, names in enumerate(columns) for name in names.split()}


_SPACED_LEFTS = {
    **_columns(2, "F1"),
    **_columns(6.5, "F5"),
    **_columns(11, "F9"),
    **_columns(15.25, "PrintScreen Insert Delete Left", "ScrollLock Home End Up Down", "Pause PageUp PageDown Right"),
    **_columns(18.5, "NumLock"),
}
"""On a tenkeyless or full-size board, whose blocks have gaps between them."""
_NUMPAD_LEFTS = _columns(
    0,
    "NumLock Numpad7 Numpad4 Numpad1 Numpad0",
    "NumpadSlash Numpad8 Numpad5 Numpad2",
    "NumpadAsterisk Numpad9 Numpad6 Numpad3 NumpadPeriod",
    "NumpadMinus NumpadPlus NumpadEnter",
)
_TALL_BESIDE = {"NumpadPlus": "Numpad9", "NumpadEnter": "Numpad3", "Enter": "RightBracket"}
"""Keys of two rows, and a key of the upper one."""


def place_keys(names: Mapping[Switch, str | None]) -> dict[Switch, Table]:
    """Each keycap's centre and size. A row of the matrix is taken for a row of keys, in order from the left."""
    rows = [list(row) for _, row in groupby(sorted(names), key=lambda switch: switch[0])]
    row_names = [[names[switch] or "" for switch in row] for row in rows]
    spaced = any(_has_navigation_block(row) for row in row_names)
    tall_enter = any("IntlHash" in row or ("Backslash" in row and "Quote" in row) for row in row_names)
    lefts = dict(_SPACED_LEFTS) if spaced else {}
    keycaps: dict[Switch, Table] = {}
    top, tops = 0.0, dict[str, float]()
    for switches, row in zip(rows, row_names, strict=True):
        pen = 0.0
        tops |= dict.fromkeys(row, top)
        for switch, name, width in zip(switches, row, _widths(row, spaced, tall_enter), strict=True):
            left = (
                max(pen, lefts.get(name, 0)) if pen >= _MAIN_BLOCK - 3 or name[:1] == "F" or "Numpad" in name else pen
            )
            if name == "NumLock" and "NumpadSlash" in row:
                lefts |= {key: left + offset for key, offset in _NUMPAD_LEFTS.items()}
            elif name == "Numpad0":
                width = max(1, lefts.get("NumpadPeriod", 0) - left)
            y, height = top + 0.5, 1
            if _TALL_BESIDE.get(name) in tops and (name != "Enter" or tall_enter):
                y, height = tops[_TALL_BESIDE[name]] + 1, 2
                left += 0.25 if name == "Enter" and "RightBracket" in row else 0
            keycaps[switch] = {"x": left + width / 2, "y": y, "width": width, "height": height}
            pen = left + width
            if tall_enter and "Quote" in row and "Enter" not in row and name in ("IntlHash", "Backslash"):
                pen += 1.25
        top += 1.25 if spaced and "F1" in row else 1
    return keycaps


def _has_navigation_block(row: list[str]) -> bool:
    beyond = row[row.index("Backspace") + 1 :] if "Backspace" in row else []
    return sum(name not in _NUMPAD_LEFTS for name in beyond) >= 3


def _widths(row: list[str], spaced: bool, tall_enter: bool) -> list[float]:
    if "Space" in row:
        return _bottom_widths(row, spaced)
    own = dict(_WIDTHS)
    own["Backspace"] -= "IntlYen" in row
    own["RShift"] = max(1, own["RShift"] - ("IntlRo" in row) - ("Up" in row and not spaced))
    if tall_enter:
        own |= {"Enter": 1.25, "Backslash": 1}
    widths = [own.get(name, 1) for name in row]
    if len(row) > 1 and len(row[0]) != 1:
        widths[0] = _WIDTH_BEFORE.get(row[1], widths[0])
    return widths


def _bottom_widths(row: list[str], spaced: bool) -> list[float]:
    """The space bar takes what the modifiers leave."""
    end = next((n for n, name in enumerate(row) if name in _ARROWS or name in _NUMPAD_LEFTS), len(row))
    squeezed = "Left" in row and not spaced
    first_space, spaces = row.index("Space"), row.count("Space")
    widths = [1 if n >= end or (squeezed and n > first_space) else 1.25 for n in range(len(row))]
    taken = sum(width for width, name in zip(widths[:end], row, strict=False) if name != "Space")
    bar = max(1, (_MAIN_BLOCK - 2 * squeezed - taken) / spaces)
    return [bar if name == "Space" else width for width, name in zip(widths, row, strict=True)]
