"""Plays a show that `ledfx bake` made, on MicroPython or CircuitPython. MIT licence.

The format is in ledfx's tools/bake/FORMAT.md.
"""

import struct

TYPE_CHECKING = False  # a microcontroller has no `typing`, and ignores annotations
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import BinaryIO

_FORMAT = 1
_HEADER, _HEADER_SIZE = "<BBBIIhHHHH", 21
_TARGET, _TARGET_SIZE = "<BBBBH", 6
_END, _WAIT, _REPEAT, _FIRST_WRITE = range(4)
_INLINE, _DIMMED, _CHANGES = 1, 2, 4
_ZERO, _ECHO = 1, 2
_RETRY_MS = 100
_TICKS_MASK = (1 << 29) - 1  # CircuitPython's clock wraps there, and MicroPython's at a multiple of it


class _Show:
    """A show's file. Only its tables are in RAM."""

    def __init__(self, path: str) -> None:
        self.file: BinaryIO = open(path, "rb")  # noqa: PTH123, SIM115
        header = struct.unpack(_HEADER, self.file.read(_HEADER_SIZE))
        if header[0] != _FORMAT:
            self.file.close()
            raise ValueError("this player cannot read the show's format")
        count, self.frame_time, self.pass_ms = header[2:5]
        self.reset_start, self.pass_start, self.state_start = header[6:9]
        self.file.seek(0)
        self._tables = self.file.read(self.reset_start)
        self.targets = [
            struct.unpack_from(_TARGET, self._tables, _HEADER_SIZE + _TARGET_SIZE * n) for n in range(count)
        ]
        self._first_phrase, self._phrases_start = _FIRST_WRITE + count, _HEADER_SIZE + _TARGET_SIZE * count
        self._phrase_at = self._phrase_end = 0

    def steps(self, start: int) -> "Iterator[tuple[int, int, bytes]]":
        """Each op up to END, with a write's register and data, or a wait's frames. Several may be read in turns."""
        at, phrase, repeats_left = start, (0, 0), 0
        repeat_start = repeat_end = resume = -1
        step = _END, 0, b""
        while True:
            self._phrase_at, self._phrase_end = phrase
            if at == repeat_end and phrase[0] == phrase[1]:
                if repeats_left:
                    at, repeats_left = repeat_start, repeats_left - 1
                else:
                    at, repeat_end = resume, -1
            self.file.seek(at)
            op = self._read_code()
            if op == _REPEAT:
                repeat_start, repeat_end, repeats_left = struct.unpack("<IIH", self.file.read(10))
                at, resume = repeat_end, at + 11
                continue
            if op >= self._first_phrase:
                entry = self._phrases_start + 2 * (op - self._first_phrase)
                self._phrase_at, self._phrase_end = struct.unpack_from("<HH", self._tables, entry)
                op = self._read_code()
            step = self._read_step(op, step[1] + len(step[2]) if op == step[0] else 0)
            at, phrase = self.file.tell(), (self._phrase_at, self._phrase_end)
            yield step

    def _read_code(self) -> int:
        if self._phrase_at == self._phrase_end:
            return self.file.read(1)[0]
        self._phrase_at += 1
        return self._tables[self._phrase_at - 1]

    def _read_step(self, op: int, next_register: int) -> "tuple[int, int, bytes]":
        if op < _FIRST_WRITE:
            return op, self._read_code() if op == _WAIT else 0, b""
        length = self._read_code()
        first = (next_register + self._read_code()) % 256
        flags, map_start = self.targets[op - _FIRST_WRITE][3:]
        if not (map_start or flags & _INLINE):
            return op, first, self.file.read(length)
        data = bytearray(length)
        for place in range(length):
            register = first + place
            kind = self._tables[map_start + register // 4] >> register % 4 * 2 & 3 if map_start else 0
            if kind == _ECHO and place >= 2:
                data[place] = data[place - 2]
            elif kind != _ZERO:
                data[place] = self._read_code() if flags & _INLINE else self.file.read(1)[0]
        return op, first, bytes(data)


class Player:
    """`send(bus, address, data)` makes one I2C write, and raises OSError if it was not acknowledged."""

    def __init__(self, path: str, send: "Callable[[int, int, bytes], object]") -> None:
        self._send, self._paused, self._brightness = send, False, 255
        self._open(path)

    def _open(self, path: str) -> None:
        self._show = _Show(path)
        targets = enumerate(self._show.targets, _FIRST_WRITE)
        self._registers = {op: bytearray(256) for op, target in targets if target[3] & _CHANGES}
        self._polled_ms: int | None = None
        self._time_ms = self._retry_ms = self._stale = 0
        self._failed = 0xFF  # a bit for each group of chips, which may be in any state
        self._begin_pass()

    def choose(self, path: str) -> None:
        """Start another show, with the same brightness and pause."""
        before = self._show
        self._open(path)
        before.file.close()

    def pause(self, paused: bool) -> None:
        """True holds the picture, and False goes on from there."""
        self._paused = paused

    def set_brightness(self, brightness: int) -> None:
        """From 0 for dark to 255 for the light that was baked."""
        brightness = max(0, min(255, int(brightness)))
        if brightness != self._brightness:
            self._brightness, self._stale = brightness, 0xFF

    def poll(self, now_ms: int) -> int:
        """Send what is due, and return the milliseconds until more is. `now_ms` may wrap round."""
        elapsed_ms = 0 if self._polled_ms is None else (now_ms - self._polled_ms) & _TICKS_MASK
        self._polled_ms = now_ms
        self._retry_ms = max(0, self._retry_ms - elapsed_ms)
        if not self._paused:
            self._time_ms += elapsed_ms
        self._play_until_now()
        if self._failed and not self._retry_ms:
            groups, self._failed = self._failed, 0
            self._stale |= groups
            self._send_part(self._show.reset_start, groups)
        if self._stale:
            self._send_part(self._show.state_start, self._stale)
            self._stale = 0
        wait_ms = self._due_ms - self._time_ms
        return min(wait_ms, self._retry_ms) if self._failed else wait_ms

    def _begin_pass(self) -> None:
        self._due_ms = self._due_fraction = 0
        self._steps = self._show.steps(self._show.pass_start)
        self._step = next(self._steps)

    def _play_until_now(self) -> None:
        """Each frame builds on the last, so a late poll sends all that it missed, but for whole passes."""
        show = self._show
        while True:
            op, number, data = self._step
            if op == _END:
                self._due_ms = show.pass_ms
            if op == _WAIT:
                whole_ms, self._due_fraction = divmod(self._due_fraction + number * show.frame_time, 1 << 16)
                self._due_ms += whole_ms
            elif self._time_ms < self._due_ms:
                return
            elif op == _END:
                self._time_ms %= show.pass_ms
                self._begin_pass()
                continue
            else:
                if op in self._registers:
                    self._registers[op][number : number + len(data)] = data
                self._write(op, number, data, 0xFF)
            self._step = next(self._steps)

    def _send_part(self, start: int, groups: int) -> None:
        """Send some groups the writes of a part, with the values that their registers should have by now."""
        for op, first, data in self._show.steps(start):
            if op < _FIRST_WRITE:
                return
            if op in self._registers:
                data = bytes(self._registers[op][first : first + len(data)])
            self._write(op, first, data, groups)

    def _write(self, op: int, first: int, data: bytes, groups: int) -> None:
        bus, address, group, flags, _ = self._show.targets[op - _FIRST_WRITE]
        if not group & groups & ~self._failed:
            return
        if flags & _DIMMED and self._brightness != 255:
            data = bytes((value * self._brightness + 128) >> 8 for value in data)
        try:
            self._send(bus, address, bytes((first,)) + data)
        except OSError:
            self._failed |= group
            self._retry_ms = _RETRY_MS
