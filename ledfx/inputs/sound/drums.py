"""A synthetic drum loop, which sound effects hear when no sound is given."""

import numpy as np

from ledfx.inputs.sound.analysis import Samples, Signal


class Drums(Signal):
    """One bar at 120 beats a minute, round and round: kick, hi-hat and a rising arpeggio."""

    rate_hz = 32_000

    def __init__(self) -> None:
        t = np.arange(2 * self.rate_hz) / self.rate_hz
        beat, eighth = t % 0.5, t % 0.25
        noise = np.random.default_rng(0).standard_normal(len(t))
        kick = np.sin(2 * np.pi * (55 * beat - 4 * np.exp(-beat * 30))) * np.exp(-beat * 12)
        hiss = noise * (np.exp(-beat * 14) + 0.15 * np.exp(-eighth * 20))
        semitones = np.array([0, 7, 12, 15, 19, 24, 15, 7])[(t * 4).astype(int)]
        phase = 2 * np.pi * eighth * 220 * 2 ** (semitones / 12)
        notes = sum(np.sin(n * phase) / n for n in range(1, 6)) * np.sin(np.pi * eighth * 4)
        self._bar: Samples = (0.6 * kick + 0.08 * hiss + 0.06 * notes).astype(np.float32)

    def time(self, show_s: float) -> float:
        return show_s + 2.05  # just after a beat, so that the very first frame has something to show

    def read(self, first: int, count: int) -> Samples:
        return self._bar[first % len(self._bar) :][:count]
