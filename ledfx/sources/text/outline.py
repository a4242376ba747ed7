"""TrueType and OpenType fonts, drawn by FreeType without shades of grey."""

import re
import unicodedata
from bisect import bisect_right
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ledfx.errors import InputError
from ledfx.sources.text.glyphs import Ink

_SHAPED_SCRIPTS = r"[\u0300-\u036f\u0590-\u1cff]"  # loose accents, Hebrew, Arabic, and those of South Asia


class OutlineFont:
    def __init__(self, path: Path) -> None:
        try:
            self._plain = ImageFont.FreeTypeFont(path, 16, layout_engine=ImageFont.Layout.BASIC)
            self._shaping = ImageFont.FreeTypeFont(path, 16)
        except OSError as error:
            raise InputError(f"cannot be read as a scalable font ({error}); give a TTF, OTF or BDF file") from None

    def lines(self, lines: list[str], rows: int) -> list[Ink]:
        """Draw the lines at the largest size at which none is higher than `rows`."""
        lines = [unicodedata.normalize("NFC", line) for line in lines]
        # Shaping spaces small letters unevenly, so it is kept for the scripts that need it.
        font = self._shaping if re.search(_SHAPED_SCRIPTS, "".join(lines)) else self._plain
        # The capital keeps a line of dots or small letters from being blown up.
        sample = " ".join({"H", *"".join(lines)})

        def height(size: int) -> int:
            _, top, _, bottom = font.font_variant(size=size).getbbox(sample, mode="1")
            return int(bottom - top)

        try:
            face = font.font_variant(size=3 + bisect_right(range(4, 3 * rows), rows, key=height))
            return [_draw(face, line) for line in lines]
        except (OSError, Image.DecompressionBombError) as error:
            raise InputError(f"cannot draw this text ({error}); try another font or a shorter text") from None


def _draw(face: ImageFont.FreeTypeFont, line: str) -> Ink:
    left, _, right, _ = map(int, face.getbbox(line, mode="1"))
    _, top, _, bottom = map(int, face.getbbox(f"H {line}", mode="1"))
    image = Image.new("1", (max(1, right - left), max(1, bottom - top)))
    ImageDraw.Draw(image).text((-left, -top), line, 1, face)
    return np.asarray(image) > 0
