"""Making a show fit in less flash, by leaving out the changes that are least visible."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ledfx.errors import InputError
from ledfx.model.frames import Frame, Values, flatten

_PIXEL_SHARES = (0.0, 1.0)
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
    if (least := size_of(_simplified(frames, 1.0, 0.0))) > max_bytes:
        raise InputError(f"even one frame alone takes {least:,} bytes with the set-up; raise --max-bytes")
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
    error = float(np.mean([_squared_errors(*pair).mean() for pair in zip(frames, simple, strict=True)]))
    before, after = _count_changes(frames), _count_changes(simple)
    gave_up = [f"{before - after} of its {before + 1} different frames"] if after < before else []
    gave_up += [f"changes of under {share * fits:.1%} to a pixel"] if share and after else []
    note = f"to fit in {max_bytes:,} bytes, it gave up {' and '.join(gave_up) or 'dithering'}"
    return Shrunk(simple, error**0.5, f"{note}; its colours are {error**0.5:.1%} off on average")


def _simplified(frames: Sequence[Frame], frame_tolerance: float, pixel_tolerance: float) -> list[Frame]:
    """Each run of similar frames becomes its middle one. Only content decides, so a loop's rounds stay alike."""
    runs = [[frames[0]]]
    for frame in frames[1:]:
        if _squared_errors(frame, runs[-1][0]).mean() > frame_tolerance**2:
            runs.append([])
        runs[-1].append(frame)
    simple: list[Frame] = []
    for run in runs:
        frame = run[len(run) // 2]
        if simple and pixel_tolerance:
            # A pixel that should go dark never waits, as a glow is easily seen.
            waits = (_squared_errors(frame, simple[-1]) < pixel_tolerance**2) & flatten(frame).any(axis=1)
            frame = np.where(waits[:, None], flatten(simple[-1]), flatten(frame))
        simple += [frame] * len(run)
    return simple


def _squared_errors(one: Frame, other: Frame) -> Values:
    errors: Values = np.square(flatten(one) - flatten(other)).mean(axis=1)
    return errors


def _count_changes(frames: Sequence[Frame]) -> int:
    return sum(not np.array_equal(*pair) for pair in pairwise(frames))
