"""HID LampArray, the protocol of Windows Dynamic Lighting: page 59h of the HID Usage Tables."""

from collections.abc import Sequence

import numpy as np

from ledfx.devices.usb.descriptor import Descriptor
from ledfx.devices.usb.driver import Encoded, LedCodes, LedMask, UsbDriver, checked_count
from ledfx.devices.usb.hidraw import HidPort
from ledfx.devices.usb.keycodes import usage_key
from ledfx.devices.usb.planner import plan_lamps
from ledfx.errors import HardwareError
from ledfx.model.clock import Clock
from ledfx.model.frames import Light, Values
from ledfx.parsing.tables import Table

MAX_LAMPS = 4096
MAX_REST_S = 1.0

# The usages of the reports, and then of their fields.
_ARRAY, _REQUEST, _LAMP, _MULTI_UPDATE, _RANGE_UPDATE, _CONTROL = 0x02, 0x20, 0x22, 0x50, 0x60, 0x70
_COUNT, _KIND, _INTERVAL_US = 0x03, 0x07, 0x08
_ID, _X_UM, _Y_UM, _PURPOSES, _PROGRAMMABLE, _BINDING = 0x21, 0x23, 0x24, 0x26, 0x2C, 0x2D
_LEVELS, _CHANNELS = (0x28, 0x29, 0x2A, 0x2B), (0x51, 0x52, 0x53, 0x54)  # red, green, blue and intensity
_FLAGS, _FIRST_ID, _LAST_ID, _AUTONOMOUS = 0x55, 0x61, 0x62, 0x71

_NEEDED = {
    _ARRAY: ("attributes", (_COUNT,)),
    _REQUEST: ("lamp request", (_ID,)),
    _LAMP: ("lamp attributes", (_ID, _X_UM, _Y_UM, *_LEVELS[:3])),
    _MULTI_UPDATE: ("multi-update", (_COUNT, _FLAGS, _ID, *_CHANNELS[:3])),
    _RANGE_UPDATE: ("range update", (_FLAGS, _FIRST_ID, _LAST_ID, *_CHANNELS[:3])),
    _CONTROL: ("control", (_AUTONOMOUS,)),
}
_OPTIONAL = (_RANGE_UPDATE, _CONTROL)
_KEYBOARD_KIND, _ACCENT_PURPOSE, _COMPLETE = 1, 0x02, 1
_UM_PER_KEY = 19_050
_TRIES = 4


class LampArrayDriver(UsbDriver):
    protocol, report_s = "lamparray", 0.001

    def __init__(self, port: HidPort, descriptor: Descriptor, clock: Clock) -> None:
        self._port, self._reports, self._clock = port, descriptor.lamp_reports, clock
        for usage, (name, fields) in _NEEDED.items():
            whole = usage in self._reports and self._reports[usage].fields.keys() >= {*fields}
            if not whole and (usage not in _OPTIONAL or usage in self._reports):
                raise HardwareError(f"its HID descriptor has no complete {name} report")
        multi = self._reports[_MULTI_UPDATE].fields
        self._slots = min(multi[_COUNT][0].most, *(len(multi[usage]) for usage in (_ID, *_CHANNELS) if usage in multi))
        array = self._get(_ARRAY)
        ids = (
            field
            for report in self._reports.values()
            for usage in (_ID, _FIRST_ID, _LAST_ID)
            for field in report.fields.get(usage, ())
        )
        self.led_count = checked_count(array[_COUNT], min(MAX_LAMPS, *(field.most + 1 for field in ids)))
        self.is_keyboard = array.get(_KIND) == _KEYBOARD_KIND
        self.rest_s = array.get(_INTERVAL_US, 0) / 1e6
        if self.rest_s > MAX_REST_S:
            raise HardwareError(f"it asks for {self.rest_s:g} s between frames; the limit is {MAX_REST_S:g} s")
        self._levels = np.zeros((self.led_count, 4), np.int64)
        self._fixed = np.zeros(self.led_count, bool)
        self._next_lamp: int | None = None

    def read_pixels(self, notes: list[str]) -> list[Table]:
        pixels = []
        for lamp in self._read_lamps():
            key = usage_key(lamp.get(_BINDING, 0)) if self.is_keyboard else None
            tags = ["underglow"] if lamp.get(_PURPOSES, 0) & _ACCENT_PURPOSE and not key else []
            x, y = (round(lamp[axis] / _UM_PER_KEY, 4) for axis in (_X_UM, _Y_UM))
            pixels.append({"key": key, "x": x, "y": y, "tags": tags})
        return pixels

    def read_own_lighting(self) -> None:
        """The device keeps that itself."""

    def take_over(self, own: None) -> None:
        lamps = self._read_lamps()
        self._levels = np.array([[lamp.get(usage, 1) for usage in _LEVELS] for lamp in lamps])
        self._levels[:, 3] = self._levels[:, 3].clip(min=1)
        for n, usage in enumerate(_CHANNELS):
            fields = (field for report in self._reports.values() for field in report.fields.get(usage, ()))
            self._levels[:, n] = self._levels[:, n].clip(max=min((field.most for field in fields), default=1))
        self._fixed = np.array([not lamp.get(_PROGRAMMABLE, 1) for lamp in lamps])
        self._ask_for(1)
        if _CONTROL in self._reports:
            self._set(_CONTROL, {_AUTONOMOUS: [0]})

    def still_ours(self, own: None) -> bool:
        """A restart shows, as the device forgets which lamp is next.

        The mode cannot be read. Nor may it be set again: Microsoft's sample then repaints every lamp.
        """
        if self.led_count == 1:
            self._get(_ARRAY)  # which only tells that it is still there
            return True
        expected = self._next_lamp
        if self._get(_LAMP)[_ID] not in (expected, 1):
            return False
        self._next_lamp = (expected or 0) + 1
        if self._next_lamp == self.led_count:
            self._ask_for(1)
        return True

    def hand_back(self, own: None) -> None:
        if _CONTROL in self._reports:
            self._set(_CONTROL, {_AUTONOMOUS: [1]})
            return
        # It has no lighting of its own, so it goes dark.
        self._clock.sleep(self.rest_s)
        dark = Encoded(np.zeros((self.led_count, 4), np.int64))
        reports = self.plan(dark.codes, np.ones(self.led_count, bool), np.zeros(self.led_count))
        for number, lamps in enumerate(reports, 1):
            self.send(lamps, dark, last=number == len(reports))

    def encode(self, light: Light, ceiling: float) -> Encoded:
        """A lamp of one fixed colour has only its intensity. All others get their highest."""
        shares = np.column_stack((light, np.ones(len(light))))
        shares[self._fixed] = 1
        shares[self._fixed, 3] = light[self._fixed].max(axis=1)
        return Encoded(np.rint(shares * self._levels).astype(np.int64))

    def plan(self, codes: LedCodes, changed: LedMask, worth: Values) -> Sequence[Sequence[int]]:
        return plan_lamps(codes, changed, worth, self._slots, ranges=_RANGE_UPDATE in self._reports)

    def send(self, leds: Sequence[int], frame: Encoded, last: bool) -> int:
        flags: dict[int, Sequence[int]] = {_FLAGS: [_COMPLETE if last else 0]}
        if isinstance(leds, range):
            color = dict(zip(_CHANNELS, frame.codes[[leds[0]]].T.tolist(), strict=True))
            return self._set(_RANGE_UPDATE, flags | color | {_FIRST_ID: [leds[0]], _LAST_ID: [leds[-1]]})
        colors = dict(zip(_CHANNELS, frame.codes[list(leds)].T.tolist(), strict=True))
        return self._set(_MULTI_UPDATE, flags | colors | {_COUNT: [len(leds)], _ID: leds})

    def _read_lamps(self) -> list[dict[int, int]]:
        self._ask_for(0)
        return [self._read_lamp(number) for number in range(self.led_count)]

    def _read_lamp(self, number: int) -> dict[int, int]:
        """A device goes on to the next lamp by itself, unless another program has asked for one."""
        for _ in range(_TRIES):
            if (lamp := self._get(_LAMP))[_ID] == number:
                return lamp
            self._ask_for(number)
        raise HardwareError(f"asked for lamp {number}, it describes lamp {lamp[_ID]}")

    def _ask_for(self, number: int) -> None:
        self._next_lamp = number % self.led_count
        self._set(_REQUEST, {_ID: [self._next_lamp]})

    def _get(self, usage: int) -> dict[int, int]:
        report = self._reports[usage]
        return report.unpack(self._port.get_feature(report.number, report.size))

    def _set(self, usage: int, values: dict[int, Sequence[int]]) -> int:
        report = self._reports[usage].pack(values)
        self._port.set_feature(report)
        return len(report)
