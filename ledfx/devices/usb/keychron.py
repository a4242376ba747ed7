"""The per-key lighting of Keychron's stock firmware."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ledfx.devices.usb.driver import Encoded, LedCodes, LedMask, UsbDriver, checked_count
from ledfx.devices.usb.hidraw import HidPort
from ledfx.devices.usb.hsv import BLUE, to_hsv, value_for
from ledfx.devices.usb.keycodes import keycode_key
from ledfx.devices.usb.keyplaces import Switch, place_keys
from ledfx.devices.usb.planner import plan_runs
from ledfx.devices.usb.raw_hid import KEYCODE, LEDS_PER_REPORT, REPORT_BYTES, ROUND_TRIP_S, RawHid, UnknownCommand
from ledfx.errors import HardwareError
from ledfx.layout.schema import UsbTable
from ledfx.model.frames import Light, Values
from ledfx.parsing.tables import Table

VENDOR = 0x3434
MAX_LEDS = 255

_GET_FIRMWARE = b"\xa1"
_GET_VERSION, _GET_COUNT, _GET_ROW, _GET_KIND, _SET_KIND, _GET_LEDS, _SET_LEDS = (
    bytes([0xA8, n]) for n in (0x01, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0A)
)
_GET_BRIGHTNESS, _GET_EFFECT = b"\x08\x03\x01", b"\x08\x03\x02"
_SET_BRIGHTNESS, _SET_EFFECT = b"\x07\x03\x01", b"\x07\x03\x02"
_READS = (
    KEYCODE,
    _GET_FIRMWARE,
    _GET_VERSION,
    _GET_COUNT,
    _GET_ROW,
    _GET_KIND,
    _GET_LEDS,
    _GET_BRIGHTNESS,
    _GET_EFFECT,
)
_WRITES = (_SET_KIND, _SET_LEDS, _SET_BRIGHTNESS, _SET_EFFECT)

_PER_KEY_EFFECT, _SOLID_KIND = 23, 0
_MAX_ROWS, _MAX_COLUMNS = 32, 24
_MAC_KEYS = {0x7E00: "LAlt", 0x7E01: "RAlt", 0x7E02: "LWin", 0x7E03: "RWin"}
_LETTERS = range(0x04, 0x1E)
_LAST_MONTH_WITHOUT_VALUES = b"2025-09"  # later builds may lack them too, and no reply tells

_DARK = (BLUE, 255, 0)
"""Black. Firmware that ignores the value shows the colour that looks dimmest, where hue 0 would be a glaring white."""
_DARK_SHARE = 0.1
"""On such firmware, a key with less than this of the brightest key's light counts as black."""


class _KeychronLighting(NamedTuple):
    brightness: int
    effect: int
    kind: int
    colors: bytes


class KeychronDriver(UsbDriver):
    protocol, report_s = "keychron", ROUND_TRIP_S

    def __init__(self, port: HidPort) -> None:
        self._hid = RawHid(port, _READS + _WRITES)
        try:
            has_lighting = any(self._lighting(_GET_VERSION)[:2])
        except UnknownCommand:
            has_lighting = False
        except HardwareError as error:
            raise HardwareError(f"{error}; connect it by cable, with its switch set to Cable") from None
        if not has_lighting:
            raise HardwareError("its firmware has no per-key lighting; update it with Keychron's Launcher")
        self.led_count = checked_count(self._lighting(_GET_COUNT)[0], MAX_LEDS)
        self._dims_keys, self._known = True, False
        self._first_color = b""

    def configure(self, table: UsbTable) -> str | None:
        if table.per_key_brightness is not None:
            self._dims_keys, self._known = table.per_key_brightness, True
            return None
        built = re.search(rb"\d{4}-\d\d", self._hid.ask(_GET_FIRMWARE))
        self._dims_keys = not built or built[0] > _LAST_MONTH_WITHOUT_VALUES
        if self._dims_keys:
            return (
                "if keys that should be dark glow blue, its firmware cannot dim single keys: update it with "
                "Keychron's Launcher, or see `per_key_brightness` in docs/reference/usb.md"
            )
        return (
            "its firmware is too old to dim single keys, so the whole board follows the brightest one, and dark keys "
            "glow blue; Keychron's Launcher may have an update"
        )

    def read_pixels(self, notes: list[str]) -> list[Table]:
        switches = self._read_switches()
        keycodes = self._read_keymap(list(switches.values()), notes)
        names = {switch: _MAC_KEYS.get(code) or keycode_key(code) for switch, code in keycodes.items()}
        keycaps = place_keys(names)
        notes.append("A Keychron does not tell where its keys are. The places are worked out from the keys' names.")
        pixels: dict[int, Table] = {
            led: {"key": names[switch]} | keycaps[switch] for led, switch in switches.items() if switch in names
        }
        if others := [led for led in range(self.led_count) if led not in pixels]:
            notes.append("LEDs that are under no key are tagged `underglow`, and stand in a row along the front.")
            right, front = (max((pixel[axis] for pixel in pixels.values()), default=len(others)) for axis in "xy")
            for n, led in enumerate(others):
                pixels[led] = {"x": round((n + 0.5) * right / len(others), 2), "y": front + 1, "tags": ["underglow"]}
        return [pixels[led] for led in range(self.led_count)]

    def read_own_lighting(self) -> _KeychronLighting:
        colors = b"".join(map(self._read_colors, self._all_runs()))
        brightness, effect = (self._hid.ask(command)[3] for command in (_GET_BRIGHTNESS, _GET_EFFECT))
        return _KeychronLighting(brightness, effect, self._lighting(_GET_KIND)[0], colors)

    def take_over(self, own: _KeychronLighting) -> None:
        self._lighting(_SET_KIND, bytes([_SOLID_KIND]))
        self._hid.ask(_SET_EFFECT, bytes([_PER_KEY_EFFECT]))
        if self._hid.ask(_GET_EFFECT)[3] != _PER_KEY_EFFECT:
            raise HardwareError("its firmware does not take the per-key effect; update it with Keychron's Launcher")

    def still_ours(self, own: _KeychronLighting) -> bool:
        if self._hid.ask(_GET_EFFECT)[3] != _PER_KEY_EFFECT:
            return False
        # A keyboard that starts in this effect gives a restart away only by its colours.
        return own.effect != _PER_KEY_EFFECT or self._read_colors(range(1)) == self._first_color

    def hand_back(self, own: _KeychronLighting) -> None:
        for leds in self._all_runs():
            self._write_colors(leds, own.colors[3 * leds.start : 3 * leds.stop])
        self._lighting(_SET_KIND, bytes([own.kind]))
        self._hid.ask(_SET_BRIGHTNESS, bytes([own.brightness]))  # first, as lighting that is off takes none
        self._hid.ask(_SET_EFFECT, bytes([own.effect]))

    def encode(self, light: Light, ceiling: float) -> Encoded:
        """Unless the firmware is known to dim single keys, the board's brightness does all the dimming that it can."""
        if self._dims_keys:
            codes, brightness = to_hsv(light), 255 if self._known else value_for(ceiling)
            dark = codes[:, 2] == 0
            # The firmware scales each value as brightness * (value + 1) >> 8.
            codes[:, 2] = (-(-256 * codes[:, 2] // max(brightness, 1)) - 1).clip(0, 255)
        else:
            peaks = light.max(axis=1)
            codes, brightness = to_hsv(light / np.maximum(peaks, 1e-9)[:, None]), value_for(float(peaks.max()))
            dark = peaks <= _DARK_SHARE * peaks.max()
        codes[dark] = _DARK
        return Encoded(codes, brightness)

    def plan(self, codes: LedCodes, changed: LedMask, worth: Values) -> Sequence[Sequence[int]]:
        return plan_runs(changed, LEDS_PER_REPORT)

    def send(self, leds: Sequence[int], frame: Encoded, last: bool) -> int:
        if leds:
            self._write_colors(leds, frame.codes[leds[0] : leds[-1] + 1].astype(np.uint8).tobytes())
        else:
            self._hid.ask(_SET_BRIGHTNESS, bytes([frame.brightness or 0]))
        return REPORT_BYTES

    def _lighting(self, command: bytes, arguments: bytes = b"") -> bytes:
        reply = self._hid.ask(command, arguments)
        if reply[2]:
            raise HardwareError(f"it refused the command {command.hex(' ').upper()}")
        return reply[3:]

    def _all_runs(self) -> list[range]:
        return plan_runs(np.ones(self.led_count, bool), LEDS_PER_REPORT)

    def _read_colors(self, leds: range) -> bytes:
        return self._lighting(_GET_LEDS, bytes([leds[0], len(leds)]))[: 3 * len(leds)]

    def _write_colors(self, leds: Sequence[int], colors: bytes) -> None:
        self._lighting(_SET_LEDS, bytes([leds[0], len(leds)]) + colors)
        if leds[0] == 0:
            self._first_color = colors[:3]

    def _read_switches(self) -> dict[int, Switch]:
        """By LED. The reply overwrites only as many columns as there are, so the request fills the rest with "none"."""
        switches: dict[int, Switch] = {}
        for row in range(_MAX_ROWS):
            reply = self._hid.ask(_GET_ROW, bytes([row]) + b"\xff" * _MAX_COLUMNS)
            if reply[2] or len(switches) == self.led_count:
                break
            for column, led in enumerate(reply[3 : 3 + _MAX_COLUMNS]):
                if led < self.led_count:
                    switches.setdefault(led, (row, column))
        return switches

    def _windows_layer(self, mac: dict[Switch, int]) -> int | None:
        """It has the same letters as the Mac's, and function keys where that has media keys."""
        letters = [(switch, code) for switch, code in mac.items() if code in _LETTERS][:1]
        return next((n for switch, code in letters for n in (1, 2) if self._hid.keycode(n, *switch) == code), None)

    def _read_keymap(self, switches: list[Switch], notes: list[str]) -> dict[Switch, int]:
        keycodes = {switch: self._hid.keycode(0, *switch) for switch in switches}
        if _MAC_KEYS.keys() & keycodes.values() and (layer := self._windows_layer(keycodes)):
            notes.append("The keys have the names that they have with the keyboard's switch set to Windows.")
            keycodes = {switch: self._hid.keycode(layer, *switch) for switch in switches}
        # The firmware answers for one row past its last, with whatever lies there in memory.
        rows = {row for (row, _), code in keycodes.items() if code}
        return {switch: code for switch, code in keycodes.items() if switch[0] in rows}
