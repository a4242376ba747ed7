"""Making a show fit in less flash, by leaving out the changes that are least visible."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ledfx.errors import InputError
from ledfx.model.frames import Frame, flatten

_PIXEL_SHARES = (0.0, 1.0, 2.0)
"""The ways to try: how small a pixel's change must be to be left out, as a multiple of that for a whole frame."""
_FINEST_TOLERANCE = 1 / 1024
_SEARCH_STEPS = 8


class Shrunk(NamedTuple):
    frames: list[Frame]
    error: float
    """The root mean square of how far the colours are off, where 1 is from black to full."""
    note: str


def shrink(frames: Sequence[Frame], size_of: Callable[[list[Frame]], int], max_bytes: int) -> Shrunk:
    """The closest frames that fit."""
    if (least := size_of([frames[0]] * len(frames))) > max_bytes:
        raise InputError(f"even its first frame alone takes {least:,} bytes with the set-up; raise --max-bytes")
    return min((_search(frames, size_of, max_bytes, share) for share in _PIXEL_SHARES), key=lambda each: each.error)


def _search(frames: Sequence[Frame], size_of: Callable[[list[Frame]], int], max_bytes: int, share: float) -> Shrunk:
    too_fine, fits = _FINEST_TOLERANCE, 1.0
    for _ in range(_SEARCH_STEPS):
        tolerance = (too_fine * fits) ** 0.5
        if size_of(_simplified(frames, tolerance, share * tolerance)) <= max_bytes:
            fits = tolerance
        else:
            too_fine = tolerance
    simple = _simplified(frames, fits, share * fits)
    error = float(np.mean([np.square(flatten(a) - flatten(b)).mean() for a, b in zip(frames, simple, strict=True)]))
    before, after = _count_changes(frames), _count_changes(simple)
    gave_up = [f"{before - after} of its {before + 1} different frames"] if after < before else []
    gave_up += [f"changes of under {share * fits:.1%} to a pixel"] if share and after else []
    note = f"to fit in {max_bytes:,} bytes, it gave up {' and '.join(gave_up) or 'dithering'}"
    return Shrunk(simple, error**0.5, f"{note}; its colours are {error**0.5:.1%} off on average")


def _simplified(frames: Sequence[Frame], frame_tolerance: float, pixel_tolerance: float) -> list[Frame]:
    """A frame, and a pixel in it, waits until what shows is too far off. That keeps a loop's rounds alike."""
    simple = [frames[0]]
    for frame in frames[1:]:
        wanted, shown = flatten(frame), flatten(simple[-1])
        errors = np.square(wanted - shown).mean(axis=1)
        if errors.mean() <= frame_tolerance**2:
            simple.append(simple[-1])
        elif pixel_tolerance:
            waits = (errors < pixel_tolerance**2) & wanted.any(axis=1)  # a glow that should be dark is easily seen
            simple.append(np.where(waits[:, None], shown, wanted))
        else:
            simple.append(frame)
    return simple


def _count_changes(frames: Sequence[Frame]) -> int:
    return sum(not np.array_equal(*pair) for pair in pairwise(frames))
