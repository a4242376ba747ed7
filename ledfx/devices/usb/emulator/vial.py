"""A keyboard with Vial firmware and VialRGB."""

import json
import lzma
import struct
from functools import cached_property

from ledfx.devices.usb.emulator.qmk import QmkTwin, qmk_light
from ledfx.devices.usb.emulator.twin import Rgb


class VialTwin(QmkTwin):
    protocol = "vialrgb"
    via_version, most_value = 9, 255
    unlocking = False
    modes: tuple[int, ...] = (1, 2, 6, 14)

    def restart(self) -> None:
        self.lighting = struct.pack("<H4B", 14, 90, 30, 240, 150)
        """The mode, its speed, and its hue, saturation and value."""
        self.enabled = True
        self.colors = [bytes(3)] * len(self.leds)

    @property
    def steered(self) -> bool:
        return self.enabled and self.lighting[:2] == b"\1\0"

    def write(self, report: bytes) -> None:
        if self.unlocking:
            self.replies.append(report[1:])
        else:
            super().write(report)

    @cached_property
    def definition(self) -> bytes:
        """Each key is a row of the drawing, placed by moving the origin."""
        rows = [
            [{"rx": led.x - led.width / 2, "ry": led.y - 0.5, "w": led.width}, "{},{}".format(*led.switch)]
            for led in self.leds
            if led.switch
        ]
        return lzma.compress(json.dumps({"lighting": "vialrgb", "layouts": {"keymap": rows}}).encode(), preset=0)

    def _steered_light(self) -> list[Rgb]:
        return [qmk_light(hue, saturation, min(value, self.most_value)) for hue, saturation, value in self.colors]

    def _obey(self, data: bytearray) -> bool:
        (number,) = struct.unpack_from("<H", data, 2)
        match data[0], data[1]:
            case 0xFE, 0x01:
                struct.pack_into("<I", data, 0, len(self.definition))
            case 0xFE, 0x02:
                block = self.definition[32 * number :][:32]
                data[: len(block)] = block
            case 0xFE, other:
                self.violations.append(f"Vial's command {other:02X}h is not for lighting")
            case 0x08, 0x40:
                struct.pack_into("<HB", data, 2, 1, self.most_value)
            case 0x08, 0x41:
                named = self.enabled and self.lighting[0] in self.modes
                data[2:8] = self.lighting if named else b"\0\0" + self.lighting[2:]
            case 0x08, 0x42:
                later = [mode for mode in self.modes if mode > number]
                struct.pack_into("<15H", data, 2, *(later + [0xFFFF] * 15)[:15])
            case 0x08, 0x43:
                struct.pack_into("<H", data, 2, len(self.leds))
            case 0x08, 0x44 if data[2] < len(self.leds):
                data[2:7] = self._describe(data[2])
            case 0x07, 0x41:
                self.enabled = bool(number)
                self.lighting = bytes(data[2:8]) if self.enabled else self.lighting
            case 0x07, 0x42:
                self._store(number, data[4], data[5:])
            case _:
                return False
        return True

    def _describe(self, number: int) -> bytes:
        led = self.leds[number]
        right, front = (max(1, *places) for places in zip(*((led.x, led.y) for led in self.leds), strict=True))
        flags, switch = (0x04, led.switch) if led.switch else (0x02, (0xFF, 0xFF))
        return bytes([round(224 * led.x / right), round(64 * led.y / front), flags, *switch])
