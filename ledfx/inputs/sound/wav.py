"""WAV files of integers or floats. Python's own reader takes no floats, nor the extensible header before 3.12."""

import os
import struct
from pathlib import Path

import numpy as np

from ledfx.errors import InputError
from ledfx.inputs.sound.analysis import Samples, Signal

_INTEGERS, _FLOATS, _EXTENSIBLE = 1, 3, 0xFFFE
_MAX_CHUNKS = 1000


class Compressed(Exception):
    """The file is a WAV, but its samples need a codec."""


class Wav(Signal):
    """A WAV file's samples, in a loop."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("rb")
        try:
            self._read_header()
        except BaseException:
            self.close()
            raise

    def _read_header(self) -> None:
        self._file.seek(12)
        layout = b""
        for _ in range(_MAX_CHUNKS):
            name, size = struct.unpack("<4sI", self._file.read(8).ljust(8, b"\0"))
            self._start = self._file.tell()
            if name == b"data":
                break
            layout = self._file.read(min(size, 26)) if name == b"fmt " else layout
            self._file.seek(self._start + size + size % 2)
        if name != b"data" or len(layout) < 16:
            raise InputError("its WAV header is damaged or cut short; copy or export it again")
        kind, self._channels, self.rate_hz, _, self._frame_bytes = struct.unpack_from("<HHIIH", layout)
        self._kind = int.from_bytes(layout[24:], "little") if kind == _EXTENSIBLE else kind
        self._width = self._frame_bytes / self._channels if self._channels else 0
        if self._width not in {_INTEGERS: (1, 2, 3, 4), _FLOATS: (4, 8)}.get(self._kind, ()):
            raise Compressed
        if not 1000 <= self.rate_hz <= 768_000:
            raise InputError(f"it claims {self.rate_hz} samples a second; expected 1,000 to 768,000")
        # A recorder that wrote to a pipe, or was stopped, leaves a size that is 0 or too large.
        available = os.fstat(self._file.fileno()).st_size - self._start
        self._length = min(size or available, available) // self._frame_bytes
        if not self._length:
            raise InputError("it holds no sound")

    def read(self, first: int, count: int) -> Samples:
        first %= self._length
        size, width = min(count, self._length - first) * self._frame_bytes, int(self._width)
        self._file.seek(self._start + first * self._frame_bytes)
        data = self._file.read(size).ljust(size, b"\0")
        if self._kind == _FLOATS:
            values = np.frombuffer(data, f"<f{width}")
        elif width == 1:
            values = np.frombuffer(data, np.uint8) / 128 - 1
        else:
            values = np.ndarray(size // width, "<i2", data, width - 2, (width,)) / 32768  # the top 16 bits will do
        mono: Samples = (values.reshape(-1, self._channels) @ np.full(self._channels, 1 / self._channels)).astype("f4")
        return mono

    def close(self) -> None:
        self._file.close()
