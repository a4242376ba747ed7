"""Raw RGB24 frames from a pipe or a file."""

import math
import os
import select
import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ledfx.errors import InputError, log
from ledfx.model.arrivals import Arrivals
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.source import TIME_SLACK_S, EndOfInput, LiveInputs, Source


class _Raw(Source):
    """The base of both raw sources. `to_frame` takes one frame's bytes.

    The first frame is read at once, so that empty input is refused early.
    """

    def __init__(self, fd: int, frame_bytes: int, to_frame: Callable[[NDArray[np.uint8]], Frame]) -> None:
        self._fd, self._frame_bytes, self._to_frame = fd, frame_bytes, to_frame
        self._ended = False
        first = self._read(quiet=True)
        if first is None:
            raise InputError(f"standard input ended before its first whole frame, which is {frame_bytes} bytes")
        self._newest = first

    def _read(self, quiet: bool = False) -> bytes | None:
        data = bytearray()
        while len(data) < self._frame_bytes:
            try:
                select.select([self._fd], [], [])
                chunk = os.read(self._fd, self._frame_bytes - len(data))
            except OSError as error:
                log.warning("standard input cannot be read: %s", error.strerror)
                chunk = b""
            if not chunk:
                if data and not quiet:
                    log.warning("standard input ended %d bytes into a frame of %d", len(data), self._frame_bytes)
                self._ended = True
                return None
            data += chunk
        return bytes(data)

    def _picture(self, data: bytes) -> Frame:
        return self._to_frame(np.frombuffer(data, np.uint8))


class RawFrames(_Raw):
    """Raw frames read at `fps`. A slow bus skips frames; a slow writer holds the show up, and loses none."""

    def __init__(self, fd: int, frame_bytes: int, to_frame: Callable[[NDArray[np.uint8]], Frame], fps: float) -> None:
        super().__init__(fd, frame_bytes, to_frame)
        self._fps, self._number, self._started = fps, 0, False

    def frame(self, t: float) -> Frame:
        wanted, had = math.floor((t + TIME_SLACK_S) * self._fps), self._number
        while self._number < wanted and not self._ended:
            if self._started and self._number > had and not select.select([self._fd], [], [], 0)[0]:
                self._number = wanted
            elif (data := self._read()) is not None:
                self._newest, self._number = data, self._number + 1
        if self._started and self._number == had < wanted:
            raise EndOfInput
        self._number, self._started = max(self._number, wanted), True
        return self._picture(self._newest)


class LiveFrames(_Raw):
    """Raw frames read as they come. The newest one shows."""

    def __init__(
        self, fd: int, frame_bytes: int, to_frame: Callable[[NDArray[np.uint8]], Frame], live: LiveInputs
    ) -> None:
        super().__init__(fd, frame_bytes, to_frame)
        self._live, self._pictures = live, Arrivals()
        self._pictures.put(self._newest, live.clock.now())
        self._last_asked_s: float | None = None
        threading.Thread(target=self._follow, name="ledfx-input", daemon=True).start()

    def _follow(self) -> None:
        while (data := self._read()) is not None:
            self._pictures.put(data, self._live.clock.now())
            self._live.changed.set()
        self._live.changed.set()

    def frame(self, t: float) -> Frame:
        if self._last_asked_s is not None and t > self._last_asked_s:
            raise EndOfInput
        if self._ended:
            self._last_asked_s = t
            return self._picture(self._pictures.newest)
        return self._picture(self._pictures.take(self._live.clock.now()))

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return t if self._ended else t + self._pictures.until_next_s(self._live.clock.now())
