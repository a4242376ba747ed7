"""Sound, as a source hears it."""

from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bands: TypeAlias = NDArray[np.float64]
"""Shape (32,): bands evenly spaced in pitch, from 50 Hz to 16 kHz."""


class Sound(NamedTuple):
    """What is heard at one moment. 0 dB is a sine wave at full scale. Values rise at once and fall gently."""

    bands_db: Bands
    band_peaks_db: Bands
    level_db: float
    peak_db: float
    beats_s: tuple[float, ...]
    """When the beats of the last two seconds fell, oldest first, on the same clock as `time_s`."""
    time_s: float


class Hearing(Protocol):
    def hear(self, show_s: float) -> Sound:
        """The sound at this time of the show."""

    def close(self) -> None:
        """Let go of the file or the device."""
