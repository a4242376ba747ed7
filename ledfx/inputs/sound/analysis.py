"""From samples to a spectrum, a level and beats, in fixed steps, so that the frame rate does not matter."""

import math
import threading
from abc import ABC, abstractmethod
from collections import deque
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.inputs.sound.gain import GAIN_STEPS, auto_gain_db, share_of_range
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
_MEMORY_STEPS = 700  # all state has decayed by then, so any time is reached by starting this far before it
_HISTORY_STEPS = 400  # what an effect is told of the past, and how far back it can listen without a new start
_KEPT_STEPS = GAIN_STEPS + _HISTORY_STEPS
_WAVEFORM_POINTS = 128
_PARTS = {"level": slice(0, 32), "bass": slice(0, 9), "mid": slice(9, 24), "treble": slice(24, 32)}  # in bands
_BEAT_FADE_S = 0.4
_BEAT_MEMORY_STEPS = 200
_BEAT_GAP_STEPS = 12
_FALL_DB, _LEVEL_FALL_DB, _PEAK_FALL_DB = 1.0, 0.6, 0.3  # for each step

_RECORD = np.dtype(
    [
        ("bands_db", float, 32),
        ("band_peaks_db", float, 32),
        ("parts_db", float, len(_PARTS)),
        ("peak_db", float),
        ("waveform", float, _WAVEFORM_POINTS),
    ]
)


class Signal(ABC):
    """Samples that can be asked for by number, mostly forward."""

    rate_hz: int
    is_live = False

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
        self._points = np.linspace(0, size, _WAVEFORM_POINTS, endpoint=False).astype(np.intp)
        self._point_sizes = np.maximum(np.diff(self._points, append=size), 1)
        self._lock = threading.Lock()  # a source may be opened, or a user's effect drawn, on another thread
        self._restart(0)

    def close(self) -> None:
        self.signal.close()

    def hear(self, show_s: float, ago_s: float = 0.0) -> Sound:
        records, beats_s, time_s = self._until(show_s, ago_s)
        now, level_db = records[-1], records["parts_db"][:, 0]
        bands_db, band_peaks_db = now["bands_db"].copy(), now["band_peaks_db"].copy()
        sound = Sound(bands_db, band_peaks_db, float(level_db[-1]), float(now["peak_db"]), beats_s, time_s)
        sound.history_db, sound.waveform = records["bands_db"][::-1][:_HISTORY_STEPS], now["waveform"].copy()
        sound.auto_gain_db, sound.is_live = auto_gain_db(level_db), self.signal.is_live
        return sound

    def share(self, name: str, show_s: float, ago_s: float = 0.0) -> float:
        records, beats_s, time_s = self._until(show_s, ago_s)
        if name == "beat":
            return float(np.clip(1 - (time_s - beats_s[-1]) / _BEAT_FADE_S, 0, 1)) ** 2 if beats_s else 0.0
        parts_db = records["parts_db"]
        return share_of_range(parts_db[:, list(_PARTS).index(name)], parts_db[:, 0])

    def _until(self, show_s: float, ago_s: float) -> tuple[NDArray[Any], tuple[float, ...], float]:
        """The records and the beats that lead up to a moment, and the signal's time at it."""
        if self.signal.is_live:
            ago_s = min(ago_s, _HISTORY_STEPS / _STEPS_HZ / 2)  # older samples are gone
        with self._lock:
            time_s = max(0.0, self.signal.time(show_s) - ago_s)
            step = math.floor((time_s + TIME_SLACK_S) * _STEPS_HZ)
            if not max(self._settled_step, self._step - _HISTORY_STEPS) <= step <= self._step + _MEMORY_STEPS:
                self._restart(max(0, step - _MEMORY_STEPS))
            while self._step < step:
                self._advance()
            end = self._filled - (self._step - step)
            records = self._records[end - GAIN_STEPS : end]
            records.flags.writeable = False
            beats_s = tuple(beat / _STEPS_HZ for beat in self._beats if step - _BEAT_MEMORY_STEPS < beat <= step)
        return records, beats_s, time_s

    def _restart(self, step: int) -> None:
        self._step, self._settled_step = step - 1, step + _MEMORY_STEPS if step else 0
        self._bands_db = self._band_peaks_db = np.full(len(BAND_EDGES_HZ) - 1, SILENCE_DB)
        self._parts_db, self._peak_db = np.full(len(_PARTS), SILENCE_DB), SILENCE_DB
        self._keep(np.full(_KEPT_STEPS, np.array((SILENCE_DB,) * 4 + (0,), _RECORD)))
        self._beats: deque[int] = deque(maxlen=(_BEAT_MEMORY_STEPS + _HISTORY_STEPS) // _BEAT_GAP_STEPS + 1)
        self._earlier = np.zeros((8, len(self._bands_db)))
        self._strongest_rise, self._last_onset = 0.0, -_BEAT_GAP_STEPS

    def _keep(self, records: NDArray[Any]) -> None:
        """In a new array with room for more, so that what effects were given never changes."""
        self._records, self._filled = np.concatenate([records, np.empty(_HISTORY_STEPS, _RECORD)]), len(records)

    def _advance(self) -> None:
        self._step += 1
        samples = self._samples(self._step)
        power = self._band_power(samples)
        self._bands_db = np.maximum(10 * np.log10(power + 1e-12), self._bands_db - _FALL_DB)
        self._band_peaks_db = np.maximum(self._bands_db, self._band_peaks_db - _PEAK_FALL_DB)
        parts_db = [10 * math.log10(power[bands].sum() + 1e-12) for bands in _PARTS.values()]
        self._parts_db = np.maximum(parts_db, self._parts_db - _LEVEL_FALL_DB)
        self._peak_db = max(self._parts_db[0], self._peak_db - _PEAK_FALL_DB)
        waveform = np.add.reduceat(samples, self._points) / self._point_sizes
        if self._filled == len(self._records):
            self._keep(self._records[-_KEPT_STEPS:])
        self._records[self._filled] = self._bands_db, self._band_peaks_db, self._parts_db, self._peak_db, waveform
        self._filled += 1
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
        loudest = max(self._band_power(self._samples(step)).sum() for step in range(2 * filled))
        return bool(self._band_power(self._samples(round(SETTLING_S * _STEPS_HZ))).sum() > loudest / 4)

    def _samples(self, step: int) -> NDArray[np.float64]:
        """The window that ends at this step."""
        end = step * self.signal.rate_hz // _STEPS_HZ
        samples, first = np.zeros(len(self._window)), max(0, end - len(self._window))
        while first < end:
            part = self.signal.read(first, end - first)
            samples[len(samples) - (end - first) :][: len(part)] = part
            first += len(part)
        if not np.abs(samples).max() <= 16:  # a damaged file of floats
            samples = np.nan_to_num(samples).clip(-1, 1)
        return samples

    def _band_power(self, samples: NDArray[np.float64]) -> Bands:
        power = np.abs(np.fft.rfft(samples * self._window, self._fft_size)) ** 2 * (len(samples) / self._fft_size)
        below = np.concatenate([[0], power.cumsum()])
        return np.asarray(np.diff(np.interp(self._edges, np.arange(len(below)), below)))
