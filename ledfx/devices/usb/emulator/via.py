"""A QMK keyboard with VIA, an RGB matrix and a backlight. Its one LED stands for the whole matrix."""

from ledfx.devices.usb.emulator.qmk import QmkTwin, qmk_light
from ledfx.devices.usb.emulator.twin import Rgb

_VALUES = {b"\3\1": "brightness", b"\3\2": "effect", b"\3\4": "color", b"\1\1": "backlight", b"\1\2": "breathing"}
_OLD_VALUES = {b"\x80": "brightness", b"\x81": "effect", b"\x83": "color", b"\x09": "backlight", b"\x0a": "breathing"}


class ViaTwin(QmkTwin):
    protocol = "via"
    backlight_levels = 7

    def restart(self) -> None:
        self.enabled, self.effect, self.color, self.brightness = True, 13, b"\x20\xf0", 150
        self.backlight = 2

    @property
    def steered(self) -> bool:
        return self.enabled and self.effect == 1

    def _steered_light(self) -> list[Rgb]:
        return [qmk_light(self.color[0], self.color[1], self.brightness)]

    def _obey(self, data: bytearray) -> bool:
        if data[0] not in (0x07, 0x08):
            return False
        is_old = self.via_version < 11
        values, at = (_OLD_VALUES, 2) if is_old else (_VALUES, 3)
        name = values.get(bytes(data[1:at]))
        if name and data[0] == 0x07:
            self._set(name, data[at], bytes(data[at : at + 2]), is_old)
        elif name:
            answer = self._get(name, is_old)
            data[at : at + len(answer)] = answer
        return is_old or data[1] in (1, 3)  # an unknown value is echoed, and only an unknown channel refused

    def _get(self, name: str, is_old: bool) -> bytes:
        numbers = {
            "brightness": self.brightness,
            "effect": self.effect if self.enabled or is_old else 0,
            "backlight": self.backlight * 255 // self.backlight_levels,
        }
        return self.color if name == "color" else bytes([numbers.get(name, 0)])

    def _set(self, name: str, number: int, color: bytes, is_old: bool) -> None:
        match name:
            case "brightness" if self.enabled:
                self.brightness = number
            case "color" if self.enabled:
                self.color = color
            case "effect" if is_old:
                self.effect, self.enabled = max(number, 1) if self.enabled else self.effect, bool(number)
            case "effect":
                self.effect, self.enabled = number or self.effect, bool(number)
            case "backlight":
                self.backlight = number * self.backlight_levels // 255
            case "breathing":
                self.violations.append("the backlight's effect is stored at once")
