"""TrueType and OpenType fonts, drawn by FreeType: letters without shades of grey, and emoji in their colours."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ledfx.errors import InputError
from ledfx.sources.text.glyphs import Glyph, Ink
from ledfx.sources.text.scripts import characters, is_emoji, legible_rows

_SHAPED_SCRIPTS = r"[\u0300-\u036f\u0590-\u1cff]"  # loose accents, Hebrew, Arabic, and those of South Asia
_LARGEST_BITMAP_SIZE = 255
_MOST_REMEMBERED = 4096
_NO_CHARACTER = "\U0010ffff"
_COLOR_TABLES = (b"CBDT", b"sbix", b"COLR")


class OutlineFont:
    """`index` chooses one font of a collection."""

    def __init__(self, path: Path, index: int = 0) -> None:
        self.path, self.index = path, index
        self._has: dict[str, bool] = {}
        self._face_for = lru_cache(8)(self._choose_face)  # every run of a line asks with the same sample
        self._bitmap_sizes: list[int] = []
        """Empty for a font that can be drawn at any size."""
        try:
            self._face(_LARGEST_BITMAP_SIZE + 1)
        except OSError as error:
            if "pixel size" in str(error):
                self._bitmap_sizes = [size for size in range(1, _LARGEST_BITMAP_SIZE + 1) if self._opens_at(size)]
            if not self._bitmap_sizes:
                raise InputError(f"cannot be read as a font ({error}); give a TTF, OTF or BDF file") from None
        self._probe = self._face(self._bitmap_sizes[-1] if self._bitmap_sizes else 16)
        self.family, self.style = (name or "" for name in self._probe.getname())

    @cached_property
    def is_colored(self) -> bool:
        with suppress(OSError), self.path.open("rb") as file:
            tables = file.read(512)
            return any(tag in tables for tag in _COLOR_TABLES)
        return False

    @property
    def is_plain(self) -> bool:
        """Whether `lines` can draw it."""
        return not self._bitmap_sizes

    def has(self, character: str) -> bool:
        if character.isspace():
            return not (self.is_colored and self._bitmap_sizes) and (self.is_plain or self._draws(" "))
        if self.is_colored and self._bitmap_sizes and character.isascii():
            return False  # its digits are only the parts of key caps
        letters = (char for char in character if unicodedata.category(char) != "Cf" and char not in "\ufe0e\ufe0f")
        spelling = "".join(letters)
        return any(all(map(self._draws, one)) for one in (spelling, unicodedata.normalize("NFC", spelling)))

    def lines(self, lines: list[str], rows: int) -> list[Ink]:
        """Draw the lines at the largest size at which none is higher than `rows`."""
        lines = [self._spelt(line) for line in lines]
        with _drawing():
            face = self._fitted("".join(lines), rows)
            return [_draw(face, line, f"H {line}").ink for line in lines]

    def run(self, text: str, rows: int, sample: str) -> Glyph:
        """Draw part of a line, at the largest size at which `sample` is no higher than `rows`."""
        with _drawing():
            if self.is_colored and (self._bitmap_sizes or is_emoji(text)):
                return _emoji(self, text, rows)
            text, (face, scale) = self._spelt(text), self._face_for(sample, rows)
            return _draw(face, text, text if self.is_plain else self._spelt(sample)).enlarged(scale)

    def picture(self, emoji: str) -> Image.Image:
        """In RGBA, at the size that the font has."""
        face = self._face(self._bitmap_sizes[-1] if self._bitmap_sizes else 128, shaping=True)
        left, top, right, bottom = map(int, face.getbbox(emoji, mode="RGBA"))
        image = Image.new("RGBA", (max(1, right - left), max(1, bottom - top)))
        ImageDraw.Draw(image).text((-left, -top), emoji, "white", face, embedded_color=True)
        return image.crop(image.getbbox())

    def _face(self, size: int, shaping: bool = False) -> ImageFont.FreeTypeFont:
        engine = None if shaping else ImageFont.Layout.BASIC
        return ImageFont.FreeTypeFont(self.path, size, self.index, layout_engine=engine)

    def _opens_at(self, size: int) -> bool:
        with suppress(OSError):
            return bool(self._face(size))
        return False

    def _draws(self, char: str) -> bool:
        """Pillow does not tell which characters a font has, so each is compared with what it draws for none."""
        if (known := self._has.get(char)) is None:
            if len(self._has) >= _MOST_REMEMBERED:
                self._has = {}
            look = self._look(char)
            shows = look is not None and (any(look[1]) or unicodedata.category(char)[0] in "ZM")
            known = self._has[char] = shows and look != self._look_of_none
        return known

    @cached_property
    def _look_of_none(self) -> tuple[float, bytes] | None:
        return self._look(_NO_CHARACTER)

    def _look(self, char: str) -> tuple[float, bytes] | None:
        with suppress(OSError, ValueError):
            mask = self._probe.getmask(char, "RGBA" if self.is_colored and self._bitmap_sizes else "L")
            return self._probe.getlength(char), bytes(mask.getband(3) if mask.mode == "RGBA" else mask)
        return None

    def _spelt(self, text: str) -> str:
        """Composed, and with plain spaces, wherever the font has no glyph for what was written."""

        def own(char: str) -> bool:
            return char.isascii() or self._draws(char)

        text = re.sub(r"\s", lambda space: space[0] if own(space[0]) else " ", text)
        return "".join(
            part if len(part) == 1 and own(part) else unicodedata.normalize("NFC", part) for part in characters(text)
        )

    def _choose_face(self, sample: str, rows: int) -> tuple[ImageFont.FreeTypeFont, int]:
        """With the whole number by which it is to be enlarged."""
        sample = self._spelt(sample)
        if self.is_plain:
            return self._fitted(sample, rows), 1
        heights = {size: max(1, _height(self._face(size), sample)) for size in self._bitmap_sizes}
        fitting = [size for size in reversed(heights) if heights[size] <= rows] or self._bitmap_sizes[:1]
        size = min(fitting, key=lambda size: rows % heights[size])
        return self._face(size), max(1, rows // heights[size])

    def _fitted(self, text: str, rows: int) -> ImageFont.FreeTypeFont:
        # Shaping spaces small letters unevenly, so it is kept for the scripts that need it.
        shaping = bool(re.search(_SHAPED_SCRIPTS, text))
        # The capital keeps a line of dots or small letters from being blown up.
        sample = " ".join(sorted({"H", *text}))
        intricate = legible_rows(text) > legible_rows("")
        if intricate and shaping:
            sample = f"H {text}"  # joined letters and stacked marks reach further than each does alone
        size = 3 + bisect_right(range(4, 3 * rows), rows, key=lambda size: _height(self._face(size, shaping), sample))
        if intricate and self._grid and size >= self._grid:
            size -= size % self._grid
        return self._face(size, shaping)

    @cached_property
    def _grid(self) -> int | None:
        """For outlines that trace square dots, as Unifont's do: the size at which each dot is one cell."""
        sharp = (size for size in range(8, 25) if set(bytes(self._face(size).getmask("S&2", "L"))) == {0, 255})
        return next((size for size in sharp if set(bytes(self._face(3 * size).getmask("S&2", "L"))) == {0, 255}), None)


@contextmanager
def _drawing() -> Iterator[None]:
    try:
        yield
    except (OSError, Image.DecompressionBombError) as error:
        raise InputError(f"cannot draw this text ({error}); try another font or a shorter text") from None


def _height(face: ImageFont.FreeTypeFont, text: str) -> int:
    _, top, _, bottom = face.getbbox(text, mode="1")
    return int(bottom - top)


def _draw(face: ImageFont.FreeTypeFont, text: str, as_high_as: str) -> Glyph:
    left, _, right, _ = map(int, face.getbbox(text, mode="1", anchor="ls"))
    _, top, _, bottom = map(int, face.getbbox(as_high_as, mode="1", anchor="ls"))
    image = Image.new("1", (max(1, right - left), max(1, bottom - top)))
    ImageDraw.Draw(image).text((-left, -top), text, 1, face, anchor="ls")
    return Glyph(np.asarray(image) > 0, -bottom, image.width)


@lru_cache(maxsize=256)
def _emoji(font: OutlineFont, emoji: str, rows: int) -> Glyph:
    picture = font.picture(emoji)
    scale = rows / max(picture.height, picture.width / 1.5)
    size = max(1, round(picture.width * scale)), max(1, round(picture.height * scale))
    red, green, blue, alpha = np.asarray(picture.resize(size, Image.Resampling.BOX), np.uint32).transpose(2, 0, 1)
    ink = (np.uint32(0xFF000000) | red << 16 | green << 8 | blue) * (alpha > 110)
    return Glyph(ink, (rows - len(ink)) // 2 - rows // 8, size[0] + max(1, rows // 8))
