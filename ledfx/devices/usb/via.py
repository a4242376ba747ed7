"""VIA's lighting channels, which give a whole keyboard one colour. See QMK's quantum/via.c.

Its save (09h) is never sent. Nor is the backlight's effect, which the firmware stores at once.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ledfx.devices.usb.driver import LIGHTING_WAS_OFF, Encoded, LedCodes, LedMask, NoPerKeyLighting, UsbDriver
from ledfx.devices.usb.hidraw import HidPort
from ledfx.devices.usb.hsv import to_hsv
from ledfx.devices.usb.raw_hid import REPORT_BYTES, ROUND_TRIP_S, VIA_VERSION, RawHid, UnknownCommand
from ledfx.errors import HardwareError
from ledfx.model.clock import Clock
from ledfx.model.frames import Light, Values
from ledfx.parsing.tables import Table

_GET, _SET = b"\x08", b"\x07"
_SOLID_EFFECT = 1


class _Channel(NamedTuple):
    """One kind of lighting: the IDs of those values that it has."""

    brightness: bytes
    effect: bytes = b""
    color: bytes = b""


_RGB_MATRIX, _UNDERGLOW = _Channel(b"\3\1", b"\3\2", b"\3\4"), _Channel(b"\2\1", b"\2\2", b"\2\4")
_LED_MATRIX, _BACKLIGHT = _Channel(b"\5\1", b"\5\2"), _Channel(b"\1\1")
_OLD_RGB, _OLD_BACKLIGHT = _Channel(b"\x80", b"\x81", b"\x83"), _Channel(b"\x09")
_CHANNELS, _OLD_CHANNELS = (_RGB_MATRIX, _UNDERGLOW, _LED_MATRIX, _BACKLIGHT), (_OLD_RGB, _OLD_BACKLIGHT)
_VERSIONS, _MIXED_VERSION = range(1, 32), 11  # the IDs changed while the version was 11


class _ChannelState(NamedTuple):
    brightness: int
    effect: int | None
    """0 is off."""
    color: bytes


class ViaDriver(UsbDriver):
    protocol, report_s = "via", ROUND_TRIP_S
    led_count = 1

    def __init__(self, port: HidPort, clock: Clock) -> None:
        values = [value for channel in _CHANNELS + _OLD_CHANNELS for value in channel if value]
        allowed = (VIA_VERSION, *(verb + value for verb in (_GET, _SET) for value in values))
        self._hid, self._clock = RawHid(port, allowed, clock), clock
        try:
            version = self._hid.via_version()
        except HardwareError:
            version = 0
        if version not in _VERSIONS:
            raise NoPerKeyLighting("its QMK firmware does not answer VIA's commands")
        self._channels = [*filter(self._has, _CHANNELS)] if version >= _MIXED_VERSION else []
        if not self._channels and version <= _MIXED_VERSION:
            self._channels = [*filter(self._has, _OLD_CHANNELS)]
        if not self._channels:
            raise NoPerKeyLighting("its VIA firmware has no lighting")
        self._brightness: int | None = None
        self._color = b""

    def read_pixels(self, notes: list[str]) -> list[Table]:
        notes.append("VIA gives the whole keyboard one colour, so it is one pixel.")
        return [{"x": 0, "y": 0}]

    def read_own_lighting(self) -> dict[_Channel, _ChannelState]:
        return {channel: self._read_state(channel) for channel in self._channels}

    def take_over(self, own: object) -> None:
        for channel in self._channels:
            if channel.effect:
                self._set_effect(channel, _SOLID_EFFECT)
        self._brightness, self._color = None, b""

    def still_ours(self, own: object) -> bool:
        for channel in self._channels:
            if channel.effect and self._get(channel.effect)[0] != _SOLID_EFFECT:
                return False
            if channel.color and self._color and self._get(channel.color)[:2] != self._color:
                return False
            if channel == _OLD_RGB:  # which may have been switched off, and would not say so
                self._hid.ask(_SET + channel.effect, bytes([_SOLID_EFFECT]))
        if self._brightness is not None:  # it reads back rounded, so it is set again and not compared
            self._set_brightness(self._brightness)
        return True

    def hand_back(self, own: dict[_Channel, _ChannelState]) -> str | None:
        for channel, state in own.items():
            # Some effects take no colour or brightness, and Keychron's firmware forgets both when the effect changes.
            self._restore_color(channel, state)
            if state.effect is not None:
                self._set_effect(channel, state.effect)
            if state.effect:
                self._restore_color(channel, state)
        return LIGHTING_WAS_OFF if any(state.effect == 0 for state in own.values()) else None

    def encode(self, light: Light, ceiling: float) -> Encoded:
        return Encoded(to_hsv(light))

    def plan(self, codes: LedCodes, changed: LedMask, worth: Values) -> Sequence[Sequence[int]]:
        return [range(1)]

    def send(self, leds: Sequence[int], frame: Encoded, last: bool) -> int:
        """This takes a report for each value that has changed. What gets darker goes first, so that nothing flashes."""
        hue, saturation, brightness = frame.codes[0].tolist()
        color, reports = bytes([hue, saturation]), 0
        if self._brightness is None or brightness < self._brightness:
            reports += self._set_brightness(brightness)
        if brightness and color != self._color:
            self._color = color
            for channel in self._channels:
                if channel.color:
                    self._hid.ask(_SET + channel.color, color)
                    reports += 1
        if brightness != self._brightness:
            reports += self._set_brightness(brightness)
        return reports * REPORT_BYTES

    def _has(self, channel: _Channel) -> bool:
        """Older firmware echoes a request for a value that it lacks, so a real answer is one that ignores our bytes."""
        try:
            return self._get(channel.brightness, b"\0")[0] == self._get(channel.brightness, b"\xff")[0]
        except UnknownCommand:
            return False

    def _get(self, value: bytes, filler: bytes = b"") -> bytes:
        return self._hid.ask(_GET + value, filler)[1 + len(value) :]

    def _read_state(self, channel: _Channel) -> _ChannelState:
        effect = self._get(channel.effect)[0] if channel.effect else None
        color = self._get(channel.color)[:2] if channel.color else b""
        if channel == _OLD_RGB and effect and self._ignores_colors(channel, color):
            effect = 0
        return _ChannelState(self._get(channel.brightness)[0], effect, color)

    def _ignores_colors(self, channel: _Channel, color: bytes) -> bool:
        """An older RGB matrix names its effect even while it is off. It gives that away by taking no saturation."""
        self._hid.ask(_SET + channel.color, bytes([color[0], color[1] ^ 1]))
        ignored = self._get(channel.color)[:2] == color
        self._hid.ask(_SET + channel.color, color)
        return ignored

    def _set_effect(self, channel: _Channel, effect: int) -> None:
        for _ in range(2 if channel == _OLD_RGB else 1):  # if it is off, the first only switches it on
            self._hid.ask(_SET + channel.effect, bytes([effect]))
        self._clock.sleep(2 * self._hid.draw_s)  # until it has drawn a whole frame

    def _set_brightness(self, brightness: int) -> int:
        self._brightness = brightness
        for channel in self._channels:
            self._hid.ask(_SET + channel.brightness, bytes([brightness]))
        return len(self._channels)

    def _restore_color(self, channel: _Channel, state: _ChannelState) -> None:
        if channel.color:
            self._hid.ask(_SET + channel.color, state.color)
        self._hid.ask(_SET + channel.brightness, bytes([state.brightness]))
        # The firmware scales a brightness to its own range and back, and rounds down both ways.
        if self._get(channel.brightness)[0] < state.brightness < 255:
            self._hid.ask(_SET + channel.brightness, bytes([state.brightness + 1]))
