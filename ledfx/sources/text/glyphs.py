"""Fonts made of cells: a line of them, and accents on letters that the font has only plain."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.sources.text.icons import ICONS

Ink: TypeAlias = NDArray[np.bool_ | np.uint32]
"""Shape (rows, columns): 0 where the cell is clear, and 1 where a letter covers it. A colour emoji has 0xFFRRGGBB."""

_ABOVE, _BELOW = (230,), (202, 220)  # Unicode's combining classes
_CACHED_LETTERS = 2048  # a show may have a thousand texts, which are all measured as it opens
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
    "ẞ": "SS",
    "©": "(C)",
    "®": "(R)",
    "μ": "µ",
    "µ": "u",
}
# Greek and Cyrillic letters that the built-in fonts draw as they draw another, each before that other.
_TWINS = (
    "ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΥY ΧX μµ νv οo "  # noqa: RUF001
    "АA ВB ГΓ ЕE ІI ЈJ КK МM НH ОO ПΠ РP СC ЅS ТT ФΦ ХX аa еe іi јj кκ оo рp сc ѕs уy хx"  # noqa: RUF001
)
_GREEK_WITHOUT_STRESS = "ΆΑ ΈΕ ΉΗ ΊΙ ΌΟ ΎΥ ΏΩ μΜ"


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

    def enlarged(self, scale: int) -> "Glyph":
        ink = self.ink.repeat(scale, axis=0).repeat(scale, axis=1)
        return Glyph(ink, self.bottom * scale, self.advance * scale, self.left * scale)


@dataclass(frozen=True, eq=False)
class CellFont:
    glyphs: Mapping[str, Glyph]
    """By character. `missing` stands in for those that it lacks."""
    cap_height: int

    def has(self, text: str) -> bool:
        if "\N{COMBINING ENCLOSING KEYCAP}" in text:
            return False
        return all(name != "missing" for name, _ in self._spell(text))

    def run(self, text: str, rows: int, sample: str) -> Glyph:
        """The text enlarged by the largest whole number at which it fits into `rows`."""
        for scale in range(rows // self.cap_height, 1, -1):
            if len(self.line(sample, rows // scale).ink) * scale <= rows:
                return self.line(text, rows // scale).enlarged(scale)
        return self.line(text, rows)

    def line(self, text: str, rows: int) -> Glyph:
        """One line, with accents and tails made to fit into `rows` where that can be done."""
        letters = self._spell(text)
        distinct = set(letters)
        tails = max([0, *(-self.glyphs[name].bottom for name, _ in distinct)])
        accents = {unicodedata.combining(mark) for _, marks in distinct for mark in marks}
        hanging, raised = not accents.isdisjoint(_BELOW), not accents.isdisjoint(_ABOVE)
        spare = max(0, rows - self.cap_height)
        floor = -min(spare, max(tails, hanging * (1 if raised and spare < 4 else 2)))
        ceiling = floor + max(rows, self.cap_height)
        return join([self._accented(name, marks, floor, ceiling) for name, marks in letters], self.cap_height)

    def least_width(self, text: str) -> int:
        """The ink of `line` is at least this wide. Nothing is drawn to find it."""
        return sum(self.glyphs[name].advance for name, _ in self._spell(text.strip())[1:-1])

    @lru_cache(8)  # noqa: B019
    def _spell(self, text: str) -> list[tuple[str, str]]:
        return [letter for cluster in _clusters(text) for letter in self._letters(cluster)]

    @lru_cache(_CACHED_LETTERS)  # noqa: B019
    def _letters(self, cluster: str) -> list[tuple[str, str]]:
        """The glyphs that spell a character, each with the accents that are to be drawn on it."""
        for spelling in (cluster, cluster := unicodedata.normalize("NFC", cluster)):
            if spelling in self.glyphs:
                return [(spelling, "")]
        if cluster.isspace():
            return [(" ", "")]
        if cluster in _LOOKALIKES and all(char in self.glyphs or char.isascii() for char in _LOOKALIKES[cluster]):
            return [letter for char in _LOOKALIKES[cluster] for letter in self._letters(char)]
        for spelling in (cluster, cluster.upper()):
            if spelling in self.glyphs:
                return [(spelling, "")]
            parts = [
                (part[0] if part[0] in self.glyphs else _LOOKALIKES.get(part[0], part[0]), part[1:])
                for part in _clusters(unicodedata.normalize("NFKD", spelling))
            ]
            if parts and all(base in self.glyphs for base, _ in parts):
                return parts
        return [("missing", "")]

    @lru_cache(_CACHED_LETTERS)  # noqa: B019
    def _accented(self, name: str, marks: str, floor: int, ceiling: int) -> Glyph:
        if name in ("i", "\u0456") and any(unicodedata.combining(mark) in _ABOVE for mark in marks):
            name = next(dotless for dotless in ("\N{LATIN SMALL LETTER DOTLESS I}", name) if dotless in self.glyphs)
        glyph = self.glyphs[name]
        if len(glyph.ink) > ceiling - floor:
            glyph = self.glyphs.get(f"low-{name}", glyph)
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
                ink = _a_row_lower(ink)
        return glyph._replace(ink=ink)


def _a_row_lower(ink: Ink) -> Ink:
    return np.delete(ink, 1 + (ink[1:-1] ^ ink[2:]).sum(axis=1).argmin(), axis=0)


def _with_accent(letter: Glyph, art: Ink, above: bool, room: int) -> Glyph:
    if room < 1:
        return letter
    # With two rows free, a flat accent and a gap read better than a tall one that touches its letter.
    ink = Glyph(art[:2] if room >= 2 + above else art[2:], 0, 0).trimmed().ink
    bottom = letter.top + (room > len(ink)) if above else letter.bottom - len(ink)
    left = letter.left + (letter.ink.shape[1] - ink.shape[1] + 1) // 2
    both = join([letter._replace(advance=0), Glyph(ink, bottom, 0, left)], 0).trimmed()
    return both._replace(advance=letter.advance)


def join(glyphs: list[Glyph], least_top: int) -> Glyph:
    """Side by side, each by its advance. The result always includes the rows from the baseline to `least_top`."""
    placed, pen = [], 0
    for ink, bottom, advance, left in glyphs:
        rows, columns = ink.shape
        placed.append((ink, pen + left, pen + left + columns, bottom, bottom + rows))
        pen += advance
    _, lefts, rights, bottoms, tops = zip(*placed, strict=True) if placed else [(0,)] * 5
    left, top, bottom = min(lefts), max(least_top, *tops), min(0, *bottoms)
    whole = np.zeros((top - bottom, max(rights) - left), np.result_type(bool, *{glyph.ink.dtype for glyph in glyphs}))
    drawn_to = left
    for ink, first, last, low, high in placed:
        cells = slice(top - high, top - low), slice(first - left, last - left)
        whole[cells] = ink if first >= drawn_to else whole[cells] | ink
        drawn_to = max(drawn_to, last)
    return Glyph(whole, bottom, pen, left)


@lru_cache(8)
def _clusters(text: str) -> list[str]:
    """Each character, with the accents that follow it."""
    clusters: list[str] = []
    for char in text:
        if char.isascii():
            clusters.append(char)
        elif clusters and (unicodedata.combining(char) or len(unicodedata.normalize("NFC", clusters[-1] + char)) == 1):
            clusters[-1] += char
        elif unicodedata.category(char) not in ("Cf", "Mn"):
            clusters.append(char)
    return clusters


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
    for name, characters in ICONS.items():
        glyphs |= dict.fromkeys(characters, glyphs.get(f":{name}:") or glyphs[characters[0]])
    twins = f"{_TWINS} {_GREEK_WITHOUT_STRESS}" if cap_height == 5 else _TWINS
    for letter, twin in map(tuple, twins.split()):
        glyphs |= {form + letter: glyphs[form + twin] for form in ("", "short-") if form + twin in glyphs}
    for name, glyph in list(glyphs.items()):
        if "\u0370" <= name <= "\u04ff" and len(glyph.ink) > cap_height:  # for a board with no row for its tail
            glyphs[f"low-{name}"] = glyph._replace(ink=_a_row_lower(glyph.ink))
    return CellFont(glyphs, cap_height)
