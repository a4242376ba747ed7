"""Compressed sound, and the sound of a video, streamed through PyAV."""

from collections.abc import Generator
from contextlib import suppress
from pathlib import Path

import av
import numpy as np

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
        options = {"protocol_whitelist": "none", "format_whitelist": _DEMUXERS}
        try:
            with self._path.open("rb") as file, av.open(file, "r", options=options, metadata_errors="replace") as media:
                if not media.streams.audio:
                    raise InputError("it holds no sound")
                yield from self._samples(media)
        except (av.FFmpegError, OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError("not a sound file that ledfx reads; convert it to WAV, FLAC, MP3 or Ogg") from None

    def _samples(self, media: av.container.InputContainer) -> Generator[Samples, None, None]:
        resampler, form = av.AudioResampler(), None
        with suppress(av.FFmpegError):  # a file that is cut short ends there
            for packet in media.demux(media.streams.audio[0]):
                with suppress(av.FFmpegError):  # and a damaged packet is left out
                    for frame in packet.decode():
                        new_form = (frame.format.name, frame.layout.name, frame.rate)
                        if new_form != form:
                            form = new_form
                            resampler = av.AudioResampler("fltp", rate=self.rate_hz)
                        for part in resampler.resample(frame):
                            yield part.to_ndarray().mean(axis=0, dtype=np.float32)
