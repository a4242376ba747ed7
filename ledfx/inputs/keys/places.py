"""Where on a board a key press lands."""

import zlib

import numpy as np

from ledfx.errors import InputError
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


def find_press(pixels: Pixels, name: str) -> list[int]:
    """Where a press that a user names lands: on that key, tag or pixel, or where the real key of that name would."""
    try:
        return pixels.board.find(name)
    except InputError:
        if is_standard_key(name) and (found := pressed_pixels(pixels, name)):
            return found
        raise


def pressed_pixels(pixels: Pixels, key: str) -> list[int]:
    """The pixels under a real key, if any. A board that names no keys has a keyboard stretched over it."""
    board, label = pixels.board, key_label(key)
    if any(board.keys):
        return board.key_pixels(label) or board.key_pixels(_STAND_INS.get(label, label))
    if label not in _PLACES:
        return [zlib.crc32(label.encode()) % len(pixels)]
    x, y = _PLACES[label]
    if pixels.columns == 1:
        y = x
    return [int(np.hypot(pixels.x - x, pixels.y - y).argmin())]
