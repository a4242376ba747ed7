"""The sound as shares from 0 to 1, now and over the last four seconds."""

import math
from functools import lru_cache
from typing import Annotated, Literal, TypeAlias

import numpy as np

from ledfx import Frame, Palette, Range, Sound, Values

from .._chance import dice

Gain: TypeAlias = Annotated[float, Range(-40, 60), "Decibels to add, for a quiet input"]
AutoGain: TypeAlias = Annotated[
    Literal["live", "true", "false"], "Whether it adapts to the loudness; live does so for a live input with no gain"
]

REST = 0.15  # what silence shows, so that the board does not look dead

# The bands of each part, and the decibels of its strongest band at 0 and at 1.
PARTS = {
    "level": (slice(0, 32), -38, -10),
    "bass": (slice(0, 9), -36, -10),
    "mid": (slice(9, 24), -46, -22),
    "treble": (slice(24, 32), -56, -32),
}
_TILT_DB = np.linspace(0, 14, 32)  # music is fainter toward the treble


def total_gain_db(sound: Sound, gain: float, auto_gain: str) -> float:
    adapts = auto_gain == "true" or (auto_gain == "live" and sound.is_live and not gain)
    return gain + sound.auto_gain_db if adapts else gain


def beats_of(sound: Sound, rolls: int, seed: int, lasting_s: float) -> tuple[Values, Values]:
    """The age from 0 to 1 of each beat that still lasts, oldest first, and its dice."""
    times_s = tuple(when for when in sound.beats_s if sound.time_s - when < lasting_s)
    age = np.array([max(sound.time_s - when, 0) / lasting_s for when in times_s], np.float32)
    return age, _beat_dice(rolls, seed, times_s)


@lru_cache(maxsize=32)
def _beat_dice(rolls: int, seed: int, times_s: tuple[float, ...]) -> Values:
    return dice(rolls, seed, np.rint(np.array(times_s) * 100))


@lru_cache(maxsize=32)
def three_colors(palette: Palette) -> Frame:
    """For the bass, the mids and the treble."""
    return palette(np.array([0, 0.5, 1]))


class Music:
    def __init__(self, sound: Sound, gain: float, auto_gain: str) -> None:
        self._history_db, self._step = sound.history_db, math.floor(sound.time_s * 100 + 1e-5)
        self.gain_db = total_gain_db(sound, gain, auto_gain)

    def parts(self) -> list[float]:
        """The bass, the mids and the treble, now."""
        bands_db = self._history_db[0].tolist()
        return [self._strongest(name, bands_db) for name in ("bass", "mid", "treble")]

    def past(self, name: str, ago_s: Values) -> Values:
        """One of `PARTS`, at each of these times."""
        steps = (ago_s * 100).astype(np.intp)
        return part_of(name, self._history_db[: steps.max() + 1], self.gain_db).take(steps, mode="clip")

    def force(self, ages_s: Values) -> Values:
        """How bright beats of these ages are, by how loud each was just after it fell."""
        heard = (self._history_db[max(round(age_s * 100) - 3, 0)].tolist() for age_s in ages_s.tolist())
        return np.array([0.45 + 0.55 * self._strongest("level", bands_db) for bands_db in heard], np.float32)

    def _strongest(self, name: str, bands_db: list[float]) -> float:
        bands, low_db, high_db = PARTS[name]
        return min(max((max(bands_db[bands]) + self.gain_db - low_db) / (high_db - low_db), 0.0), 1.0)

    def pitches(self, count: int) -> Values:
        return pitches_of(count, self._history_db[0] + self.gain_db)

    def scroll_db(self, places: int, span_s: float) -> Values:
        """Shape (places, 32), newest first: the loudest of each slot of time, so that it keeps its look as it moves."""
        slot = max(1, round(span_s * 100 / places))
        count = min(places, round(span_s * 100 / slot))
        firsts = np.minimum(np.arange(-1, count) * slot + (self._step % slot + 1), len(self._history_db) - 1)
        firsts[0] = 0
        slots_db = np.maximum.reduceat(self._history_db[: firsts[-1] + 1], firsts)
        return np.asarray(slots_db[np.arange(places) * count // places] + self.gain_db)


def part_of(name: str, bands_db: Values, gain_db: float = 0.0) -> Values:
    bands, low_db, high_db = PARTS[name]
    return _share(bands_db[..., bands].max(axis=-1) + gain_db, low_db, high_db)


def pitches_of(count: int, bands_db: Values) -> Values:
    """The spectrum in so many bars, evened out from bass to treble."""
    firsts = np.arange(count) * len(_TILT_DB) // count
    return _share(np.maximum.reduceat(bands_db + _TILT_DB, firsts, axis=-1), -42, -12)


def _share(decibels: np.ndarray, low_db: float, high_db: float) -> Values:
    share: Values = np.minimum(np.maximum((decibels - low_db) / (high_db - low_db), 0), 1, dtype=np.float32)
    return share
