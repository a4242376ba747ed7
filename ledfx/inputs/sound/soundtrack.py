"""The samples of a show's soundtrack, for the speakers, for a video, and for the effects that listen."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ledfx.errors import InputError, log
from ledfx.inputs.sound.analysis import Analyser, Samples, Signal
from ledfx.inputs.sound.music_file import MusicFile
from ledfx.model.music import Passage, Soundtrack, Stereo
from ledfx.model.sound import Hearing, Sound
from ledfx.parsing.stamps import stamp

_SLACK_SAMPLES = 0.01  # added before rounding down, so that rounding errors never repeat or drop a sample


class SoundtrackReader:
    """Sample 0 is at the show's time 0. A file that fails is reported once, and is silent."""

    def __init__(self, soundtrack: Soundtrack, rate_hz: int) -> None:
        self._soundtrack, self._rate_hz = soundtrack, rate_hz
        self._track: MusicFile | None = None
        self._failed: set[Path] = set()

    def change_to(self, soundtrack: Soundtrack) -> None:
        """As when a show is reloaded. Its file plays on without a break, unless that has changed too."""
        if soundtrack != self._soundtrack:
            self._soundtrack = soundtrack
            self._failed.clear()
            if self._track and self._track.version != stamp(self._track.path):
                self.close()

    def read(self, first: int, count: int) -> Stereo:
        samples, done = np.zeros((count, 2), np.float32), 0
        while done < count:
            path, position_s, length_s = self._soundtrack((first + done) / self._rate_hz)
            size = max(1, math.ceil(min(count - done, length_s * self._rate_hz - _SLACK_SAMPLES)))
            if path and path not in self._failed:
                position = math.floor(max(0.0, position_s) * self._rate_hz + _SLACK_SAMPLES)
                try:
                    samples[done : done + size] = self._open(path).read(position, size)
                except InputError as error:
                    self._failed.add(path)
                    log.warning("%s: %s; the show goes on without it", path, error)
            done += size
        return samples

    def close(self) -> None:
        if self._track:
            self._track.close()
        self._track = None

    def _open(self, path: Path) -> MusicFile:
        if self._track is None or self._track.path != path:
            self._track = MusicFile(path, self._rate_hz)
        return self._track


class _MonoSignal(Signal):
    rate_hz = 44_100

    def __init__(self, soundtrack: Soundtrack) -> None:
        self._reader = SoundtrackReader(soundtrack, self.rate_hz)

    def read(self, first: int, count: int) -> Samples:
        left, right = self._reader.read(first, count).T
        return np.asarray((left + right) / 2)


class MusicHearing:
    """What the effects of a show hear: its music at `position_s`, and the `usual` sound in items that have none."""

    def __init__(self, usual: Callable[[], Hearing]) -> None:
        self._usual = usual
        self._soundtrack: Soundtrack | None = None
        self._analyser: Analyser | None = None
        self._position_s = 0.0

    def move_to(self, soundtrack: Soundtrack, position_s: float) -> None:
        self._soundtrack, self._position_s = soundtrack, position_s

    def hear(self, show_s: float, ago_s: float = 0.0) -> Sound:
        hearing, time_s = self._choose(show_s)
        return hearing.hear(time_s, ago_s)

    def share(self, name: str, show_s: float, ago_s: float = 0.0) -> float:
        hearing, time_s = self._choose(show_s)
        return hearing.share(name, time_s, ago_s)

    def close(self) -> None:
        self._analyser = None

    def _choose(self, show_s: float) -> tuple[Hearing, float]:
        if self._soundtrack is None:  # the show is still being checked
            return Analyser(_MonoSignal(lambda t: Passage())), 0.0
        if self._soundtrack(self._position_s).path is None:
            return self._usual(), show_s
        self._analyser = analyser = self._analyser or Analyser(_MonoSignal(self._soundtrack))
        return analyser, self._position_s
