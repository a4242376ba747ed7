"""Fonts made of cells: a line of them, and accents on letters that the font has only plain."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ink: TypeAlias = NDArray[np.bool_]
"""Shape (rows, columns): True where a letter covers the cell."""

_ABOVE, _BELOW = (230,), (202, 220)  # Unicode's combining classes
_LOOKALIKES = {
    **dict.fromkeys("\u2018\u2019\u201a\u2032\u00b4", "'"),
    **dict.fromkeys("\u201c\u201d\u201e\u2033", '"'),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"),
    "•": "·",
    "❤": "♥",
    "✔": "✓",
    "Đ": "Ð",
    "\u2044": "/",
    "÷": "/",
    "©": "(C)",
    "®": "(R)",
    "μ": "µ",
    "µ": "u",
}


class Glyph(NamedTuple):
    ink: Ink
    bottom: int
    """The height of its lowest row above the baseline."""
    advance: int
    left: int = 0

    @property
    def top(self) -> int:
        return self.bottom + len(self.ink)

    def trimmed(self) -> "Glyph":
        rows = np.flatnonzero(self.ink.any(axis=1))
        if not len(rows):
            return self._replace(ink=self.ink[:0], bottom=0)
        return self._replace(ink=self.ink[rows[0] : rows[-1] + 1], bottom=self.top - 1 - int(rows[-1]))


@dataclass(frozen=True)
class CellFont:
    glyphs: Mapping[str, Glyph]
    """By character. `missing` stands in for those that it lacks."""
    cap_height: int

    def line(self, text: str, rows: int) -> Ink:
        """One line, with accents and tails made to fit into `rows` where that can be done."""
        letters = [letter for cluster in _clusters(text) for letter in self._letters(cluster)]
        tails = max([0, *(-self.glyphs[name].bottom for name, _ in letters)])
        hanging = any(unicodedata.combining(mark) in _BELOW for _, marks in letters for mark in marks)
        raised = any(unicodedata.combining(mark) in _ABOVE for _, marks in letters for mark in marks)
        spare = max(0, rows - self.cap_height)
        floor = -min(spare, max(tails, hanging * (1 if raised and spare < 4 else 2)))
        ceiling = floor + max(rows, self.cap_height)
        drawn = {letter: self._accented(*letter, floor, ceiling) for letter in set(letters)}
        return _join([drawn[letter] for letter in letters], self.cap_height).ink

    def _letters(self, cluster: str) -> list[tuple[str, str]]:
        """The glyphs that spell a character, each with the accents that are to be drawn on it."""
        if cluster in self.glyphs:
            return [(cluster, "")]
        if cluster in _LOOKALIKES and all(char in self.glyphs or char.isascii() for char in _LOOKALIKES[cluster]):
            return [letter for char in _LOOKALIKES[cluster] for letter in self._letters(char)]
        for spelling in (unicodedata.normalize("NFKD", cluster), unicodedata.normalize("NFKD", cluster.upper())):
            parts = [(_LOOKALIKES.get(part[0], part[0]), part[1:]) for part in _clusters(spelling, "NFD")]
            if parts and all(base in self.glyphs for base, _ in parts):
                return parts
        return [("missing", "")]

    def _accented(self, name: str, marks: str, floor: int, ceiling: int) -> Glyph:
        if name == "i" and any(unicodedata.combining(mark) in _ABOVE for mark in marks):
            name = next(dotless for dotless in ("\N{LATIN SMALL LETTER DOTLESS I}", "i") if dotless in self.glyphs)
        glyph = self.glyphs[name]
        if glyph.bottom < floor and glyph.top - glyph.bottom <= ceiling - floor:
            glyph = glyph._replace(bottom=floor)
        for mark in marks:
            art = _accents().get(unicodedata.name(mark, "").removeprefix("COMBINING ").lower().replace(" ", "-"))
            if art is None:
                continue
            above = unicodedata.combining(mark) in _ABOVE
            if above and mark != marks[0] and ceiling - glyph.top < 2 and self.cap_height < 7:
                continue  # a second accent would make a blot of so small a letter
            if (ceiling - glyph.top < 2) if above else (glyph.bottom == floor):
                glyph = self._shortened(name, glyph)
                glyph = glyph._replace(bottom=glyph.bottom + (not above and glyph.top < ceiling))
            glyph = _with_accent(glyph, art, above, room=ceiling - glyph.top if above else glyph.bottom - floor)
        return glyph

    def _shortened(self, name: str, glyph: Glyph) -> Glyph:
        """Two rows lower: its drawn short form, or else without the rows that differ least from the next."""
        ink = glyph.ink
        if glyph is self.glyphs[name] and f"short-{name}" in self.glyphs:
            ink = self.glyphs[f"short-{name}"].ink
        for _ in range(2):
            if len(ink) > 5:
                ink = np.delete(ink, 1 + (ink[1:-1] ^ ink[2:]).sum(axis=1).argmin(), axis=0)
        return glyph._replace(ink=ink)


def _with_accent(letter: Glyph, art: Ink, above: bool, room: int) -> Glyph:
    if room < 1:
        return letter
    # With two rows free, a flat accent and a gap read better than a tall one that touches its letter.
    ink = Glyph(art[:2] if room >= 2 + above else art[2:], 0, 0).trimmed().ink
    bottom = letter.top + (room > len(ink)) if above else letter.bottom - len(ink)
    left = letter.left + (letter.ink.shape[1] - ink.shape[1] + 1) // 2
    both = _join([letter._replace(advance=0), Glyph(ink, bottom, 0, left)], 0).trimmed()
    return both._replace(advance=letter.advance)


def _join(glyphs: list[Glyph], least_top: int) -> Glyph:
    """Side by side, each by its advance. The result always includes the rows from the baseline to `least_top`."""
    pens = np.cumsum([0, *(glyph.advance for glyph in glyphs)]).tolist()
    placed = [(pen + glyph.left, glyph) for pen, glyph in zip(pens, glyphs, strict=False)]
    left = min((x for x, _ in placed), default=0)
    right = max((x + glyph.ink.shape[1] for x, glyph in placed), default=0)
    top, bottom = max([least_top, *(glyph.top for glyph in glyphs)]), min([0, *(glyph.bottom for glyph in glyphs)])
    ink = np.zeros((top - bottom, right - left), bool)
    for x, glyph in placed:
        ink[top - glyph.top : top - glyph.bottom, x - left : x - left + glyph.ink.shape[1]] |= glyph.ink
    return Glyph(ink, bottom, pens[-1], left)


def _clusters(text: str, form: Literal["NFC", "NFD"] = "NFC") -> Iterator[str]:
    """Each character, with the accents that follow it."""
    cluster = ""
    for char in unicodedata.normalize(form, text):
        if unicodedata.combining(char) and cluster:
            cluster += char
        elif unicodedata.category(char) not in ("Cf", "Mn"):
            yield from filter(None, [cluster])
            cluster = char
    yield from filter(None, [cluster])


def _pictures(file_name: str) -> dict[str, Ink]:
    pictures = {}
    for block in Path(__file__).with_name(file_name).read_text("utf-8").strip().split("\n\n")[1:]:
        for name, *rows in zip(*(line.split() for line in block.split("\n")), strict=True):
            pictures[" " if name == "space" else name] = np.array([list(row) for row in rows]) == "#"
    return pictures


@cache
def _accents() -> dict[str, Ink]:
    return _pictures("accents.txt")


@cache
def built_in(cap_height: int) -> CellFont:
    """Our font with capitals 5 or 7 cells high."""
    pictures = _pictures({5: "small.txt", 7: "large.txt"}[cap_height])
    glyphs = {name: Glyph(ink, cap_height - len(ink), ink.shape[1] + 1).trimmed() for name, ink in pictures.items()}
    return CellFont(glyphs, cap_height)
