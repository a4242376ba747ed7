"""Choosing the font and the size at which a text fits."""

import re
import threading
from collections import OrderedDict
from collections.abc import Iterator
from functools import lru_cache
from operator import attrgetter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ledfx.errors import InputError, at
from ledfx.parsing.files import read_text
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.sources.text.bidi import has_right_to_left, left_to_right, spell
from ledfx.sources.text.fallback import Font, MixedFont
from ledfx.sources.text.glyphs import CellFont, Ink, built_in
from ledfx.sources.text.icons import ICONS, with_icons
from ledfx.sources.text.scripts import DENSE_ROWS, characters, legible_rows

MAX_BDF_BYTES = 32_000_000

_LEAST_ROWS = 5
_DETAILED_ICONS = set("".join(ICONS.values())) - set("♥←→↑↓✓")
_LONE_MU = re.compile(r"(?<![\u0370-\u03ff])\u03bc(?![\u0370-\u03ff\u1f00-\u1fff\u2019'])")  # in a unit, not in a word
_OUTLINE_SIGNATURES = (b"\0\1\0\0", b"OTTO", b"true", b"ttcf", b"wOFF", b"wOF2")

_KEPT_TEXTS, _KEPT_BYTES = 64, 32_000_000  # a readout of long, changing values would otherwise fill the memory
_recent: OrderedDict[object, Ink] = OrderedDict()
_lock = threading.Lock()


def typeset(text: str, rows: int, columns: int | None = None, font: str | Path | None = None) -> NDArray[np.bool_]:
    """The text as a read-only boolean raster, as large as fits. If no size fits, it is the smallest, and sticks out.

    `font` is a TTF, OTF or BDF file, or the name of an installed font. Recent results are kept, so an effect can call
    this for every frame.
    """
    ink = typeset_in_color(text, rows, columns, font).astype(bool, copy=False)
    ink.flags.writeable = False
    return ink


def typeset_in_color(text: str, rows: int, columns: int | None = None, font: str | Path | None = None) -> Ink:
    """As `typeset`, with the colours of emoji."""
    path = None if font is None else Path(font)
    key = text, max(rows, _LEAST_ROWS), columns, path, stamp(path) if path else ()
    with _lock:
        if key in _recent:
            _recent.move_to_end(key)
            return _recent[key]
    ink = _typeset(*key)
    with _lock:
        _recent[key] = ink
        while len(_recent) > _KEPT_TEXTS or (len(_recent) > 4 and _kept_bytes() > _KEPT_BYTES):
            _recent.popitem(last=False)
    return ink


@lru_cache(_KEPT_TEXTS)
def is_surely_wider(text: str, columns: int) -> bool:
    """Whether it sticks out at every size of the built-in font. Nothing is drawn to find that."""
    lines = with_icons(text).splitlines()
    return all(
        all(map(font.has, lines)) and any(font.least_width(line) > columns for line in lines)
        for font in (built_in(5), built_in(7))
    )


def undrawable(text: str, font: Path | None = None) -> list[str]:
    """The characters that would show as boxes."""
    mixed = MixedFont(_open_font(font, stamp(font)) if font else None)
    return [one for one in dict.fromkeys(characters(" ".join(with_icons(text).split()))) if mixed.lacks(one)]


def _kept_bytes() -> int:
    return sum(map(attrgetter("nbytes"), _recent.values()))


def _typeset(text: str, rows: int, columns: int | None, path: Path | None, seen: Stamp) -> Ink:
    text = with_icons(text) if path else _LONE_MU.sub("\N{MICRO SIGN}", with_icons(text))
    lines = [re.sub(r"[\t\x1f]", " ", line) for line in text.splitlines()] or [""]
    with at(path or "the built-in font"):
        font = _font_for(lines, _open_font(path, seen) if path else None)
        if len(lines) * (_least_line_rows(text, font) + 1) - 1 > rows:
            lines = [" ".join(lines)]
        if isinstance(font, CellFont) and has_right_to_left(text):
            lines = [spell(left_to_right(line), font.glyphs.__contains__) for line in lines]
        for ink, scale in _sizes(lines, rows, columns, font):
            if len(ink) * scale <= rows and (columns is None or ink.shape[1] * scale <= columns):
                break
    ink = ink.repeat(scale, axis=0).repeat(scale, axis=1)
    ink.flags.writeable = False
    return ink


def _font_for(lines: list[str], chosen: "Font | None") -> "Font | MixedFont | None":
    cells = chosen or built_in(7)
    if isinstance(cells, CellFont) and all(map(cells.has, lines)):
        return chosen
    mixed = MixedFont(chosen)
    draws_lines = chosen is None or isinstance(chosen, CellFont) or chosen.is_plain
    return chosen if draws_lines and not mixed.borrows(lines) else mixed


def _least_line_rows(text: str, font: "Font | MixedFont | None") -> int:
    """With fewer rows for each, lines are joined into one."""
    if font is None or legible_rows(text) < DENSE_ROWS:
        return _LEAST_ROWS
    return len(font.line("".join(set(text)), DENSE_ROWS).ink) if isinstance(font, CellFont) else 12


def _sizes(
    lines: list[str], rows: int, columns: int | None, font: "Font | MixedFont | None"
) -> Iterator[tuple[Ink, int]]:
    """Ways to set the lines, largest first, each with the whole number by which it is to be enlarged."""

    def each(rows: int) -> int:
        return (rows + 1) // len(lines) - 1

    if font is None or isinstance(font, CellFont):
        fonts = [font] if font else [built_in(7), built_in(5)]
        scales = range(1, rows // max(1, fonts[-1].cap_height) + 1)
        ways = [(one, scale) for one in fonts for scale in scales if one.cap_height <= each(rows // scale)]
        if font is None and any(char.islower() or char in _DETAILED_ICONS for char in "".join(lines)):
            ways = [(one, n) for one, n in ways if n == 1 or one is fonts[0]]  # the small one is too coarse for them
        *larger, smallest = sorted(ways, key=lambda way: -way[0].cap_height * way[1]) or [(fonts[-1], 1)]
        if columns:
            widths = {one: max(map(one.least_width, lines)) for one in fonts}
            larger = [(one, scale) for one, scale in larger if widths[one] * scale <= columns]
        for one, scale in [*larger, smallest]:
            yield _stack([one.line(line, each(rows // scale)).ink for line in lines]), scale
        return
    height, least = each(rows), min(each(rows), legible_rows("".join(lines)))  # never less, just to fit
    while True:
        ink = _stack(font.lines(lines, height))
        yield ink, 1
        if height == least:
            return
        hopeless = columns is not None and ink.shape[1] * least > 2 * columns * height
        height = least if hopeless else height - 1


def _trimmed(line: Ink) -> Ink:
    """The line without the dark columns at its ends."""
    lit = np.flatnonzero(line.any(axis=0))
    return line[:, lit[0] : lit[-1] + 1] if len(lit) else line


def _stack(lines: list[Ink]) -> Ink:
    """The lines below each other, centred, with a dark row between."""
    lines = [_trimmed(line) for line in lines]
    if len(lines) == 1 and lines[0].size:
        return lines[0]
    width = max(1, *(line.shape[1] for line in lines))
    padded = []
    for line in lines:
        spare = width - line.shape[1]
        padded.append(np.pad(line, ((1, 0), (spare // 2, spare - spare // 2))))
    return np.vstack(padded)[1:]


@lru_cache(maxsize=8)
def _open_font(path: Path, seen: Stamp) -> Font:
    if not seen and len(path.parts) == 1:
        from ledfx.sources.text.installed import font_named

        path = font_named(path.name)
    index = 0
    if not stamp(path) and (in_collection := re.fullmatch(r"(.+)#([0-9]{1,2})", str(path))):
        path, index = Path(in_collection[1]), int(in_collection[2])
    if not stamp(path) or not path.is_file():
        raise InputError("there is no such file; give the path of a TTF, OTF or BDF file, or an installed font's name")
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if head.startswith(_OUTLINE_SIGNATURES):
        from ledfx.sources.text.outline import OutlineFont

        return OutlineFont(path, index)
    if b"STARTFONT" not in head.replace(b"\0", b"").upper():
        raise InputError("not a TTF, OTF or BDF font; unpack a .gz or .zip first, and convert a PCF with pcf2bdf")
    from ledfx.sources.text.bdf import read_bdf

    return read_bdf(read_text(path, MAX_BDF_BYTES), str(path))
