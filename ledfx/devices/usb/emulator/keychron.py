"""A Keychron with its stock firmware."""

from collections.abc import Sequence

from ledfx.devices.usb.emulator.qmk import QmkTwin, qmk_light
from ledfx.devices.usb.emulator.twin import Rgb, TwinLed
from ledfx.model.clock import Clock


class KeychronTwin(QmkTwin):
    protocol = "keychron"
    last_effect = 24

    def __init__(self, leds: Sequence[TwinLed], clock: Clock | None = None, *, dims_keys: bool = True) -> None:
        self.dims_keys = dims_keys
        self.firmware = b"v1.2.0 2026-05-04-09:30:00" if dims_keys else b"v1.1.0 2025-09-12-09:30:00"
        super().__init__(leds, clock)

    def restart(self) -> None:
        self.brightness, self.effect, self.kind = 200, 5, 1
        self.colors = [bytes([11 * n % 256, 250, 240]) for n in range(len(self.leds))]

    @property
    def steered(self) -> bool:
        return (self.effect, self.kind) == (23, 0)

    def _steered_light(self) -> list[Rgb]:
        top = self.brightness
        return [qmk_light(h, s, top * (v + 1) // 256 if self.dims_keys else top) for h, s, v in self.colors]

    def _obey(self, data: bytearray) -> bool:
        match data[0], data[1], data[2]:
            case 0xA1, _, _:
                data[1 : 2 + len(self.firmware)] = self.firmware + b"\0"
            case 0x08, 3, 1:
                data[3] = self.brightness
            case 0x08, 3, 2:
                data[3] = self.effect
            case 0x07, 3, 1:
                self.brightness = data[3] if self.effect else self.brightness
            case 0x07, 3, 2:
                self.effect = min(data[3], self.last_effect)
            case 0xA8, _, _:
                data[2] = not self._obey_lighting(data)
            case _:
                return False
        return True

    def _obey_lighting(self, data: bytearray) -> bool:
        """Whether it succeeded."""
        first, count = data[2:4]
        match data[1]:
            case 0x01:
                data[3:5] = b"\1\0"
            case 0x05:
                data[3] = min(len(self.leds), 255)
            case 0x06:
                return self._tell_row(first, data)
            case 0x07:
                data[3] = self.kind
            case 0x08:
                self.kind = first
            case 0x09 if count <= 9 and first + count <= len(self.leds):
                data[3 : 3 + 3 * count] = b"".join(self.colors[first : first + count])
            case 0x0A:
                self._store(first, count, data[4:])
            case other:
                self.violations.append(f"lighting command {other:02X}h stores something, or reads past the end")
                return False
        return True

    def _tell_row(self, row: int, data: bytearray) -> bool:
        """Like the firmware, it answers for one row too many, with rubbish."""
        numbers = {led.switch: number for number, led in enumerate(self.leds) if led.switch}
        rows, columns = (1 + max((switch[axis] for switch in numbers), default=0) for axis in (0, 1))
        if row <= rows:
            rubbish = len(self.leds) - 1 if row == rows else 0xFF
            data[3 : 3 + columns] = bytes(numbers.get((row, column), rubbish) for column in range(columns))
        return row <= rows
