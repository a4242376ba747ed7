"""Choosing the font and the size at which a text fits."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ledfx.errors import InputError, at
from ledfx.parsing.files import read_text
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.sources.text.glyphs import CellFont, Ink, built_in

if TYPE_CHECKING:
    from ledfx.sources.text.outline import OutlineFont

MAX_BDF_BYTES = 32_000_000

_LEAST_ROWS = 5
_LEAST_OUTLINE_ROWS = 8  # outlines are not shrunk below this just to fit a width
_OUTLINE_SIGNATURES = (b"\0\1\0\0", b"OTTO", b"true", b"ttcf", b"wOFF", b"wOF2")


def typeset(text: str, rows: int, columns: int | None = None, font: str | Path | None = None) -> Ink:
    """The text as a read-only boolean raster, as large as fits. If no size fits, it is the smallest, and sticks out.

    `font` is a TTF, OTF or BDF file. Recent results are kept, so an effect can call this for every frame.
    """
    path = None if font is None else Path(font)
    return _typeset(text, max(rows, _LEAST_ROWS), columns, path, stamp(path) if path else ())


@lru_cache(maxsize=64)
def _typeset(text: str, rows: int, columns: int | None, path: Path | None, seen: Stamp) -> Ink:
    lines = [re.sub(r"\s", " ", line) for line in text.splitlines()] or [""]
    if len(lines) * (_LEAST_ROWS + 1) - 1 > rows:
        lines = [" ".join(lines)]
    with at(path or "the built-in font"):
        for ink, scale in _sizes(lines, rows, columns, _open_font(path, seen) if path else None):
            if len(ink) * scale <= rows and (columns is None or ink.shape[1] * scale <= columns):
                break
    ink = ink.repeat(scale, axis=0).repeat(scale, axis=1)
    ink.flags.writeable = False
    return ink


def _sizes(
    lines: list[str], rows: int, columns: int | None, font: "CellFont | OutlineFont | None"
) -> Iterator[tuple[Ink, int]]:
    """Ways to set the lines, largest first, each with the whole number by which it is to be enlarged."""

    def each(rows: int) -> int:
        return (rows + 1) // len(lines) - 1

    if font is None or isinstance(font, CellFont):
        fonts = [font] if font else [built_in(7), built_in(5)]
        scales = range(1, rows + 1)
        ways = [(one, scale) for one in fonts for scale in scales if one.cap_height <= each(rows // scale)]
        if font is None and any(char.islower() for char in "".join(lines)):
            ways = [(one, n) for one, n in ways if n == 1 or one is fonts[0]]  # the small font has only capitals
        for one, scale in sorted(ways, key=lambda way: -way[0].cap_height * way[1]) or [(fonts[-1], 1)]:
            yield _stack([one.line(line, each(rows // scale)) for line in lines]), scale
        return
    height, least = each(rows), min(each(rows), _LEAST_OUTLINE_ROWS)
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
    width = max(1, *(line.shape[1] for line in lines))
    padded = []
    for line in lines:
        spare = width - line.shape[1]
        padded.append(np.pad(line, ((1, 0), (spare // 2, spare - spare // 2))))
    return np.vstack(padded)[1:]


@lru_cache(maxsize=8)
def _open_font(path: Path, seen: Stamp) -> "CellFont | OutlineFont":
    if not path.is_file():
        raise InputError("not a font file; give the path of a TTF, OTF or BDF file")
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if head.startswith(_OUTLINE_SIGNATURES):
        from ledfx.sources.text.outline import OutlineFont

        return OutlineFont(path)
    if b"STARTFONT" not in head.replace(b"\0", b"").upper():
        raise InputError("not a TTF, OTF or BDF font; unpack a .gz or .zip first, and convert a PCF with pcf2bdf")
    from ledfx.sources.text.bdf import read_bdf

    return read_bdf(read_text(path, MAX_BDF_BYTES))
