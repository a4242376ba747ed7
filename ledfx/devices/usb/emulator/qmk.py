"""What all QMK firmware shares: VIA's commands, and QMK's colours."""

import colorsys
import math
from abc import abstractmethod
from functools import lru_cache

from ledfx.devices.usb.emulator.twin import KeyboardTwin, Rgb

_STORING = {0x03, 0x05, 0x06, 0x09, 0x0A, 0x0B, 0x0F, 0x10, 0x13, 0x15, 0xA7, 0xA9, 0xAA, 0xAB}


class QmkTwin(KeyboardTwin):
    descriptor = bytes.fromhex(
        "06 60ff  09 61  a1 01"  # an application of usage FF60h, 61h
        "09 62  15 00  26 ff00  95 20  75 08  81 02"  # 32 bytes in
        "09 63  15 00  26 ff00  95 20  75 08  91 02"  # 32 bytes out
        "c0"
    )
    via_version = 12
    colors: list[bytes]
    """Each LED's hue, saturation and value."""

    def write(self, report: bytes) -> None:
        self._count_report()
        if len(report) != 33 or report[0]:
            self.violations.append(f"a report of {len(report)} bytes, numbered {report[0]}")
            return
        data = bytearray(report[1:])
        if data[0] in _STORING:
            self.violations.append(f"command {data[0]:02X}h changes what is stored")
        elif data[0] == 0x01:
            data[1:3] = self.via_version.to_bytes(2, "big")
        elif data[0] == 0x04:
            data[4:6] = self.keycode(data[1], (data[2], data[3])).to_bytes(2, "big")
        elif not self._obey(data):
            data[0] = 0xFF
        self.replies.append(bytes(data))

    def keycode(self, layer: int, switch: tuple[int, int]) -> int:
        return next((led.keycode for led in self.leds if led.switch == switch and layer == 0), 0)

    @abstractmethod
    def _obey(self, data: bytearray) -> bool:
        """Turn a request into its reply. False if the command is unknown."""

    def _store(self, first: int, count: int, colors: bytearray) -> None:
        if count > 9 or first + count > len(self.leds):
            self.violations.append(f"{count} LEDs from number {first}")
            return
        for n in range(count):
            self.colors[first + n] = bytes(colors[3 * n : 3 * n + 3])


@lru_cache(4096)
def qmk_light(hue: int, saturation: int, value: int) -> Rgb:
    lightness = 100 * value / 255
    luminance = lightness / 902.3 if lightness <= 8 else ((lightness + 16) / 116) ** 3
    pwm = math.ceil(round(255 * luminance, 6))
    red, green, blue = colorsys.hsv_to_rgb(hue % 255 / 255, saturation / 255, pwm)
    return round(red) / 255, round(green) / 255, round(blue) / 255
