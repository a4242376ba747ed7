"""Names for several keys at once, which mean the same on any keyboard: groups, ranges, and either of two modifiers."""

import re
from string import ascii_uppercase

from ledfx.model.keynames import key_label

_LETTERS = list(ascii_uppercase)
_FUNCTION_KEYS = [f"F{number}" for number in range(1, 25)]
_NUMPAD_DIGITS = [f"Numpad{digit}" for digit in range(10)]
_NUMPAD_OTHERS = ["Slash", "Asterisk", "Minus", "Plus", "Enter", "Period", "Equal", "Comma"]
_PUNCTUATION = """Grave Minus Equal LeftBracket RightBracket Backslash Semicolon Quote Comma Period Slash
    IntlHash IntlBackslash IntlRo IntlYen"""

MODIFIERS = frozenset(side + name for side in "LR" for name in ("Ctrl", "Shift", "Alt", "Win"))
"""The keys that change what another key does. The group `modifier` is wider, as it is among keycaps."""

GROUPS = {
    "letter": _LETTERS,
    "digit": list("1234567890"),
    "punctuation": _PUNCTUATION.split(),
    "function": _FUNCTION_KEYS,
    "modifier": [*sorted(MODIFIERS), "Esc", "Tab", "CapsLock", "Backspace", "Enter", "Menu", "Fn"],
    "navigation": ["Insert", "Delete", "Home", "End", "PageUp", "PageDown"],
    "arrow": ["Up", "Down", "Left", "Right"],
    "numpad": ["NumLock", *_NUMPAD_DIGITS, *(f"Numpad{name}" for name in _NUMPAD_OTHERS)],
}

_SEQUENCES = (_LETTERS, _FUNCTION_KEYS, list("0123456789"), GROUPS["digit"], _NUMPAD_DIGITS)
_SIDELESS = re.compile(r"ctrl|control|shift|alt|opt|option|win|windows|gui|super|meta|cmd|command|[⌃⇧⌥⌘]")


def key_range(name: str) -> list[str]:
    """The keys of a range such as `F1-F12`, `A-Z` or `1-0`; none if the name is no range."""
    ends = [key_label(end.strip()) for end in re.split("[-\u2013]", name, maxsplit=2)]
    for sequence in _SEQUENCES:
        if len(ends) == 2 and ends[0] in sequence and ends[1] in sequence[sequence.index(ends[0]) :]:
            return sequence[sequence.index(ends[0]) : sequence.index(ends[1]) + 1]
    return []


def either_side(name: str) -> frozenset[str]:
    """The keys that count as this one being down: `Ctrl` is `LCtrl` or `RCtrl`, and any other key is itself."""
    label = key_label(name)
    return frozenset([label, f"R{label[1:]}"] if _SIDELESS.fullmatch(name.strip().casefold()) else [label])
