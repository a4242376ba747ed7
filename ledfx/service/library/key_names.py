"""Convert between pixel numbers and the names of keys and groups that a show file uses."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, TypeAlias

from ledfx.model.frames import Frame, to_bytes
from ledfx.model.keynames import key_label
from ledfx.model.pixels import Board, Pixels
from ledfx.sources.shows.held import read_held
from ledfx.sources.shows.schemes import paint_scheme, split_names

PaintedColors: TypeAlias = Sequence[str | None]
"""For each pixel `#rrggbb`, or None where it is clear."""

_NAMES_PER_LINE = 10


def colors_of_frame(frame: Frame) -> PaintedColors:
    digits = to_bytes(frame[:, :3]).tobytes().hex()
    is_solid = (frame[:, 3] >= 0.5).tolist() if frame.shape[1] == 4 else [True] * len(frame)
    return [f"#{digits[6 * n : 6 * n + 6]}" if solid else None for n, solid in enumerate(is_solid)]


def colors_of_scheme(scheme: Mapping[str, Any], pixels: Pixels) -> PaintedColors:
    """Names that the board lacks are left out."""
    return colors_of_frame(paint_scheme(scheme, pixels, skip_missing=True))


def held_pixels(held: object, board: Board) -> list[int]:
    keys = read_held(held, board, skip_missing=True)
    return sorted(keys.pixels.union(*map(board.key_pixels, keys.labels)))


def names_of(members: Iterable[int], board: Board) -> list[str]:
    """Names for just these pixels: whole groups first, then keys, and numbers for the rest."""
    wanted = set(members)
    left, names = set(wanted), []
    groups = sorted(sorted(board.tag_names), key=lambda tag: -len(board.lookup(tag)))
    keys = dict.fromkeys(key_label(key) for pixel in sorted(wanted) if (key := board.keys[pixel]))
    for name in ["all", *(group for group in groups if len(board.lookup(group)) > 1), *keys]:
        covered = set(board.lookup(name))
        if covered <= wanted and covered & left and "," not in name:
            names.append(name)
            left -= covered
    for _, run in groupby(enumerate(sorted(left)), lambda pair: pair[1] - pair[0]):
        first, *rest = (pixel for _, pixel in run)
        names.append(f"#{first}-#{rest[-1]}" if rest else f"#{first}")
    return names


def scheme_for(colors: PaintedColors, pixels: Pixels, old: Mapping[str, Any] = {}) -> dict[str, Any]:
    """A scheme that gives these colours. It keeps the lines of `old` that still hold, as they were written."""
    scheme = _still_true(old, colors, pixels)
    if not scheme and None not in colors:
        scheme["all"] = Counter(colors).most_common(1)[0][0]
    for color, members in _wrong(scheme, colors, pixels).items():
        names = names_of(members, pixels.board)
        for start in range(0, len(names), _NAMES_PER_LINE):
            scheme[_joined(names[start : start + _NAMES_PER_LINE])] = color
    # Where a narrower old name beats a new one, only a pixel's own number is narrower still.
    for color, members in _wrong(scheme, colors, pixels).items():
        scheme[_joined([f"#{pixel}" for pixel in members])] = color
    return scheme or {"all": "none"}


def _wrong(scheme: Mapping[str, Any], colors: PaintedColors, pixels: Pixels) -> dict[str, list[int]]:
    """The pixels that the scheme does not give their colours, by the colour that they should have."""
    wrong: dict[str, list[int]] = {}
    for pixel, (given, wanted) in enumerate(zip(colors_of_scheme(scheme, pixels), colors, strict=True)):
        if given != wanted:
            wrong.setdefault(wanted or "none", []).append(pixel)
    return wrong


def _still_true(old: Mapping[str, Any], colors: PaintedColors, pixels: Pixels) -> dict[str, Any]:
    board, before = pixels.board, colors_of_scheme(old, pixels)
    lines = {line: split_names(line, board) for line in old}
    won: dict[str, list[int]] = {}
    taken = set[int]()
    latest_first = dict.fromkeys(name for names in reversed(lines.values()) for name in names)
    for name in sorted(latest_first, key=lambda name: len(board.lookup(name))):
        won[name] = [pixel for pixel in board.lookup(name) if pixel not in taken]
        taken.update(won[name])

    def holds(name: str) -> bool:
        """A group may have exceptions, which get lines of their own. A run of numbers is simply written anew."""
        changed = sum(colors[pixel] != before[pixel] for pixel in won[name])
        return not changed or (changed < len(won[name]) / 2 and not name.startswith("#"))

    kept = {}
    for line, names in lines.items():
        holding = [name for name in names if holds(name)]
        now = {colors[pixel] for name in names for pixel in won[name]}
        if holding:
            kept[line if holding == names else _joined(holding)] = old[line]
        elif len(now) == 1 and None not in now:
            kept[line] = now.pop()
    return kept


def _joined(names: Sequence[str]) -> str:
    is_plain = all(name.startswith("#") for name in names) or all(len(name) == 1 and name.isalnum() for name in names)
    return (" " if is_plain else ", ").join(names)
