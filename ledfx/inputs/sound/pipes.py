"""Raw samples from a pipe: a FIFO that a music player writes, or what the sound server plays."""

import os
import re
import select
import shutil
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ledfx.errors import HardwareError, InputError
from ledfx.inputs.helpers import Helper
from ledfx.inputs.sound.live import LiveSignal

_FRAME_BYTES = 4  # two channels of 16 bits, little-endian
_POLL_S = 0.2  # the longest that `close` waits
_BURST_S = 0.1  # how far a FIFO may be read ahead of the clock
_SERVER_TIMEOUT_S = 3.0
_SPEAKERS_CHANGED = re.compile(rb"'change' on server|'remove' on sink #")


class _PipeSignal(LiveSignal):
    _unread = b""

    def _read(self, pipe: int, most_bytes: int) -> int:
        """Gives the number of bytes, which is 0 once the writer has gone."""
        new = os.read(pipe, most_bytes)
        data = self._unread + new if new else b""
        whole = len(data) - len(data) % _FRAME_BYTES
        self._unread = data[whole:]
        if whole:
            pairs = np.frombuffer(data[:whole], "<i2").astype(np.float32)
            self._add((pairs[::2] + pairs[1::2]) / np.float32(65536))
        return len(new)


class FifoSignal(_PipeSignal):
    """Writers may come and go, and may make the FIFO anew, as MPD does at each start."""

    def __init__(self, path: Path, wait: bool = False) -> None:
        self._path, self._due_s = path.absolute(), 0.0
        self._pipe: int | None = None
        super().__init__(f"the FIFO {self._path}", wait)

    def _connect(self) -> None:
        try:
            if not self._path.is_fifo():
                raise HardwareError(f"the FIFO {self._path} is not there")
            pipe = os.open(self._path, os.O_RDONLY | os.O_NONBLOCK)
        except OSError as error:
            raise HardwareError(f"cannot read {self._path}: {error.strerror}") from None
        self._disconnect()  # only now, as a writer fails while there is no reader
        self._pipe = pipe

    def _step(self) -> float:
        assert self._pipe is not None
        if not select.select([self._pipe], [], [], _POLL_S)[0]:
            if not (self._path.exists() and os.path.samestat(os.fstat(self._pipe), self._path.stat())):
                self._connect()
            return 0
        try:
            size = self._read(self._pipe, self.rate_hz // 50 * _FRAME_BYTES)
        except BlockingIOError:  # the next writer has come already, or another reader was first
            return 0
        if not size:
            self._connect()
        # A writer without a clock, such as cat, is held to the sound's pace. The 1% is for one whose clock is fast.
        now_s = time.monotonic()
        self._due_s = max(self._due_s, now_s - _BURST_S) + 0.99 * size / _FRAME_BYTES / self.rate_hz
        return self._due_s - now_s

    def _disconnect(self) -> None:
        if self._pipe is not None:
            os.close(self._pipe)
            self._pipe = None


class OutputSignal(_PipeSignal):
    """The monitor of the default speakers. PipeWire speaks PulseAudio's protocol, so its tools serve for both."""

    def __init__(self, wait: bool = False) -> None:
        if not (shutil.which("parec") and shutil.which("pactl")):
            raise InputError("hearing the output needs parec and pactl; run: sudo apt install pulseaudio-utils")
        self._helpers = ExitStack()
        super().__init__("the sound output", wait)

    def _connect(self) -> None:
        self._events = self._helpers.enter_context(self._run("pactl", "subscribe"))
        options = f"--raw --format=s16le --rate={self.rate_hz} --channels=2 --latency-msec=20 --client-name=ledfx"
        recorder = self._run("parec", f"--device={self._default_speakers()}.monitor", *options.split())
        self._recorder, self._unread = self._helpers.enter_context(recorder), b""

    def _run(self, *command: str) -> Helper:
        return Helper(command, os.environ | {"LC_ALL": "C"})

    def _default_speakers(self) -> str:
        """By name, as PipeWire 0.3.65 takes @DEFAULT_MONITOR@ to be the default input."""
        with self._run("pactl", "get-default-sink") as pactl:
            if not select.select([pactl], [], [], _SERVER_TIMEOUT_S)[0]:
                raise HardwareError("the sound server does not answer")
            name = os.fsdecode(os.read(pactl.fileno(), 4096)).strip()
            if not name:
                raise HardwareError(f"cannot reach PipeWire or PulseAudio ({pactl.complaint()})")
        if name == "@DEFAULT_SINK@":
            raise HardwareError("the sound server has no speakers")
        return name

    def _step(self) -> float:
        ready = select.select([self._events, self._recorder], [], [], _POLL_S)[0]
        if self._events in ready:
            events = os.read(self._events.fileno(), 65536)
            if not events:
                raise HardwareError("the sound server has gone")
            # A recording stays on the old speakers, or is moved to the default input if those are unplugged.
            if _SPEAKERS_CHANGED.search(events):
                self._disconnect()
                self._connect()
                return 0
        if self._recorder in ready and not self._read(self._recorder.fileno(), 65536):
            raise HardwareError(self._recorder.complaint())
        return 0

    def _disconnect(self) -> None:
        self._helpers.close()
