"""Automatic gain. It looks only at the last few seconds, so any moment can be judged by itself."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Loudness: TypeAlias = NDArray[np.float64]
"""Shape (GAIN_STEPS,): decibels at steps of 10 ms, the newest last."""

GAIN_STEPS = 600

_AGE_S = np.arange(GAIN_STEPS)[::-1] / 100
_FORGOTTEN_DB = 7 * np.maximum(_AGE_S - 3, 0) ** 2  # an extreme holds for 3 s, and then counts less and less
_AUDIBLE_DB = (-56, -50)  # below this is the hiss of an input, and above it is music
_AUDIBLE_STEPS = 100
_TARGET_DB = -5
_LEAST_SPAN_DB, _MOST_SPAN_DB = 6, 24
_FAINTEST_PART_DB = 30  # below the whole. A fainter one is only the spill of another
_FULL_WITHIN_DB = 0.5
_BELOW_FLOOR = 0.08  # the share of the time for which a part may rest at 0


def auto_gain_db(level_db: Loudness) -> float:
    """What brings the loudest of the last seconds to the level of a loud recording."""
    return _audible(level_db) * (_TARGET_DB - max(_ceiling_db(level_db), _AUDIBLE_DB[0]))


def share_of_range(part_db: Loudness, level_db: Loudness) -> float:
    """Where a part of the sound now lies between its quietest and its loudest of the last seconds, from 0 to 1."""
    faintest_db = _ceiling_db(level_db) - _FAINTEST_PART_DB
    top_db = max(_ceiling_db(part_db), faintest_db) - _FULL_WITHIN_DB
    played_db = np.sort(part_db[level_db > faintest_db])  # a pause says nothing of how quiet the music gets
    floor_db = float(played_db[int(len(played_db) * _BELOW_FLOOR)])
    span_db = min(max(top_db - floor_db, _LEAST_SPAN_DB), _MOST_SPAN_DB)
    return _audible(level_db) * min(max(1 - (top_db - float(part_db[-1])) / span_db, 0.0), 1.0)


def _ceiling_db(loudness: Loudness) -> float:
    return float((loudness - _FORGOTTEN_DB).max())


def _audible(level_db: Loudness) -> float:
    low_db, high_db = _AUDIBLE_DB
    return min(max((float(level_db[-_AUDIBLE_STEPS:].max()) - low_db) / (high_db - low_db), 0.0), 1.0)
