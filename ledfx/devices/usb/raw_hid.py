"""QMK's raw HID channel: 32 bytes out, and the same 32 back, changed.

The same channel rewrites keymaps, saves to EEPROM and starts the bootloader, so only listed commands get through.
"""

import os
import time
from collections import deque
from collections.abc import Iterator

from ledfx.devices.usb.hidraw import HidPort
from ledfx.errors import HardwareError
from ledfx.model.clock import SYSTEM_CLOCK, Clock

REPORT_BYTES = 32
LEDS_PER_REPORT = 9
ROUND_TRIP_S = 0.002
DRAW_S = 0.018
"""Within this time firmware with a quick main loop has drawn each LED once: 16 ms, and the rounding of its timer."""
REPLY_S = 0.5
TRIES = 2

VIA_VERSION, KEYCODE = b"\x01", b"\x04"

_UNKNOWN = 0xFF
_TAG_BYTES = 2
_KERNEL_QUEUE = 64  # reports, in linux/hidraw.h
_UNTAGGED_TRIES = 6
_TIMED_REPLIES = 16
_LONGEST_LOOP_S = 0.02  # a later reply tells of a busy host


class UnknownCommand(HardwareError):
    """The firmware does not have it."""


class RawHid:
    """Every program that has the node open gets every reply. Ours are known by a tag in their unused last bytes."""

    def __init__(self, port: HidPort, allowed: tuple[bytes, ...], clock: Clock = SYSTEM_CLOCK) -> None:
        self._port, self._allowed, self._clock = port, allowed, clock
        self._round_trips_s = deque([ROUND_TRIP_S], _TIMED_REPLIES)
        self._tag = int.from_bytes(os.urandom(_TAG_BYTES))
        self._foreign: set[bytes] = set()
        """How other programs' replies have begun."""

    @property
    def draw_s(self) -> float:
        """`DRAW_S`, or longer on firmware with a slow main loop.

        A frame takes eight turns of that loop. Each turn answers one request, so a round trip is no shorter than a
        turn, and this is at least nine round trips. Any thread may ask.
        """
        lately = self._round_trips_s.copy()
        return DRAW_S * max(1, sum(lately) / len(lately) / ROUND_TRIP_S)

    def ask(self, command: bytes, arguments: bytes = b"") -> bytes:
        """The whole reply."""
        request = self._request(command, arguments)
        strange = ""
        for _ in range(TRIES):
            self._drain()
            asked_at = self._clock.now()
            self._port.write(b"\0" + request)
            for reply in self._replies():
                if _answers(reply, request, command):
                    self._round_trips_s.append(min(self._clock.now() - asked_at, _LONGEST_LOOP_S))
                    if reply[0] == _UNKNOWN:
                        raise UnknownCommand(f"its firmware does not know the command {command.hex(' ').upper()}")
                    return reply
                self._foreign.add(reply[:2])
                if len(reply) != REPORT_BYTES:
                    strange = f"it answered with {len(reply)} bytes instead of {REPORT_BYTES}"
        raise HardwareError(strange or f"it did not answer within {TRIES * REPLY_S:g} s")

    def ask_untagged(self, command: bytes, arguments: bytes, fence: bytes) -> bytes:
        """For a reply that fills the report. `fence` is sent after it, and ours is what comes before that reply."""
        request, likely, trouble = self._request(command, arguments), set[bytes](), ""
        for _ in range(_UNTAGGED_TRIES):
            self._drain()
            self._port.write(b"\0" + request)
            came = {self._port.read(REPLY_S)} | self._replies_before(fence)
            whole = {reply for reply in came if reply and len(reply) == REPORT_BYTES}
            if len(whole) > 1:
                whole = {reply for reply in whole if reply[:2] not in self._foreign} or whole
            likely = likely & whole or whole
            if len(likely) == 1:
                return likely.pop()
            trouble = "another program keeps talking to it; close VIA or Vial" if likely else "its answer is too short"
        raise HardwareError(trouble)

    def via_version(self) -> int:
        """0 if the firmware only echoes the request."""
        return int.from_bytes(self.ask(VIA_VERSION)[1:3], "big")

    def keycode(self, layer: int, row: int, column: int) -> int:
        return int.from_bytes(self.ask(KEYCODE, bytes([layer, row, column]))[4:6], "big")

    def _request(self, command: bytes, arguments: bytes) -> bytes:
        if command not in self._allowed or len(command + arguments) > REPORT_BYTES:
            raise ValueError(f"{command.hex(' ')} is not a command that ledfx may send")
        self._tag = self._tag % 0xFFFE + 1
        blank = self._tag.to_bytes(_TAG_BYTES).rjust(REPORT_BYTES, b"\0")
        return command + arguments + blank[len(command + arguments) :]

    def _replies_before(self, fence: bytes) -> set[bytes]:
        request, came = self._request(fence, b""), set[bytes]()
        self._port.write(b"\0" + request)
        for reply in self._replies():
            if _answers(reply, request, fence):
                return came
            came.add(reply)
        raise HardwareError(f"it did not answer within {REPLY_S:g} s")

    def _replies(self) -> Iterator[bytes]:
        deadline = time.monotonic() + REPLY_S
        while (left_s := deadline - time.monotonic()) > 0 and (reply := self._port.read(left_s)) is not None:
            yield reply

    def _drain(self) -> None:
        """A full queue would drop our reply."""
        for _ in range(_KERNEL_QUEUE):
            if (reply := self._port.read(0)) is None:
                return
            self._foreign.add(reply[:2])


def _answers(reply: bytes, request: bytes, command: bytes) -> bool:
    if len(reply) != REPORT_BYTES or reply[-_TAG_BYTES:] != request[-_TAG_BYTES:]:
        return False
    return reply.startswith(command) or (reply[0] == _UNKNOWN and reply[3:] == request[3:])
