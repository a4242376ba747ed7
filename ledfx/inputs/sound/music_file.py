"""A show's music file, in stereo, read piece by piece from any position."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer

from ledfx.errors import InputError
from ledfx.inputs.sound.decoded import decoded_frames, open_audio, resampled
from ledfx.model.music import Stereo
from ledfx.parsing.stamps import stamp

_KEPT_S = 0.1  # an analysis reads overlapping windows
_SEEK_BEYOND_S = 2.0  # a shorter way forward is decoded
_PREROLL_S = 0.5  # after a seek, a decoder needs some packets to settle


class MusicFile:
    """The samples of a file at `rate_hz`, and silence after its end."""

    def __init__(self, path: Path, rate_hz: int) -> None:
        self.path, self.version, self._rate_hz = path, stamp(path), rate_hz
        self._chunks = self._decode(0)
        self._held: Stereo = np.empty((0, 2), np.float32)
        self._held_from = 0

    def read(self, first: int, count: int) -> Stereo:
        if not self._held_from <= first <= self._held_to + _SEEK_BEYOND_S * self._rate_hz:
            self._chunks.close()
            self._chunks, self._held, self._held_from = self._decode(first), self._held[:0], first
        while self._held_to < first + count:
            missing = first + count - self._held_to
            chunk = next(self._chunks, None)
            self._held = np.concatenate([self._held, np.zeros((missing, 2), np.float32) if chunk is None else chunk])
            unwanted = min(max(0, first - int(_KEPT_S * self._rate_hz) - self._held_from), len(self._held))
            self._held, self._held_from = self._held[unwanted:], self._held_from + unwanted
        return self._held[first - self._held_from :][:count]

    def close(self) -> None:
        self._chunks.close()

    @property
    def _held_to(self) -> int:
        return self._held_from + len(self._held)

    def _decode(self, first: int) -> Generator[Stereo, None, None]:
        with open_audio(self.path) as media:
            start_s, frames = _frames_from(media, first / self._rate_hz - _PREROLL_S)
            early = first - round(start_s * self._rate_hz)
            if early < 0:
                yield np.zeros((-early, 2), np.float32)
            for channels in resampled(frames, self._rate_hz, downmix=True):
                yield np.nan_to_num(channels[[0, -1], max(0, early) :].T).clip(-1, 1)
                early -= channels.shape[1]


def music_length_s(path: Path) -> float:
    """Found by decoding the end, as the header of an MP3 may only allow a guess."""
    with open_audio(path) as media:
        start_s, frames = _frames_from(media, (media.duration or 0) / av.time_base - _SEEK_BEYOND_S)
        return start_s + sum(frame.samples / frame.rate for frame in frames)


def _frames_from(media: InputContainer, position_s: float) -> tuple[float, Iterator[av.AudioFrame]]:
    """The frames from `position_s` or earlier, and the time of the first. Time 0 is the file's first sample."""
    frames = decoded_frames(media)
    if (first := next(frames, None)) is None:
        raise InputError("it holds no sound that can be decoded")
    if position_s <= 0 or first.pts is None:
        return 0.0, chain([first], frames)
    stream, tick_s = media.streams.audio[0], float(first.time_base or 1)
    while position_s > 0:
        with suppress(av.FFmpegError):
            media.seek(first.pts + int(position_s / tick_s), stream=stream)
            frames = decoded_frames(media)
            next(frames, None)  # its timestamp may not match its samples
            if (found := next(frames, None)) and found.pts is not None:
                return (found.pts - first.pts) * tick_s, chain([found], frames)
        position_s = position_s / 2 - 1  # that was past the end
    media.seek(0)
    return 0.0, decoded_frames(media)
