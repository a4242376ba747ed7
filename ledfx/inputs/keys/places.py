"""Where on a board a key press lands."""

import zlib
from typing import NamedTuple

import numpy as np

from ledfx.model.keynames import is_standard_key, key_label
from ledfx.model.pixels import Pixels

_ROWS = [
    row.split()
    for row in (
        "Esc 1 2 3 4 5 6 7 8 9 0 Minus Equal Backspace",
        "Tab Q W E R T Y U I O P LeftBracket RightBracket Backslash",
        "CapsLock A S D F G H J K L Semicolon Quote Enter",
        "LShift Z X C V B N M Comma Period Slash RShift",
        "LCtrl LWin LAlt Space RAlt RWin RCtrl",
    )
]
_PLACES = {
    label: (column / (len(row) - 1), number / (len(_ROWS) - 1))
    for number, row in enumerate(_ROWS)
    for column, label in enumerate(row)
}

# Linux gives an ISO board's # key the code of the backslash.
_STAND_INS = {"Backslash": "IntlHash"}


class PlacedKey(NamedTuple):
    """A key, and the pixels under it, if any."""

    label: str
    pixels: list[int]


def find_key(pixels: Pixels, name: str, may_lack: bool = False) -> PlacedKey:
    """What a user presses by this name: that key, tag or pixel, or else the real key of that name.

    With `may_lack` the board need not have a standard key, as one that is held can matter without any light.
    """
    if not is_standard_key(name):
        return key_over(pixels, pixels.board.find(name))
    key = PlacedKey(key_label(name), pixels.board.lookup(name) or pressed_pixels(pixels, name))
    return key if key.pixels or may_lack else key_over(pixels, pixels.board.find(name))


def key_over(pixels: Pixels, numbers: list[int]) -> PlacedKey:
    """The key over these pixels. If they are not one key's, their numbers are its label: `#4 #5`."""
    keys = {key_label(pixels.board.keys[number] or "") for number in numbers}
    label = keys.pop() if len(keys) == 1 else ""
    return PlacedKey(label or " ".join(f"#{number}" for number in numbers), numbers)


def real_key(pixels: Pixels, name: str) -> PlacedKey:
    return PlacedKey(key_label(name), pressed_pixels(pixels, name))


def pressed_pixels(pixels: Pixels, key: str) -> list[int]:
    """The pixels under a real key, if any. A board that names no keys has a keyboard stretched over it."""
    board, label = pixels.board, key_label(key)
    if board.has_keys:
        return board.key_pixels(label) or board.key_pixels(_STAND_INS.get(label, label))
    if label not in _PLACES:
        return [zlib.crc32(label.encode()) % len(pixels)]
    x, y = _PLACES[label]
    if pixels.columns == 1:
        y = x
    return [int(np.hypot(pixels.x - x, pixels.y - y).argmin())]
