"""From samples to a spectrum, a level and beats, in fixed steps, so that the frame rate does not matter."""

import math
import threading
from abc import ABC, abstractmethod
from collections import deque
from typing import TypeAlias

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

_PART_SUMS = np.array([np.eye(32)[bands].sum(axis=0) for bands in _PARTS.values()])
_SUMS = np.vstack([np.eye(32), _PART_SUMS])  # from the bands to the bands and the parts
_FALLS_DB = np.repeat([_FALL_DB, _LEVEL_FALL_DB], [32, len(_PARTS)])
_LEVEL = 32

# A step's record is one row: the decibels of each band and part, then their peaks, and then the waveform.
_NOW, _PEAKS, _WAVEFORM = slice(0, 36), slice(36, 72), slice(72, 72 + _WAVEFORM_POINTS)
Records: TypeAlias = NDArray[np.float64]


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
        self._fft_size = 1 << (size - 1).bit_length()
        self._window /= math.sqrt((self._window**2).sum() * self._fft_size) / 2
        self._edges = BAND_EDGES_HZ * self._fft_size / signal.rate_hz + 0.5
        self._bins = np.arange(min(math.ceil(self._edges[-1]), self._fft_size // 2 + 1) + 1.0)
        self._power_below = np.zeros(len(self._bins))
        self._points = np.linspace(0, size, _WAVEFORM_POINTS, endpoint=False).astype(np.intp)
        self._point_sizes = np.maximum(np.diff(self._points, append=size), 1.0)
        self._lock = threading.Lock()  # a source may be opened, or a user's effect drawn, on another thread
        self._restart(0)

    def close(self) -> None:
        self.signal.close()

    def hear(self, show_s: float, ago_s: float = 0.0) -> Sound:
        records, beats_s, time_s = self._until(show_s, ago_s)
        now_db, peaks_db = records[-1, _NOW].copy(), records[-1, _PEAKS].copy()
        sound = Sound(now_db[:32], peaks_db[:32], float(now_db[_LEVEL]), float(peaks_db[_LEVEL]), beats_s, time_s)
        sound.history_db, sound.waveform = records[: -_HISTORY_STEPS - 1 : -1, :32], records[-1, _WAVEFORM]
        sound.auto_gain_db, sound.is_live = auto_gain_db(records[:, _LEVEL]), self.signal.is_live
        return sound

    def share(self, name: str, show_s: float, ago_s: float = 0.0) -> float:
        records, beats_s, time_s = self._until(show_s, ago_s)
        if name == "beat":
            return min(max(1 - (time_s - beats_s[-1]) / _BEAT_FADE_S, 0), 1) ** 2 if beats_s else 0.0
        return share_of_range(records[:, _LEVEL + list(_PARTS).index(name)], records[:, _LEVEL])

    def _until(self, show_s: float, ago_s: float) -> tuple[Records, tuple[float, ...], float]:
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
        silence = np.zeros((_KEPT_STEPS, _WAVEFORM.stop))
        silence[:, : _WAVEFORM.start] = SILENCE_DB
        self._keep(silence)
        self._beats: deque[int] = deque(maxlen=(_BEAT_MEMORY_STEPS + _HISTORY_STEPS) // _BEAT_GAP_STEPS + 1)
        self._earlier = np.zeros((8, 32))
        self._strongest_rise, self._last_onset = 0.0, -_BEAT_GAP_STEPS

    def _keep(self, records: Records) -> None:
        """In a new array with room for more, so that what effects were given never changes."""
        self._records, self._filled = np.pad(records, ((0, _HISTORY_STEPS), (0, 0))), len(records)

    def _advance(self) -> None:
        self._step += 1
        samples = self._samples(self._step)
        power = self._band_power(samples)
        if self._filled == len(self._records):
            self._keep(self._records[-_KEPT_STEPS:])
        before, record = self._records[self._filled - 1], self._records[self._filled]
        now_db = np.maximum(10 * np.log10(_SUMS.dot(power) + 1e-12), before[_NOW] - _FALLS_DB, out=record[_NOW])
        np.maximum(now_db, before[_PEAKS] - _PEAK_FALL_DB, out=record[_PEAKS])
        np.divide(np.add.reduceat(samples, self._points), self._point_sizes, out=record[_WAVEFORM])
        self._filled += 1
        if self._is_onset(np.sqrt(power)):
            if self._step - self._last_onset >= _BEAT_GAP_STEPS and not self._was_there_already():
                self._beats.append(self._step)
            self._last_onset = self._step

    def _is_onset(self, amplitude: Bands) -> bool:
        """Spectral flux: whether the bands have risen above all that they were just now, by a share that stands out."""
        ceiling, previous = self._earlier[:-1].max(axis=0), self._earlier[-1]
        # A tone that stops or slides spills into other bands too, but it gets no louder.
        louder = amplitude.dot(amplitude) > 1.02 * previous.dot(previous)
        self._earlier[:-1], self._earlier[-1] = self._earlier[1:], amplitude
        np.maximum(ceiling[1:-1], 0.7 * np.maximum(ceiling[2:], ceiling[:-2]), out=ceiling[1:-1])
        rise = float(np.maximum(0, amplitude - ceiling).sum())
        self._strongest_rise = max(rise, 0.985 * self._strongest_rise)
        return bool(louder and rise > max(0.003, 0.5 * self._strongest_rise) and rise > 0.2 * ceiling.sum())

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
        if not (samples.dot(samples) <= 256 or np.abs(samples).max() <= 16):  # damaged floats; the first is quicker
            samples = np.nan_to_num(samples).clip(-1, 1)
        return samples

    def _band_power(self, samples: NDArray[np.float64]) -> Bands:
        spectrum = np.fft.rfft(samples * self._window, self._fft_size)[: len(self._bins) - 1]
        power = np.square(spectrum.real) + np.square(spectrum.imag)
        power.cumsum(out=self._power_below[1:])
        below = np.interp(self._edges, self._bins, self._power_below)
        return np.asarray(below[1:] - below[:-1])
