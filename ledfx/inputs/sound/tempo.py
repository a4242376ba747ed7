"""Measuring a track: its waveform, and the evenly spaced beats that fit it best.

The rises of its spectrum give an onset curve. The curve's autocorrelation gives a rough tempo, its spectrum the exact
one, and its average over one beat the place of the beats. A track that does not keep to them gets its mean tempo.
"""

import math
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ledfx.errors import InputError
from ledfx.inputs.sound.music_file import MusicFile, music_length_s
from ledfx.parsing.stamps import Stamp, stamp

Curve: TypeAlias = NDArray[np.float64]
"""Shape (steps,): a value for each 10 ms."""

STEPS_HZ = 100
MAX_MEASURED_S = 3600

_RATE_HZ = 22_000
_HOP, _WINDOW = _RATE_HZ // STEPS_HZ, 1024
_BLOCK_STEPS = 500
_BAND_STARTS = np.unique(np.geomspace(2, _WINDOW // 2 - 40, 56).astype(np.intp))
_BASS_BANDS = 12  # up to 350 Hz. They count double, as a cymbal often plays between the beats and a kick seldom does
_FLOOR = 3e-4  # a band is silent below about -70 dB
_ONSET_LEAD_S = 0.008  # a window hears an onset before its middle gets there
_MIN_BPM, _MAX_BPM = 50, 220
_USUAL_BPM, _USUAL_OCTAVES = 115, 1.0  # listeners tap near this, where half or double the tempo would also fit
_SECTION_STEPS = 800
_PHASES = 64
_ON_BEAT_S = 0.05
_TIGHTNESS = 100  # what an uneven beat costs in Ellis, "Beat Tracking by Dynamic Programming" (2007)
_MIN_REPETITION, _MIN_STEADY_SHARE = 0.1, 0.85


class Tempo(NamedTuple):
    bpm: float
    first_beat_s: float
    steady: bool
    """Whether these beats fit the whole track."""


class Envelope(NamedTuple):
    peaks: Curve
    """The largest sample of each step."""
    onsets: Curve


def read_envelope(path: Path) -> Envelope:
    """Of the first hour. The last few files are cached until they change."""
    return _envelope(path, stamp(path))


@lru_cache(4)
def _envelope(path: Path, version: Stamp) -> Envelope:
    steps = math.ceil(min(music_length_s(path), MAX_MEASURED_S) * STEPS_HZ)
    window = (np.hanning(_WINDOW) * 4 / _WINDOW).astype(np.float32)
    curves = np.empty((2, steps))
    before = np.full((1, len(_BAND_STARTS)), np.log(_FLOOR))
    with closing(MusicFile(path, _RATE_HZ)) as track:
        samples = np.pad(track.read(0, _WINDOW // 2).mean(axis=1), (_WINDOW // 2, 0))
        for step in range(0, steps, _BLOCK_STEPS):
            count = min(_BLOCK_STEPS, steps - step)
            block = track.read(step * _HOP + _WINDOW // 2, count * _HOP)
            samples = np.concatenate([samples[-_WINDOW:], (block[:, 0] + block[:, 1]) / 2])
            windows = sliding_window_view(samples, _WINDOW)[::_HOP][:count]
            power = np.add.reduceat(np.abs(np.fft.rfft(windows * window)) ** 2, _BAND_STARTS, axis=1)
            bands = np.log(np.sqrt(power) + _FLOOR)
            rises, before = np.diff(bands, axis=0, prepend=before).clip(0), bands[-1:]
            peaks = np.abs(windows[:, _WINDOW // 2 :][:, :_HOP]).max(axis=1)
            curves[:, step : step + count] = peaks, rises.sum(axis=1) + rises[:, :_BASS_BANDS].sum(axis=1)
    return Envelope(*curves)


def measure_tempo(path: Path, bpm: float | None = None) -> Tempo:
    """With a `bpm`, only the first beat is measured."""
    envelope = read_envelope(path)
    if envelope.peaks.max() < _FLOOR or len(envelope.peaks) < 2 * STEPS_HZ:
        raise InputError("it is too short or too quiet to have a tempo; give bpm and first_beat")
    onsets = _pulses(envelope.onsets)
    repetition = _autocorrelation(onsets)
    tempo = _fit(envelope, onsets, repetition, bpm or round(_exact_bpm(onsets, _rough_bpm(repetition)), 3))
    if bpm or tempo.steady:
        return tempo
    return _fit(envelope, onsets, repetition, round(_mean_bpm(onsets, tempo.bpm), 3))._replace(steady=False)


def _fit(envelope: Envelope, onsets: Curve, repetition: Curve, bpm: float) -> Tempo:
    beat_s = 60 / bpm
    beats = (np.arange(len(onsets)) / STEPS_HZ + _ONSET_LEAD_S) / beat_s
    phase_s = int(_one_beat(onsets, beats).argmax()) / _PHASES * beat_s
    start_s = np.argmax(envelope.peaks > envelope.peaks.max() / 50) / STEPS_HZ
    first_beat_s = phase_s + math.ceil((start_s - _ON_BEAT_S - phase_s) / beat_s) * beat_s
    repeats = _strength(repetition, np.array([bpm]))[0] > _MIN_REPETITION
    steady = repeats and _steady_share(onsets, beats, beat_s) >= _MIN_STEADY_SHARE
    return Tempo(bpm, round(max(0.0, first_beat_s), 3), bool(steady))


def _pulses(onsets: Curve) -> Curve:
    """The onsets less their running mean. The start of a file is an onset of all bands, and is cut down to size."""
    onsets = np.minimum(onsets, np.quantile(onsets, 0.998))
    window = np.hanning(STEPS_HZ + 1)
    return onsets - np.convolve(np.pad(onsets, STEPS_HZ // 2, "reflect"), window / window.sum(), "valid")


def _sections(steps: int) -> list[slice]:
    """Stretches of 8 s that overlap by half."""
    starts = range(0, max(1, steps - _SECTION_STEPS * 3 // 4), _SECTION_STEPS // 2)
    return [slice(start, start + _SECTION_STEPS) for start in starts]


def _autocorrelation(onsets: Curve) -> Curve:
    """The mean of the sections' own, so that a loud section counts no more than a quiet one."""
    onsets = np.convolve(onsets, [1, 3, 4, 3, 1], "same")  # no player is exact to 10 ms
    total = np.zeros(_SECTION_STEPS)
    for section in _sections(len(onsets)):
        lags = np.fft.irfft(np.abs(np.fft.rfft(onsets[section], 2 * _SECTION_STEPS)) ** 2)[:_SECTION_STEPS]
        total += lags / (lags[0] + 100)
    return total / max(total[0], 1.0)


def _strength(repetition: Curve, bpms: NDArray[np.float64]) -> NDArray[np.float64]:
    """How well the track repeats after a beat of each tempo, after a few beats, and after half or a third of one."""
    lags = np.outer([1 / 3, 1 / 2, 1, 2, 3, 4], 60 * STEPS_HZ / bpms)
    third, half, one, two, three, four = np.interp(lags, np.arange(len(repetition)), repetition)
    return np.asarray((2 * one + 2 * np.maximum(third, half) + two + three + four) / 7)


def _rough_bpm(repetition: Curve) -> float:
    """The whole metre gives the tempo but for a factor of two. One beat alone then chooses among those."""
    bpms = np.geomspace(_MIN_BPM, _MAX_BPM, 1000)
    best = bpms[(_strength(repetition, bpms) * _likelihood(bpms)).argmax()]
    bpms = np.array([bpm for bpm in (best / 2, best, best * 2) if _MIN_BPM <= bpm <= _MAX_BPM])
    one_beat = np.interp(60 * STEPS_HZ / bpms, np.arange(len(repetition)), repetition)
    return float(bpms[(one_beat * _likelihood(bpms)).argmax()])


def _likelihood(bpms: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.exp(-0.5 * (np.log2(bpms / _USUAL_BPM) / _USUAL_OCTAVES) ** 2)


def _exact_bpm(onsets: Curve, rough_bpm: float) -> float:
    """The tempo within 1% whose harmonics are strongest. The longer the track, the finer it is found."""
    size = 1 << (4 * len(onsets) + 100_000).bit_length()
    power = np.abs(np.fft.rfft(onsets.astype(np.float32), size)) ** 2
    bpms = rough_bpm * np.linspace(0.99, 1.01, 20_001)
    bins = np.outer(np.arange(1, 9), bpms / 60 / STEPS_HZ * size)
    return float(bpms[np.interp(bins, np.arange(len(power)), power).sum(axis=0).argmax()])


def _mean_bpm(onsets: Curve, near_bpm: float) -> float:
    """For a tempo that wanders: find the chain of strong onsets about a beat apart, and fit a line to it."""
    beat = 60 * STEPS_HZ / near_bpm
    strengths = np.convolve(onsets / (onsets.std() + 1e-9), np.exp(-0.5 * (np.arange(-6, 7) * 32 / beat) ** 2), "same")
    gaps = np.arange(round(beat / 2), round(2 * beat))
    penalties = _TIGHTNESS * np.log(gaps / beat) ** 2
    scores = np.zeros(len(onsets) + gaps[-1])  # the padding serves the negative steps
    previous = np.zeros(len(onsets), np.intp)
    for steps in np.array_split(np.arange(len(onsets)), len(onsets) // gaps[0] + 1):  # none of them follows another
        candidates = scores[steps[:, None] - gaps] - penalties
        scores[steps] = strengths[steps] + candidates.max(axis=1)
        previous[steps] = steps - gaps[candidates.argmax(axis=1)]
    last_beat = len(onsets) - round(beat)
    chain = [last_beat + int(scores[last_beat : len(onsets)].argmax())]
    while (step := previous[chain[-1]]) >= 0:
        chain.append(step)
    return float(60 * STEPS_HZ / -np.polyfit(range(len(chain)), chain, 1)[0]) if len(chain) > 2 else near_bpm


def _one_beat(onsets: Curve, beats: Curve) -> NDArray[np.float64]:
    """Shape (_PHASES,): the onsets of all beats laid over one another, and smoothed."""
    phase = np.rint(beats * _PHASES).astype(np.intp) % _PHASES
    sums, counts = (np.bincount(phase, weights, _PHASES) for weights in (onsets, None))
    sums, counts = (np.convolve(np.pad(values, 2, "wrap"), [1, 3, 4, 3, 1], "valid") for values in (sums, counts))
    return np.asarray(sums / np.maximum(counts, 1))


def _steady_share(onsets: Curve, beats: Curve, beat_s: float) -> float:
    """The share of the track whose rhythm lies where that of the whole track does. Busy sections count for more."""
    whole = np.fft.rfft(_one_beat(onsets, beats)).conj()
    fits, weights = [], []
    for section in _sections(len(onsets)):
        match = np.fft.irfft(np.fft.rfft(_one_beat(onsets[section], beats[section])) * whole)
        shift_s = int(match.argmax()) / _PHASES % 0.5 * beat_s  # accents may move between the beats and back
        fits.append(min(shift_s, beat_s / 2 - shift_s) < min(_ON_BEAT_S, beat_s / 12))
        weights.append(onsets[section].std() + 1e-9)
    return float(np.average(fits, weights=weights))
