"""A keyboard that speaks HID LampArray. Its report numbers, its slots and its level counts are its own choice."""

import struct
from collections.abc import Iterable, Sequence

from ledfx.devices.usb.emulator.twin import KeyboardTwin, Rgb, TwinLed
from ledfx.model.clock import Clock

_KEY_UM = 19_050
_RGBI = [0x51, 0x52, 0x53, 0x54]


class LampArrayTwin(KeyboardTwin):
    protocol = "lamparray"
    kind, interval_us = 1, 2000
    levels = (255, 255, 255, 1)
    programmable = True

    def __init__(
        self,
        leds: Sequence[TwinLed],
        clock: Clock | None = None,
        *,
        first_number: int = 1,
        slots: int = 8,
        has_control: bool = True,
    ) -> None:
        self._first_number, self._slots = first_number, slots
        # Each report: the usage of its collection, and its fields as a struct code, a count and usages.
        self._reports: list[tuple[int, list[tuple[str, int, list[int]]]]] = [
            (0x02, [("H", 1, [0x03]), ("I", 5, [0x04, 0x05, 0x06, 0x07, 0x08])]),
            (0x20, [("H", 1, [0x21])]),
            (0x22, [("H", 1, [0x21]), ("I", 5, [0x23, 0x24, 0x25, 0x27, 0x26]), ("B", 6, [*range(0x28, 0x2E)])]),
            (0x50, [("B", 2, [0x03, 0x55]), ("H", slots, [0x21]), ("B", 4 * slots, _RGBI * slots)]),
            (0x60, [("B", 1, [0x55]), ("H", 2, [0x61, 0x62]), ("B", 4, _RGBI)]),
            (0x70, [("B", 1, [0x71])]),
        ]
        self._has_control = has_control
        if not has_control:
            self._reports.pop()
        self.descriptor = self._describe()
        super().__init__(leds, clock)

    def restart(self) -> None:
        self.autonomous, self._next_lamp = self._has_control, 0
        self._drawn: list[Rgb] = [(0, 0, 0)] * len(self.leds)
        self._shown = list(self._drawn)
        self._rested_at = 0.0

    @property
    def steered(self) -> bool:
        return not self.autonomous

    def get_feature(self, number: int, size: int) -> bytes:
        self._count_report()
        usage, layout = self._report(number)
        if usage == 0x02:
            values = [len(self.leds), 450_000, 140_000, 30_000, self.kind, self.interval_us]
        elif usage == 0x22:
            led = self.leds[self._next_lamp]
            place, purposes = (round(led.x * _KEY_UM), round(led.y * _KEY_UM), 0), 0x01 if led.switch else 0x02
            binding = led.keycode if led.keycode <= 0xFF else 0
            values = [self._next_lamp, *place, 1000, purposes, *self.levels, self.programmable, binding]
            self._next_lamp = (self._next_lamp + 1) % len(self.leds)
        else:
            return super().get_feature(number, size)
        return (bytes([number]) + layout.pack(*values))[:size]

    def set_feature(self, report: bytes) -> None:
        usage, layout = self._report(report[0])
        if usage in (0x50, 0x60) and self.clock and self.clock.now() < self._rested_at - 1e-9:
            self.violations.append("an update came before the minimum interval was over")
        self._count_report()
        if usage in (0, 0x02, 0x22) or len(report) != 1 + layout.size:
            self.violations.append(f"feature report {report[0]} of {len(report)} bytes")
            return super().set_feature(report)
        values = layout.unpack(report[1:])
        if usage == 0x20:
            self._next_lamp = values[0] if values[0] < len(self.leds) else 0
        elif usage == 0x50:
            lamps, colors = values[2:][: min(values[0], self._slots)], values[2 + self._slots :]
            self._update(((lamp, colors[4 * n : 4 * n + 4]) for n, lamp in enumerate(lamps)), flags=values[1])
        elif usage == 0x60:
            self._update(((lamp, values[3:]) for lamp in range(values[1], values[2] + 1)), flags=values[0])
        else:
            # Microsoft's sample repaints every lamp here, even if the mode stays.
            self.autonomous = bool(values[0])
            self._drawn = [(0, 1, 0)] * len(self.leds)
            self._shown = list(self._drawn)
        return None

    def _steered_light(self) -> list[Rgb]:
        return self._shown

    def _update(self, colors: Iterable[tuple[int, Sequence[int]]], flags: int) -> None:
        for lamp, color in colors:
            if lamp >= len(self.leds) or any(code > most for code, most in zip(color, self.levels, strict=True)):
                self.violations.append(f"lamp {lamp} cannot take {color}")
            elif self.steered:
                red, green, blue, intensity = (
                    code / (most or 1) for code, most in zip(color, self.levels, strict=True)
                )
                if not self.programmable:
                    red = green = blue = 1
                self._drawn[lamp] = red * intensity, green * intensity, blue * intensity
        if flags & 1:
            self._shown = list(self._drawn)
            self._rested_at = (self.clock.now() if self.clock else 0) + self.interval_us / 1e6

    def _report(self, number: int) -> tuple[int, struct.Struct]:
        usage, fields = dict(enumerate(self._reports, self._first_number)).get(number, (0, []))
        return usage, struct.Struct("<" + "".join(f"{count}{code}" for code, count, _ in fields))

    def _describe(self) -> bytes:
        items = [0x05, 0x59, 0x09, 0x01, 0xA1, 0x01]  # an application of usage 59h, 01h
        for number, (usage, fields) in enumerate(self._reports, self._first_number):
            items += [0x85, number, 0x09, usage, 0xA1, 0x02]  # the report's number, and a logical collection
            for code, count, usages in fields:
                items += [byte for each in usages for byte in (0x09, each)]
                items += [0x75, 8 * struct.calcsize(code), 0x95, count, 0xB1, 0x02]  # bits, count, feature
            items.append(0xC0)
        return bytes([*items, 0xC0])
