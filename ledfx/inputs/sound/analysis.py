"""From samples to a spectrum, a level and beats, in fixed steps, so that the frame rate does not matter."""

import math
from abc import ABC, abstractmethod
from collections import deque
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.model.sound import Bands, Sound
from ledfx.model.source import TIME_SLACK_S

Samples: TypeAlias = NDArray[np.float32]
"""Shape (n,): one channel, from -1 to 1."""

BAND_EDGES_HZ = np.geomspace(50, 16_000, 33)
SILENCE_DB = -120.0
SETTLING_S = 0.25
"""A sound that is there from the first sample is a beat only if it has died down by this time."""

_STEPS_HZ = 100
_WINDOW_S = 0.046
_MEMORY_STEPS = 400  # all state has decayed by then, so any time is reached by starting this far before it
_BEAT_MEMORY_STEPS = 200
_BEAT_GAP_STEPS = 12
_FALL_DB, _LEVEL_FALL_DB, _PEAK_FALL_DB = 1.0, 0.6, 0.3  # for each step


class Signal(ABC):
    """Samples that can be asked for by number, mostly forward."""

    rate_hz: int

    @abstractmethod
    def read(self, first: int, count: int) -> Samples:
        """At least one and at most `count` samples from number `first`, which is not negative."""

    def time(self, show_s: float) -> float:
        """The moment of the signal that belongs to this time of the show."""
        return show_s

    def close(self) -> None:  # noqa: B027
        """Let go of the file or the device."""


class Analyser:
    """Turns a signal's samples into the `Sound` that effects get. All effects on a board share one."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        size = 2 * round(signal.rate_hz * _WINDOW_S / 2)
        self._window = np.hanning(size)
        self._window /= math.sqrt((self._window**2).sum() * size) / 2
        self._fft_size = 1 << (size - 1).bit_length()
        self._edges = BAND_EDGES_HZ * self._fft_size / signal.rate_hz + 0.5
        self._restart(0)

    def close(self) -> None:
        self.signal.close()

    def hear(self, show_s: float) -> Sound:
        time_s = max(0.0, self.signal.time(show_s))
        step = math.floor((time_s + TIME_SLACK_S) * _STEPS_HZ)
        if not self._step <= step <= self._step + _MEMORY_STEPS:
            self._restart(max(0, step - _MEMORY_STEPS))
        while self._step < step:
            self._advance()
        beats = tuple(beat / _STEPS_HZ for beat in self._beats if beat > step - _BEAT_MEMORY_STEPS)
        return Sound(self._bands_db, self._band_peaks_db, self._level_db, self._peak_db, beats, time_s)

    def _restart(self, step: int) -> None:
        self._step = step - 1
        self._bands_db = self._band_peaks_db = np.full(len(BAND_EDGES_HZ) - 1, SILENCE_DB)
        self._level_db = self._peak_db = SILENCE_DB
        self._beats: deque[int] = deque(maxlen=_BEAT_MEMORY_STEPS // _BEAT_GAP_STEPS + 1)
        self._earlier = np.zeros((8, len(self._bands_db)))
        self._strongest_rise, self._last_onset = 0.0, -_BEAT_GAP_STEPS

    def _advance(self) -> None:
        self._step += 1
        power = self._band_power(self._step)
        self._bands_db = np.maximum(10 * np.log10(power + 1e-12), self._bands_db - _FALL_DB)
        self._band_peaks_db = np.maximum(self._bands_db, self._band_peaks_db - _PEAK_FALL_DB)
        self._level_db = max(10 * math.log10(power.sum() + 1e-12), self._level_db - _LEVEL_FALL_DB)
        self._peak_db = max(self._level_db, self._peak_db - _PEAK_FALL_DB)
        if self._is_onset(np.sqrt(power)):
            if self._step - self._last_onset >= _BEAT_GAP_STEPS and not self._was_there_already():
                self._beats.append(self._step)
            self._last_onset = self._step

    def _is_onset(self, amplitude: Bands) -> bool:
        """Spectral flux: whether the bands have risen above all that they were just now, by a share that stands out."""
        ceiling, previous = self._earlier[:-1].max(axis=0), self._earlier[-1]
        self._earlier = np.vstack([self._earlier[1:], amplitude])
        # A tone that stops or slides spills into other bands too, but it gets no louder.
        louder = amplitude @ amplitude > 1.02 * (previous @ previous)
        ceiling[1:-1] = np.maximum(ceiling[1:-1], 0.7 * np.maximum(ceiling[2:], ceiling[:-2]))
        rise = float(np.maximum(0, amplitude - ceiling).sum())
        self._strongest_rise = max(rise, 0.985 * self._strongest_rise)
        return bool(louder and rise > max(0.003, 0.2 * ceiling.sum(), 0.5 * self._strongest_rise))

    def _was_there_already(self) -> bool:
        filled = math.ceil(_WINDOW_S * _STEPS_HZ)
        if self._step > 2 * filled:
            return False
        loudest = max(self._band_power(step).sum() for step in range(2 * filled))
        return bool(self._band_power(round(SETTLING_S * _STEPS_HZ)).sum() > loudest / 4)

    def _band_power(self, step: int) -> Bands:
        end = step * self.signal.rate_hz // _STEPS_HZ
        samples, first = np.zeros(len(self._window)), max(0, end - len(self._window))
        while first < end:
            part = self.signal.read(first, end - first)
            samples[len(samples) - (end - first) :][: len(part)] = part
            first += len(part)
        if not np.abs(samples).max() <= 16:  # a damaged file of floats
            samples = np.nan_to_num(samples).clip(-1, 1)
        power = np.abs(np.fft.rfft(samples * self._window, self._fft_size)) ** 2 * (len(samples) / self._fft_size)
        below = np.concatenate([[0], power.cumsum()])
        return np.asarray(np.diff(np.interp(self._edges, np.arange(len(below)), below)))
