"""A colour scheme: one table from keys, groups and ranges to colours."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ledfx.errors import InputError, at, shorten
from ledfx.model.color.color import Color
from ledfx.model.frames import Frame
from ledfx.model.keynames import is_standard_key
from ledfx.model.pixels import Board, Pixels
from ledfx.sources.shows.alpha import clear


def paint_scheme(scheme: Mapping[str, Any], pixels: Pixels, skip_missing: bool) -> Frame:
    """Clear where the scheme names no colour. Of two names for a pixel, the one that covers fewer pixels wins."""
    board = pixels.board
    frame = clear(len(board.position))
    narrowest = np.full(len(frame), np.inf)  # for each pixel, how many the name that painted it covers
    for names, given in scheme.items():
        with at(f"scheme: {shorten(names)}", "scheme", str(names)):
            is_clear = isinstance(given, str) and given.strip().casefold() == "none"
            color = [0.0] * 4 if is_clear else [*Color(given), 1.0]
            for name in dict.fromkeys(split_names(str(names), board)):
                covered = np.array(_covered(name, board, skip_missing), np.intp)
                won = covered[narrowest[covered] >= len(covered)]
                frame[won], narrowest[won] = color, len(covered)
    frame = frame[pixels.index]
    return np.ascontiguousarray(frame[:, :3]) if frame[:, 3].all() else frame


def split_names(names: str, board: Board) -> list[str]:
    """`W A S D` and `W, A, S, D` are four names, but `Page Up` is one."""
    words = names.split()
    if len(words) > 1 and all(len(word) == 1 and word.isalnum() for word in words):  # `E N D` is not the End key
        return words
    if is_standard_key(names) or board.lookup(names) or not re.search(r"[^\s,]", names):
        return [names]
    if "," not in names:
        return words
    return [name for part in names.split(",") if part.strip() for name in split_names(part.strip(), board)]


def _covered(name: str, board: Board, skip_missing: bool) -> list[int]:
    # Where keys have names, `1` is one of them even if the board lacks it, and never the pixel of that number.
    lacks_digit = re.fullmatch("[0-9]", name) and board.has_keys and not board.key_pixels(name)
    if skip_missing:
        return [] if lacks_digit else board.lookup(name)
    try:
        if lacks_digit:
            raise InputError(
                f"this board has no key {name}, and its pixel of that number is '#{name}'", code="unknown_key"
            )
        return board.find(name)
    except InputError as error:
        raise InputError(
            f"{error.reason}; skip_missing = true leaves out what a board lacks", code=error.code
        ) from None
