"""Compressed sound, and the sound of a video, streamed through PyAV."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from numpy.typing import NDArray

from ledfx.errors import InputError
from ledfx.inputs.sound.analysis import Samples, Signal

# Named, so that a playlist cannot make FFmpeg open anything else.
_DEMUXERS = "mp3,flac,ogg,wav,w64,aiff,caf,au,aac,ac3,wv,mov,matroska,avi,asf,flv,mpeg,mpegts"
_KEPT_S = 0.5


class Decoded(Signal):
    """A compressed file's samples, in a loop. It only decodes forward, as seeking is not exact to the sample."""

    rate_hz = 44_100

    def __init__(self, path: Path) -> None:
        self._path = path
        self._length: int | None = None
        self._chunks, self._held, self._end = self._decode(), np.empty(0, np.float32), 0
        self._lap = 0
        self.read(0, 1)

    def read(self, first: int, count: int) -> Samples:
        if first < self._end - len(self._held) or (self._length and first > self._end + self._length):
            self._rewind(first - first % self._length if self._length else 0)
        while self._end <= first:
            if (chunk := next(self._chunks, None)) is None:
                if self._end == self._lap:
                    raise InputError("it holds no sound that can be decoded")
                self._length = self._end - self._lap
                self._rewind(first - (first - self._end) % self._length)
                continue
            self._held = np.concatenate([self._held[-int(_KEPT_S * self.rate_hz) :], chunk])
            self._end += len(chunk)
        return self._held[first - self._end :][:count]

    def close(self) -> None:
        self._chunks.close()

    def _rewind(self, lap: int) -> None:
        """Start the pass whose first sample has the number `lap`."""
        self._chunks.close()
        self._held = self._held if lap == self._end else self._held[:0]
        self._chunks, self._end, self._lap = self._decode(), lap, lap

    def _decode(self) -> Generator[Samples, None, None]:
        with open_audio(self._path) as media:
            for part in resampled(decoded_frames(media), self.rate_hz):
                yield part.mean(axis=0, dtype=np.float32)


@contextmanager
def open_audio(path: Path) -> Iterator[InputContainer]:
    options = {"protocol_whitelist": "none", "format_whitelist": _DEMUXERS}
    try:
        if not path.stat().st_size:
            raise InputError("the file is empty")
        with path.open("rb") as file, av.open(file, "r", options=options, metadata_errors="replace") as media:
            if not media.streams.audio:
                raise InputError("it holds no sound")
            yield media
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    except (av.FFmpegError, OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("not a sound file that ledfx reads; convert it to WAV, FLAC, MP3 or Ogg") from None


def decoded_frames(media: InputContainer) -> Iterator[av.AudioFrame]:
    with suppress(av.FFmpegError):  # a file that is cut short ends there
        for packet in media.demux(media.streams.audio[0]):
            with suppress(av.FFmpegError):  # and a damaged packet is left out
                yield from packet.decode()


def resampled(frames: Iterable[av.AudioFrame], rate_hz: int, downmix: bool = False) -> Iterator[NDArray[Any]]:
    """Floats of shape (channels, n). With `downmix`, surround sound becomes stereo."""
    resampler, form = av.AudioResampler(), None
    for frame in frames:
        with suppress(av.FFmpegError):
            if (new_form := (frame.format.name, frame.layout.name, frame.rate)) != form:
                form, layout = new_form, "stereo" if downmix and frame.layout.nb_channels > 2 else None
                resampler = av.AudioResampler("fltp", layout, rate_hz)
            yield from (part.to_ndarray() for part in resampler.resample(frame))
