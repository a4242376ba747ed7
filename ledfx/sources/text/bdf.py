"""Fonts in the Glyph Bitmap Distribution Format. Pillow's own reader stops at Latin-1."""

import codecs
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from ledfx.errors import InputError, log
from ledfx.sources.text.glyphs import CellFont, Glyph, built_in

MAX_GLYPH_CELLS = 256


def read_bdf(text: str, name: str) -> CellFont:
    _check_whole(text, name)
    glyphs = _Glyphs(text)
    capital = glyphs.get("H") or glyphs.get("0") or glyphs[next(iter(glyphs))]
    return CellFont(glyphs, max(1, capital.top))


class _Glyphs(Mapping[str, Glyph]):
    """A font's glyphs. Each is parsed when it is first used, as a font may have tens of thousands."""

    def __init__(self, text: str) -> None:
        self._text, self._starts = text, dict[str, int]()
        self._parsed = {"missing": built_in(5).glyphs["missing"]}
        charset = _charset(text[:20_000])
        for match in re.finditer(r"(?im)^[ \t]*ENCODING[ \t]+([0-9]{1,7})\b", text):
            if (code := int(match[1])) <= (255 if charset else sys.maxunicode):
                self._starts[bytes([code]).decode(charset, "replace") if charset else chr(code)] = match.end()
        if not self._starts:
            raise InputError("it has no glyph with an ENCODING")
        if " " not in self._starts:
            self._parsed[" "] = built_in(7).glyphs[" "]

    def __iter__(self) -> Iterator[str]:
        return iter(self._starts)

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, char: str) -> Glyph:
        if char not in self._parsed:
            start = self._starts[char]
            try:
                self._parsed[char] = _glyph(self._text[start : start + 20_000].upper().partition("ENDCHAR")[0])
            except ValueError as error:
                line = self._text.count("\n", 0, start) + 1
                raise InputError(f"line {line}: the glyph for {char!r} is damaged: {error}") from None
        return self._parsed[char]


def _check_whole(text: str, name: str) -> None:
    """Many fonts lack ENDFONT, and many count their glyphs wrongly. Only one that stops within a glyph is refused."""
    if not re.search(r"(?im)^[ \t]*ENDFONT", text[-2000:]):
        _, found, rest = text[-20_000:].upper().rpartition("ENDCHAR")
        if not found or "STARTCHAR" in rest:
            raise InputError("it stops in the middle of a glyph, so it is cut short; copy it again")
        promised = re.search(r"(?im)^[ \t]*CHARS[ \t]+([0-9]{1,7})", text[:20_000])
        if promised and (count := text.upper().count("ENDCHAR")) < int(promised[1]):
            log.warning("%s has %d of its %s glyphs and no ENDFONT; it may be cut short", name, count, promised[1])


def _charset(header: str) -> str | None:
    """The codec of a font whose codes are single bytes, such as ISO8859-2 or KOI8-R. None for Unicode."""
    name = "-".join(re.findall(r'(?im)^[ \t]*CHARSET_(?:REGISTRY|ENCODING)[ \t]+"?([\w.-]+)', header)).lower()
    with suppress(LookupError):
        if match := re.search(r"iso8859-\d+|koi8-\w|cp\d+", name):
            return codecs.lookup(match[0]).name
    return None


def _glyph(record: str) -> Glyph:
    head, _, bitmap = record.partition("BITMAP")
    box = re.search(r"\bBBX\s+(\d+)\s+(\d+)\s+(-?\d+)\s+(-?\d+)", head)
    if not box:
        raise ValueError("expected BBX and four numbers")
    width, height, left, bottom = map(int, box.groups())
    step = re.search(r"\bDWIDTH\s+(\d+)", head)
    advance = int(step[1]) if step else left + width + 1
    if max(width, height, abs(left), abs(bottom), advance) > MAX_GLYPH_CELLS:
        raise ValueError(f"it is larger than the limit of {MAX_GLYPH_CELLS} pixels")
    rows = bitmap.split() if width else [""] * height
    digits = (width + 7) // 8 * 2
    if len(rows) < height or not all(re.fullmatch("[0-9A-F]*", row) for row in rows):
        raise ValueError(f"expected BITMAP and {height} rows in hexadecimal")
    padded_rows = [row.ljust(digits, "0")[:digits] for row in rows[:height]]
    packed = np.frombuffer(bytes.fromhex("".join(padded_rows)), np.uint8)
    ink = np.unpackbits(packed).reshape(height, digits * 4)[:, :width] > 0
    return Glyph(ink, bottom, advance, left).trimmed()
