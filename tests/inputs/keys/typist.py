"""A keyboard that is a named pipe of real `struct input_event` bytes."""

import os
import struct
import time

from evdev import ecodes


def event(kind, code, value):
    return struct.pack("llHHi", 1_700_000_000, 0, kind, code, value)


REPORT = event(ecodes.EV_SYN, ecodes.SYN_REPORT, 0)
DROPPED = event(ecodes.EV_SYN, ecodes.SYN_DROPPED, 0)


def key(name, value):
    return event(ecodes.EV_MSC, ecodes.MSC_SCAN, 0x70004) + event(ecodes.EV_KEY, ecodes.ecodes[name], value) + REPORT


def tap(*names):
    return b"".join(key(f"KEY_{name}", 1) + key(f"KEY_{name}", 0) for name in names)


def led(name, on):
    return event(ecodes.EV_LED, ecodes.ecodes[f"LED_{name}"], on) + REPORT


def until(condition, timeout_s=20):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


class Device:
    def __init__(self, path):
        self.path, self._descriptor = path, None

    def plug(self):
        os.mkfifo(self.path)
        self._descriptor = os.open(self.path, os.O_RDWR)
        return self

    def send(self, data):
        os.write(self._descriptor, data)

    def unplug(self):
        if self._descriptor is not None:
            self.path.unlink()
            os.close(self._descriptor)
            self._descriptor = None
