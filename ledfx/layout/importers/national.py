"""Keycaps of other countries. A keyboard reports where a key is, so the German Z is the key that ledfx calls Y."""

import re
from collections.abc import Sequence
from itertools import groupby

_NUMBER_ROW = ("Grave", *"1234567890", "Minus", "Equal", "IntlYen")
_TOP_ROW = (*"QWERTYUIOP", "LeftBracket", "RightBracket", "Backslash")
_HOME_ROW = (*"ASDFGHJKL", "Semicolon", "Quote", "IntlHash")
_BOTTOM_ROW = ("IntlBackslash", *"ZXCVBNM", "Comma", "Period", "Slash", "IntlRo")
_SHORTEST_ROW = 10
_CHARACTER = re.compile(r"[^\u2190-\u2bff]")  # one, and no arrow or other picture of a key

WORDS = {
    word: name
    for name, *words in map(
        str.split,
        (
            "LCtrl strg",
            "LShift umschalt maj mayús",
            "CapsLock feststell verrmaj bloqmayús",
            "Esc échap echap",
            "Enter eingabe entrée intro invio",
            "Insert einfg inser",
            "Delete entf suppr supr canc",
            "Home pos1 début inicio",
            "End ende fin fine",
            "PageUp bild↑ bildauf repág",
            "PageDown bild↓ bildab avpág",
            "PrintScreen druck imprécran",
            "ScrollLock rollen arrêtdéfil",
        ),
    )
    for word in words
}
"""Keys' names by their legends, in lower case and without spaces."""


def names_by_place(
    centres: Sequence[complex], widths: Sequence[float], legends: Sequence[Sequence[str]]
) -> dict[int, str]:
    """The name of each character key by its number, if the keycaps are not English. Otherwise nothing."""

    def is_character(key: int) -> bool:
        return widths[key] <= 1.5 and bool(legends[key]) and all(map(_CHARACTER.fullmatch, legends[key]))

    def row_of(key: int) -> float:
        return round(centres[key].imag, 1)

    keys = sorted(range(len(centres)), key=lambda key: (row_of(key), centres[key].real))
    runs = [list(run) for (_, wanted), run in groupby(keys, lambda key: (row_of(key), is_character(key))) if wanted]
    rows = [run for run in runs if len(run) >= _SHORTEST_ROW]
    if len(rows) not in (3, 4):
        return {}
    *numbers, top, home, bottom = rows
    printed = "".join(legend for row in rows for key in row for legend in legends[key][:2])
    spelt = "".join(legends[key][0] for key in top[:6]).upper()
    if spelt not in ("QWERTZ", "AZERTY") and not any(letter.isalpha() and not letter.isascii() for letter in printed):
        return {}
    # On an ISO board the bottom row has one more key, and so starts further left than the row above.
    is_iso = centres[bottom[0]].real < centres[home[0]].real - 0.1
    names = [*zip(top, _TOP_ROW, strict=False), *zip(home, _HOME_ROW, strict=False)]
    names += zip(bottom, _BOTTOM_ROW if is_iso else _BOTTOM_ROW[1:], strict=False)
    for row in numbers:
        names += zip(row, _NUMBER_ROW[1:] if "1" in legends[row[0]] else _NUMBER_ROW, strict=False)
    return dict(names)
