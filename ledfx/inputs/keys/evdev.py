"""Key presses and lock lights from Linux's event devices. A device is only read: never grabbed, never written to."""

import fcntl
import os
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

from ledfx.errors import Error, InputError, log, shorten
from ledfx.inputs.keys import devices
from ledfx.inputs.keys.codes import key_labels
from ledfx.inputs.keys.listener import KeyListener

RESCAN_S = 0.5

# From linux/input.h. An event's time is two C longs, so it is 16 bytes on a 32-bit Raspberry Pi and 24 elsewhere.
EVENT = struct.Struct("llHHi")
_EV_SYN, _EV_KEY, _EV_LED = 0x00, 0x01, 0x11
_SYN_REPORT, _SYN_DROPPED = 0, 3
_RELEASED, _PRESSED = 0, 1  # 2 is auto-repeat
_STATE_BYTES = 96
_EVIOCGKEY, _EVIOCGLED = (2 << 30 | _STATE_BYTES << 16 | ord("E") << 8 | number for number in (0x18, 0x19))
_LOCKS = {0: "NumLock", 1: "CapsLock", 2: "ScrollLock"}


class KeyReader(KeyListener):
    """Follows a keyboard, given by path, by part of its name or as `usb:VENDOR:PRODUCT`, as it comes and goes.

    `on_press` and `on_release` get each key's label, and `on_locks` the labels of the lock keys that are on, whenever
    those change. All are called on the reader's own thread. A keyboard that goes away releases its keys.
    """

    def __init__(
        self,
        device: str,
        on_press: Callable[[str], None],
        on_locks: Callable[[frozenset[str]], None] = lambda locks: None,
        on_release: Callable[[str], None] = lambda label: None,
    ) -> None:
        if not device.strip() or "\0" in device:
            raise InputError(f"{shorten(device)} names no keyboard; give part of its name, or its path")
        self._device, self._on_press, self._on_locks, self._on_release = device, on_press, on_locks, on_release
        self._labels = key_labels()
        devices.usable(device)  # raises now, before any chip is touched
        self._nodes: dict[int, _Node] = {}
        self._locks: frozenset[str] = frozenset()
        self._rescan_at = 0.0
        self._trouble, self._warned = "", False

    @property
    def connected(self) -> bool:
        return bool(self._nodes)

    def __enter__(self) -> Self:
        self._attach()
        if not self._nodes and self._device.startswith("usb:"):
            log.warning("typing cannot be followed yet, as Linux has no input device for %s", self._device)
        elif not self._nodes:
            names = ", ".join(map(repr, dict.fromkeys(devices.keyboards().values()))) or "none"
            log.warning("waiting for the keyboard %r (plugged in now: %s)", self._device, names)
        self._report_locks()
        return super().__enter__()

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        while self._nodes:
            os.close(self._nodes.popitem()[0])

    def _listen(self) -> None:
        for descriptor in self._readable(self._nodes, self._rescan_at - time.monotonic()):
            changes = self._nodes[descriptor].read()
            if changes is None:
                changes = [(code, False) for code in sorted(self._nodes.pop(descriptor).held)]
                os.close(descriptor)
                if not self._nodes:
                    log.warning("the keyboard %r is gone; waiting for it", self._device)
            for code, down in changes:
                if label := self._labels.get(code):
                    (self._on_press if down else self._on_release)(label)
        if time.monotonic() >= self._rescan_at:
            self._rescan()
        self._report_locks()

    def _rescan(self) -> None:
        try:
            self._attach()
        except Error as error:
            # A new device is root's alone until udev has seen it, so only the second refusal counts.
            if str(error) == self._trouble and not self._warned:
                log.warning("%s", error)
                self._warned = True
            self._trouble = str(error)
        else:
            self._trouble, self._warned = "", False

    def _attach(self) -> None:
        self._rescan_at = time.monotonic() + RESCAN_S
        for path in {*devices.usable(self._device)} - {node.path for node in self._nodes.values()}:
            with suppress(OSError):  # unplugged just now
                descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY)
                self._nodes[descriptor] = _Node(path, descriptor)

    def _report_locks(self) -> None:
        locks = frozenset(_LOCKS[led] for node in self._nodes.values() for led in node.leds if led in _LOCKS)
        if locks != self._locks:
            self._locks = locks
            self._on_locks(locks)


class _Node:
    """One open device."""

    def __init__(self, path: Path, descriptor: int) -> None:
        self.path, self._descriptor = path, descriptor
        self.leds = self._state(_EVIOCGLED, set())
        self.held = self._state(_EVIOCGKEY, set())
        self._rest, self._dropping = b"", False

    def read(self) -> list[tuple[int, bool]] | None:
        """The code of each key that moved, and whether it went down. None if the device is gone."""
        try:
            data = os.read(self._descriptor, 1024 * EVENT.size)
        except BlockingIOError:
            return []
        except OSError:
            return None
        if not data:
            return None
        data = self._rest + data
        whole = len(data) - len(data) % EVENT.size
        self._rest = data[whole:]
        return [change for _, _, *event in EVENT.iter_unpack(data[:whole]) for change in self._take(*event)]

    def _take(self, kind: int, code: int, value: int) -> list[tuple[int, bool]]:
        if (kind, code) == (_EV_SYN, _SYN_DROPPED):
            self._dropping = True
        elif self._dropping:
            if (kind, code) == (_EV_SYN, _SYN_REPORT):
                return self._catch_up()
        elif kind == _EV_LED:
            self.leds = self.leds | {code} if value else self.leds - {code}
        elif kind == _EV_KEY and value == _RELEASED:
            self.held.discard(code)
            return [(code, False)]
        elif kind == _EV_KEY and value == _PRESSED:
            self.held.add(code)
            return [(code, True)]
        return []

    def _catch_up(self) -> list[tuple[int, bool]]:
        """The kernel's queue overflowed. The rest of that report is void, and the state has to be asked for."""
        before, self._dropping = self.held, False
        self.leds, self.held = self._state(_EVIOCGLED, self.leds), self._state(_EVIOCGKEY, set())
        released, pressed = sorted(before - self.held), sorted(self.held - before)
        return [(code, False) for code in released] + [(code, True) for code in pressed]

    def _state(self, request: int, otherwise: set[int]) -> set[int]:
        try:
            bits = int.from_bytes(fcntl.ioctl(self._descriptor, request, bytes(_STATE_BYTES)), "little")
        except OSError:  # a pipe has no state
            return otherwise
        return {code for code in range(bits.bit_length()) if bits >> code & 1}
