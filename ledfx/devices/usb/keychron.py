"""The per-key lighting of Keychron's stock firmware."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ledfx.devices.usb.driver import (
    LIGHTING_WAS_OFF,
    Encoded,
    LedCodes,
    LedMask,
    NoPerKeyLighting,
    UsbDriver,
    checked_count,
)
from ledfx.devices.usb.hidraw import HidPort
from ledfx.devices.usb.holding import REGIONS_PER_REPORT, LevelHolder
from ledfx.devices.usb.hsv import BLUE, to_hsv, to_value, value_for
from ledfx.devices.usb.keycodes import keycode_key
from ledfx.devices.usb.keyplaces import Switch, place_keys
from ledfx.devices.usb.planner import plan_runs
from ledfx.devices.usb.raw_hid import (
    KEYCODE,
    LEDS_PER_REPORT,
    REPORT_BYTES,
    ROUND_TRIP_S,
    RawHid,
    UnknownCommand,
)
from ledfx.errors import HardwareError
from ledfx.layout.schema import UsbTable
from ledfx.model.clock import Clock
from ledfx.model.frames import Light, Values
from ledfx.parsing.tables import Table

VENDORS = (0x3434, 0x362D)  # Keychron and Lemokey
MAX_LEDS = 255

_GET_VERSION, _GET_COUNT, _GET_ROW, _GET_KIND, _SET_KIND, _GET_LEDS, _SET_LEDS = (
    bytes([0xA8, n]) for n in (0x01, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0A)
)
_GET_REGION_COUNT, _GET_REGIONS, _SET_REGIONS = b"\xa8\x0b", b"\xa8\x0c", b"\xa8\x0d"
_GET_BRIGHTNESS, _GET_EFFECT = b"\x08\x03\x01", b"\x08\x03\x02"
_SET_BRIGHTNESS, _SET_EFFECT = b"\x07\x03\x01", b"\x07\x03\x02"
_READS = (
    KEYCODE,
    _GET_VERSION,
    _GET_COUNT,
    _GET_ROW,
    _GET_KIND,
    _GET_LEDS,
    _GET_REGION_COUNT,
    _GET_REGIONS,
    _GET_BRIGHTNESS,
    _GET_EFFECT,
)
_WRITES = (_SET_KIND, _SET_LEDS, _SET_REGIONS, _SET_BRIGHTNESS, _SET_EFFECT)

_OFF, _SOLID_EFFECT, _PER_KEY_EFFECT = 0, 1, 23
_SOLID_KIND, _REACTIVE_KIND = 0, 2
_BRIGHTNESS_ROUNDING = 3  # of one that is read back from firmware with a cap
_REGIONS_PER_REPLY = 27  # more would overwrite the tag by which we know our reply
_MAX_ROWS, _MAX_COLUMNS = 32, 24
_MAC_KEYS = {0x7E00: "LAlt", 0x7E01: "RAlt", 0x7E02: "LWin", 0x7E03: "RWin"}
_LETTERS = range(0x04, 0x1E)

_DARK = (BLUE, 255, 0)
"""Black. Firmware that ignores the value shows the colour that looks dimmest, where hue 0 would be a glaring white."""
_DARK_SHARE = 0.1
"""On such firmware, a key with less than this of the brightest key's light counts as black."""


class _KeychronLighting(NamedTuple):
    brightness: int
    effect: int
    kind: int
    colors: bytes
    regions: bytes
    """Of the Mixed RGB effect. Empty if we leave them alone."""


class KeychronDriver(UsbDriver):
    """Stock firmware ignores each key's value, and no reply tells it from a patched one. So there are three ways:

    - by default a `LevelHolder` draws the levels one by one, which suits both;
    - with `per_key_brightness = true` the values are sent;
    - with `false`, or on firmware with no regions, the whole board follows the brightest key.
    """

    protocol, report_s = "keychron", ROUND_TRIP_S
    check_s = 1.4  # so that a picture is back within 2 s

    def __init__(self, port: HidPort, clock: Clock) -> None:
        self._hid, self._clock = RawHid(port, _READS + _WRITES, clock), clock
        try:
            has_lighting = any(self._lighting(_GET_VERSION)[:2])
        except UnknownCommand:
            has_lighting = False
        except HardwareError as error:
            raise HardwareError(f"{error}; connect it by cable, with its switch set to Cable") from None
        if not has_lighting:
            raise NoPerKeyLighting("its firmware has no per-key lighting; update it with its maker's Launcher")
        self.led_count = checked_count(self._lighting(_GET_COUNT)[0], MAX_LEDS)
        self._dims_keys = self._holds_keys = False
        self._first_color = b""
        self._brightness = 0

    def configure(self, table: UsbTable) -> str | None:
        self._dims_keys = bool(table.per_key_brightness)
        can_hold = not self._dims_keys and self._has_regions()
        self._holds_keys = can_hold and table.per_key_brightness is None
        if can_hold and not self._holds_keys:
            return "for true black and each key's own brightness, take `per_key_brightness = false` out of the layout"
        if not can_hold and table.per_key_brightness is None:
            return (
                "its firmware cannot switch off single keys, so the whole board follows the brightest one, and dark "
                "keys glow blue; its maker's Launcher may have an update"
            )
        return None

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
        colors = b"".join(map(self._read_colors, self._all_runs(LEDS_PER_REPORT)))
        regions = b"".join(map(self._read_regions, self._all_runs(_REGIONS_PER_REPLY))) if self._holds_keys else b""
        brightness, effect = (self._hid.ask(command)[3] for command in (_GET_BRIGHTNESS, _GET_EFFECT))
        return _KeychronLighting(brightness, effect, self._lighting(_GET_KIND)[0], colors, regions)

    def take_over(self, own: _KeychronLighting) -> None:
        # The effect's first frame is drawn at the stored brightness. The reactive kind keeps that frame dark.
        self._lighting(_SET_KIND, bytes([_REACTIVE_KIND]))
        self._set_effect(_PER_KEY_EFFECT)
        if self._hid.ask(_GET_EFFECT)[3] != _PER_KEY_EFFECT:
            raise HardwareError("its firmware does not take the per-key effect; update it with its maker's Launcher")
        self.set_colors(0, bytes(_DARK))
        if self._holds_keys:
            self.holder = LevelHolder(self, self.led_count, self._clock)
        else:
            self.set_brightness(0)
        self._lighting(_SET_KIND, bytes([_SOLID_KIND]))

    def still_ours(self, own: _KeychronLighting) -> bool:
        if self._hid.ask(_GET_EFFECT)[3] != _PER_KEY_EFFECT:
            return False
        # Switching its lighting off and on brings the stored brightness back.
        if abs(self._hid.ask(_GET_BRIGHTNESS)[3] - self._brightness) > _BRIGHTNESS_ROUNDING:
            return False
        # A keyboard that starts in this effect may give a restart away only by its colours.
        return own.effect != _PER_KEY_EFFECT or self._read_colors(range(1)) == self._first_color

    def hand_back(self, own: _KeychronLighting) -> str | None:
        """With the lighting off, as LEDs in the owner's region 1 would hold our light until the effect changes."""
        self._set_effect(_OFF)
        for leds in self._all_runs(LEDS_PER_REPORT):
            self.set_colors(leds.start, own.colors[3 * leds.start : 3 * leds.stop])
        for first in range(0, len(own.regions), REGIONS_PER_REPORT):
            self.set_regions(first, own.regions[first : first + REGIONS_PER_REPORT])
        self._lighting(_SET_KIND, bytes([own.kind]))
        if own.effect != _OFF:
            self._set_effect(own.effect)
            self.set_brightness(own.brightness)
            return None
        self._hid.ask(_SET_EFFECT, bytes([_SOLID_EFFECT]))  # for its lighting key to bring back, and not ours
        self.set_brightness(own.brightness)
        self._hid.ask(_SET_EFFECT, bytes([_OFF]))
        return LIGHTING_WAS_OFF

    def encode(self, light: Light, ceiling: float) -> Encoded:
        if self._dims_keys:
            codes = to_hsv(light)
            codes[codes[:, 2] == 0] = _DARK
            return Encoded(codes, 255)
        peaks = light.max(axis=1)
        codes = to_hsv(light / np.maximum(peaks, 1e-9)[:, None])
        if self._holds_keys:
            return Encoded(codes[:, :2], levels=to_value(peaks))
        codes[peaks <= _DARK_SHARE * peaks.max()] = _DARK
        return Encoded(codes, value_for(float(peaks.max())))

    def plan(self, codes: LedCodes, changed: LedMask, worth: Values) -> Sequence[Sequence[int]]:
        return plan_runs(changed, LEDS_PER_REPORT)

    def send(self, leds: Sequence[int], frame: Encoded, last: bool) -> int:
        if self.holder:
            return REPORT_BYTES if self.holder.send_colors(leds) else 0
        if leds:
            self.set_colors(leds[0], frame.codes[leds[0] : leds[-1] + 1].astype(np.uint8).tobytes())
        else:
            self.set_brightness(frame.brightness or 0)
        return REPORT_BYTES

    @property
    def draw_s(self) -> float:
        return self._hid.draw_s

    def set_brightness(self, level: int) -> None:
        self._hid.ask(_SET_BRIGHTNESS, bytes([level]))
        self._brightness = level

    def set_colors(self, first: int, colors: bytes) -> None:
        self._lighting(_SET_LEDS, bytes([first, len(colors) // 3]) + colors)
        if first == 0:
            self._first_color = colors[:3]

    def set_regions(self, first: int, regions: bytes) -> None:
        self._lighting(_SET_REGIONS, bytes([first, len(regions)]) + regions)

    def _set_effect(self, effect: int) -> None:
        """At its next frame the firmware reloads its stored brightness and makes all LEDs live, so wait for that."""
        self._hid.ask(_SET_EFFECT, bytes([effect]))
        self._clock.sleep(2 * self.draw_s)

    def _has_regions(self) -> bool:
        try:
            reply = self._hid.ask(_GET_REGION_COUNT)
        except UnknownCommand:
            return False
        return not reply[2] and reply[3] >= 2

    def _lighting(self, command: bytes, arguments: bytes = b"") -> bytes:
        reply = self._hid.ask(command, arguments)
        if reply[2]:
            raise HardwareError(f"it refused the command {command.hex(' ').upper()}")
        return reply[3:]

    def _all_runs(self, longest: int) -> list[range]:
        return plan_runs(np.ones(self.led_count, bool), longest)

    def _read_colors(self, leds: range) -> bytes:
        return self._lighting(_GET_LEDS, bytes([leds[0], len(leds)]))[: 3 * len(leds)]

    def _read_regions(self, leds: range) -> bytes:
        return self._lighting(_GET_REGIONS, bytes([leds[0], len(leds)]))[: len(leds)]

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
