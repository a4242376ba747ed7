"""Digits that suit the shape of a board."""

from pathlib import Path

from ledfx import Pixels, Values, typeset

from .._scene import is_ring
from ..text._lettering import centred, is_flat, page_of


def digits(pixels: Pixels, font: Path | None, *spellings: str) -> Values | None:
    """The first of these texts that fits on the board, if any does."""
    if is_flat(pixels) or is_ring(pixels):
        return None
    page = page_of(pixels)
    for text in spellings:
        ink = typeset(text, page.rows, page.columns, font)
        if len(ink) <= page.rows and ink.shape[1] <= page.columns:
            return centred(ink, pixels)
    return None
