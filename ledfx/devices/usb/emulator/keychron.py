"""A Keychron with its stock firmware."""

import threading
from collections.abc import Sequence

from ledfx.devices.usb.emulator.qmk import QmkTwin, qmk_light
from ledfx.devices.usb.emulator.twin import Rgb, TwinLed
from ledfx.model.clock import Clock


class KeychronTwin(QmkTwin):
    """`dims_keys` makes it a patched firmware, which honours each key's value.

    With no clock, or a `frame_s` of 0, it draws a frame between any two reports.
    """

    protocol = "keychron"
    last_effect, stored_brightness = 24, 200
    has_regions = True
    frame_s = 0.017
    """The firmware waits 16 ms from one frame to the next, on a timer that counts whole milliseconds."""

    def __init__(self, leds: Sequence[TwinLed], clock: Clock | None = None, *, dims_keys: bool = False) -> None:
        self.dims_keys = dims_keys
        self._lock = threading.RLock()  # any thread may ask for the light, which draws
        super().__init__(leds, clock)

    def restart(self) -> None:
        count = len(self.leds)
        self.enabled, self.brightness, self.effect, self.kind = True, self.stored_brightness, 5, 1
        self.colors = [bytes([11 * n % 256, 250, 240]) for n in range(count)]
        self.regions = bytearray(n % 3 // 2 for n in range(count))
        """The owner's, for the Mixed RGB effect."""
        self.pwm: list[Rgb] = [(0, 0, 0)] * count
        """What the LED chip has. The keyboard's own indicators paint straight into it."""
        self._skipped = bytearray(count)
        """The regions that drawing goes by."""
        self._drawn_effect, self._drawn_frame = self.effect, -1

    @property
    def steered(self) -> bool:
        return self.enabled and (self.effect, self.kind) == (23, 0)

    def press_lighting_key(self) -> None:
        with self._lock:
            self._draw()
            self.enabled, self._drawn_frame = not self.enabled, -1
            self._draw()

    def _steered_light(self) -> list[Rgb]:
        with self._lock:
            self._draw()
            return list(self.pwm)

    def _draw(self) -> None:
        """Catch up with the firmware's frames. Nothing changes between two reports, so one frame stands for all."""
        with self._lock:
            frame = int(self.clock.now() / self.frame_s) if self.clock and self.frame_s else 0
            if frame and frame == self._drawn_frame:
                return
            self._drawn_frame, effect = frame, self.effect if self.enabled else 0
            if effect != self._drawn_effect:
                self._drawn_effect, self.brightness = effect, self.stored_brightness
                self._skipped = bytearray(len(self.leds))
            top = self.brightness if self.steered else 0
            for n, (hue, saturation, value) in enumerate(self.colors):
                if not self._skipped[n]:
                    self.pwm[n] = qmk_light(hue, saturation, top * (value + 1) // 256 if self.dims_keys else top)

    def _obey(self, data: bytearray) -> bool:
        self._draw()
        match data[0], data[1], data[2]:
            case 0x08, 3, 1:
                data[3] = self.brightness
            case 0x08, 3, 2:
                data[3] = self.effect if self.enabled else 0
            case 0x07, 3, 1:
                self.brightness = data[3] if self.enabled else self.brightness
            case 0x07, 3, 2:
                self.enabled, self.effect = bool(data[3]), min(data[3], self.last_effect) or self.effect
            case 0xA8, 0x0B | 0x0C | 0x0D, _ if not self.has_regions:
                return False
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
            case 0x0B:
                data[3:5] = 2, 5
            case 0x0C if count <= 29 and first + count <= len(self.leds):
                data[3 : 3 + count] = self.regions[first : first + count]
            case 0x0D if count <= 28 and first + count <= len(self.leds) and max(data[4 : 4 + count], default=0) < 2:
                self.regions[first : first + count] = self._skipped[first : first + count] = data[4 : 4 + count]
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
