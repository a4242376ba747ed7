"""The order and the joining of right-to-left text, by FriBiDi, which Pillow uses for outline fonts too."""

import ctypes
import unicodedata
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from ledfx.errors import log
from ledfx.sources.text.scripts import characters

_FROM_FIRST_LETTER = 0x40  # FRIBIDI_PAR_ON: the line's direction is that of its first letter
_FILLER = "\N{ZERO WIDTH NO-BREAK SPACE}"  # stands where a letter went into a ligature


class Character(NamedTuple):
    written: str
    shaped: str
    """Its mirror image, or the form that it has between its neighbours."""
    right_to_left: bool


def has_right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(char) in ("R", "AL") for char in text)


def left_to_right(line: str) -> list[Character]:
    """The characters of a line as they stand on the board."""
    written = characters(line)
    if not has_right_to_left(line) or not (fribidi := _fribidi()):
        return [Character(one, one, False) for one in written]
    length = len(line)
    visual, place, level = (ctypes.c_uint32 * length)(), (ctypes.c_int * length)(), (ctypes.c_int8 * length)()
    direction = ctypes.c_uint32(_FROM_FIRST_LETTER)
    fribidi.fribidi_log2vis(
        (ctypes.c_uint32 * length)(*map(ord, line)), length, ctypes.byref(direction), visual, place, None, level
    )
    placed = {
        place[start]: Character(one, chr(visual[place[start]]) + one[1:], bool(level[start] % 2))
        for start, one in zip(accumulate(map(len, written), initial=0), written, strict=False)
    }
    return [character for _, character in sorted(placed.items())]


def spell(ordered: list[Character], has: Callable[[str], bool]) -> str:
    """The text for a font that only sets glyphs side by side: joined forms where it `has` them, or else plain ones."""
    text = ""
    for number, character in enumerate(ordered):
        shaped = character.shaped
        if shaped[0] == _FILLER:  # the ligature is to its left, and takes its place only if the font has that
            text += "" if number and has(ordered[number - 1].shaped[0]) else character.written
        else:
            text += shaped if shaped == character.written or has(shaped[0]) else character.written
    return text


@cache
def _fribidi() -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL("libfribidi.so.0")
    except OSError:
        log.warning("Hebrew and Arabic come out backward without FriBiDi; run: sudo apt install libfribidi0")
        return None
