"""Emulated keyboards behind a stand-in for Linux's hidraw."""

import errno
import itertools
import shutil
import time

from ledfx.devices.usb import hidraw, raw_hid
from ledfx.devices.usb.emulator.keychron import KeychronTwin
from ledfx.devices.usb.emulator.lamparray import LampArrayTwin
from ledfx.devices.usb.emulator.twin import TwinLed
from ledfx.devices.usb.emulator.vial import VialTwin
from ledfx.inputs.keys import devices
from ledfx.model import worker

TWINS = {"vialrgb": VialTwin, "keychron": KeychronTwin, "lamparray": LampArrayTwin}
IDENTITIES = {
    "vialrgb": {"name": "Acme Vial", "ids": (0xFEED, 0x0060), "serial": "vial:f64c2b3c"},
    "keychron": {"name": "Keychron Keychron V4", "ids": (0x3434, 0x0340), "serial": ""},
    "via": {"name": "Acme Plain", "ids": (0xFEED, 0x0040), "serial": ""},
    "lamparray": {"name": "Acme Lamps", "ids": (0x1209, 0x0060), "serial": "L1"},
}
BOOT_KEYBOARD = bytes.fromhex("0501 0906 a101 0507 19e0 29e7 7501 9508 8102 7508 9506 1900 29ff 8100 c0")

# Rows of keycodes in hexadecimal. A colon adds a width, and a plus is a gap.
SIXTY = """
29 1e 1f 20 21 22 23 24 25 26 27 2d 2e 2a:2
2b:1.5 14 1a 08 15 17 1c 18 0c 12 13 2f 30 31:1.5
39:1.75 04 16 07 09 0a 0b 0d 0e 0f 33 34 28:2.25
e1:2.25 1d 1b 06 19 05 11 10 36 37 38 e5:2.75
e0:1.25 e3:1.25 e2:1.25 2c:6.25 e6:1.25 e7:1.25 5221:1.25 e4:1.25
"""
FULL_SIZE = """
29 +1 3a 3b 3c 3d +.5 3e 3f 40 41 +.5 42 43 44 45 +.25 46 47 48
35 1e 1f 20 21 22 23 24 25 26 27 2d 2e 2a:2 +.25 49 4a 4b +.25 53 54 55 56
2b:1.5 14 1a 08 15 17 1c 18 0c 12 13 2f 30 31:1.5 +.25 4c 4d 4e +.25 5f 60 61 57
39:1.75 04 16 07 09 0a 0b 0d 0e 0f 33 34 28:2.25 +3.5 5c 5d 5e
e1:2.25 1d 1b 06 19 05 11 10 36 37 38 e5:2.75 +1.25 52 +1.25 59 5a 5b 58
e0:1.25 e3:1.25 e2:1.25 2c:6.25 e6:1.25 e7:1.25 5221:1.25 e4:1.25 +.25 50 51 4f +.25 62:2 63
"""


def drawn(rows=SIXTY, underglow=((2, 1), (13, 4))):
    """LEDs that snake from row to row, and then the underglow."""
    leds = []
    for row, line in enumerate(rows.strip().splitlines()):
        left, keys = 0.0, []
        for word in line.split():
            keycode, _, width = word.partition(":")
            width = float(word if word[0] == "+" else width or 1)
            if word[0] != "+":
                keys.append(TwinLed(left + width / 2, row + 0.5, width, int(keycode, 16), (row, len(keys))))
            left += width
        leds += keys[::-1] if row % 2 else keys
    return leds + [TwinLed(x, y) for x, y in underglow]


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


class WatchedKeychron(KeychronTwin):
    """It notes every frame that its firmware draws."""

    def restart(self):
        super().restart()
        self.times, self.shown = [], []

    def _draw(self):
        before = self._drawn_frame
        super()._draw()
        if self._drawn_frame != before:
            self.times.append((before + 1) * self.frame_s)
            self.shown.append(list(self.pwm))


class Plug:
    """A twin on a cable. `meddle` may change the replies that wait after each write, and `sent` has every report."""

    def __init__(self, twin, folders):
        self.twin, self.folders, self.sent = twin, folders, []
        self.allowed, self.plugged, self.open_count = True, True, 0
        self.meddle = lambda replies: None

    def unplug(self):
        self.plugged = False
        for folder in self.folders:
            shutil.rmtree(folder)

    def write(self, report):
        self._reach().write(report)
        self.sent.append(report)
        self.meddle(self.twin.replies)

    def set_feature(self, report):
        self._reach().set_feature(report)
        self.sent.append(report)

    def close(self):
        self.open_count -= 1

    def __getattr__(self, name):
        return getattr(self._reach(), name)

    def _reach(self):
        if not self.plugged:
            raise OSError(errno.ENODEV, "No such device")
        return self.twin


class Hub:
    def __init__(self, folder, patch):
        self.plugs, self._by_node, self._numbers = [], {}, itertools.count()
        self._sysfs, self._patch = folder / "hidraw", patch
        patch(hidraw, "SYSFS", self._sysfs)
        patch(hidraw, "Hidraw", self._open)
        patch(worker, "RETRY_S", 0.01)
        patch(devices, "SYSFS", folder / "input")
        patch(devices, "NODES", folder)

    def plug(self, twin, **identity):
        """Like a real keyboard it has two nodes, and the one with its key presses must never be opened."""
        twin.restart()
        if not twin.clock:  # it draws at once, so there is nothing to wait for
            self._patch(raw_hid, "DRAW_S", 0)
        identity = IDENTITIES[twin.protocol] | {"port": f"usb-1.{len(self.plugs)}"} | identity
        self.plugs.append(Plug(twin, []))
        for interface, descriptor in enumerate((BOOT_KEYBOARD, twin.descriptor)):
            self.plugs[-1].folders.append(self.add_node(descriptor, self.plugs[-1], interface=interface, **identity))
        return self.plugs[-1]

    def add_node(self, descriptor, plug=None, *, name, ids, serial="", port="usb-9", bus=3, interface=0):
        node = self._sysfs / f"hidraw{next(self._numbers)}"
        self._by_node[node.name] = None if descriptor == BOOT_KEYBOARD else plug
        (node / "device").mkdir(parents=True)
        (node / "device/report_descriptor").write_bytes(descriptor)
        (node / "device/uevent").write_text(
            f"HID_ID={bus:04X}:{ids[0]:08X}:{ids[1]:08X}\nHID_NAME={name}\nHID_PHYS={port}/input{interface}\n"
            f"HID_UNIQ={serial}\n"
        )
        return node

    def _open(self, path):
        plug = self._by_node[path.name]
        assert plug is not None, "this node has nothing to do with lighting"
        if not plug.allowed:
            raise PermissionError
        plug.open_count += 1
        return plug
