"""Sound, as a source hears it."""

from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bands: TypeAlias = NDArray[np.float64]
"""Shape (32,): bands evenly spaced in pitch, from 50 Hz to 16 kHz."""

FOLLOWABLE = ("level", "bass", "mid", "treble", "beat")


class _Measures(NamedTuple):
    bands_db: Bands
    band_peaks_db: Bands
    level_db: float
    peak_db: float
    beats_s: tuple[float, ...]
    """When the beats of the last two seconds fell, oldest first, on the same clock as `time_s`."""
    time_s: float


class Sound(_Measures):
    """What is heard at one moment. 0 dB is a sine wave at full scale. Values rise at once and fall gently.

    It unpacks as its six measures. The rest are attributes only.
    """

    history_db: NDArray[np.float64]
    """Shape (400, 32): `bands_db` now, 10 ms ago, 20 ms ago, and so on."""
    waveform: NDArray[np.float64]
    """Shape (128,): the signal of the last 46 ms, from -1 to 1, oldest first."""
    auto_gain_db: float
    """What to add to make the last few seconds as loud as a loud recording. It is 0 in silence."""
    is_live: bool


class Hearing(Protocol):
    def hear(self, show_s: float, ago_s: float = 0.0) -> Sound:
        """The sound at this time of the show, or `ago_s` before it."""

    def share(self, name: str, show_s: float, ago_s: float = 0.0) -> float:
        """One of `FOLLOWABLE` at that time, from 0 to 1, with automatic gain."""

    def close(self) -> None:
        """Let go of the file or the device."""
