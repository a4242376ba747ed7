"""VialRGB: the direct mode of Vial firmware."""

import json
import lzma
from collections.abc import Sequence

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
from ledfx.devices.usb.hsv import to_hsv
from ledfx.devices.usb.keycodes import keycode_key
from ledfx.devices.usb.planner import plan_runs
from ledfx.devices.usb.raw_hid import (
    KEYCODE,
    LEDS_PER_REPORT,
    REPORT_BYTES,
    ROUND_TRIP_S,
    VIA_VERSION,
    RawHid,
    UnknownCommand,
)
from ledfx.errors import HardwareError, InputError
from ledfx.layout.importers.kle import switch_keycaps
from ledfx.model.frames import Light, Values
from ledfx.parsing.tables import Table

SERIAL_MARK = "vial:f64c2b3c"
MAX_LEDS = 256  # the firmware reads only the low byte of an LED's number when it describes one
MAX_PACKED_BYTES = 32 * 1024
MAX_DEFINITION_BYTES = 1024 * 1024

_GET_INFO, _GET_MODE, _GET_MODES, _GET_COUNT, _GET_LED = (bytes([0x08, n]) for n in range(0x40, 0x45))
_SET_MODE, _SET_LEDS = b"\x07\x41", b"\x07\x42"
_GET_DEFINITION_SIZE, _GET_DEFINITION = b"\xfe\x01", b"\xfe\x02"
_READS = (KEYCODE, _GET_INFO, _GET_MODE, _GET_MODES, _GET_COUNT, _GET_LED, _GET_DEFINITION_SIZE, _GET_DEFINITION)

_VERSION = 1
_OFF, _DIRECT, _SOLID = b"\0\0", b"\1\0", b"\2\0"  # every firmware has the solid colour
_NO_SWITCH, _UNDERGLOW = 0xFF, 0x02
_QMK_UNITS_PER_KEY = (16, 16)  # on a board of 15 × 5 keys, which QMK stretches to 224 × 64
_XZ_MEMORY_BYTES = 80 << 20  # what xz's highest preset needs


class VialDriver(UsbDriver):
    protocol, report_s = "vialrgb", ROUND_TRIP_S

    def __init__(self, port: HidPort) -> None:
        self._hid = RawHid(port, (VIA_VERSION, *_READS, _SET_MODE, _SET_LEDS))
        try:
            info = self._hid.ask(_GET_INFO)
        except UnknownCommand:
            info = bytes(REPORT_BYTES)
        version, self._most_value = int.from_bytes(info[2:4], "little"), info[4]
        if not version:
            self._refuse_while_unlocking()
            raise NoPerKeyLighting(
                "its Vial firmware has no VialRGB; flash one that is built with VIALRGB_ENABLE = yes"
            )
        if version != _VERSION:
            raise HardwareError(f"it speaks version {version} of VialRGB, and this ledfx only version {_VERSION}")
        if not self._most_value:
            raise HardwareError("its firmware allows no brightness above 0")
        modes = self._hid.ask_untagged(_GET_MODES, b"", fence=_GET_INFO)
        if _DIRECT not in (modes[n : n + 2] for n in range(2, REPORT_BYTES, 2)):
            raise HardwareError("its VialRGB has no direct mode; flash a firmware without VIALRGB_NO_DIRECT")
        self.led_count = checked_count(int.from_bytes(self._hid.ask(_GET_COUNT)[2:4], "little"), MAX_LEDS)

    def read_pixels(self, notes: list[str]) -> list[Table]:
        keycaps = read_keycaps(self._packed_definition())
        pixels: list[Table] = []
        points = np.zeros((self.led_count, 2))
        for led in range(self.led_count):
            x, y, flags, row, column = self._hid.ask(_GET_LED, led.to_bytes(2, "little"))[2:7]
            points[led] = x, y
            key = None if row == _NO_SWITCH else keycode_key(self._hid.keycode(0, row, column))
            tags = ["underglow"] if flags & _UNDERGLOW and row == _NO_SWITCH else []
            pixels.append({"key": key, "tags": tags} | keycaps.get((row, column), {}))
        for axis, name in enumerate("xy"):
            _fill_in(pixels, name, points[:, axis], _QMK_UNITS_PER_KEY[axis])
        return pixels

    def read_own_lighting(self) -> bytes:
        """The mode, its speed and its colour."""
        return self._hid.ask(_GET_MODE)[2:8]

    def take_over(self, own: bytes) -> None:
        self._hid.ask(_SET_MODE, _DIRECT + own[2:])

    def still_ours(self, own: bytes) -> bool:
        if not (ours := self.read_own_lighting().startswith(_DIRECT)):
            self._refuse_while_unlocking()
        return ours

    def hand_back(self, own: bytes) -> str | None:
        if own.startswith(_DIRECT):  # its colours could not be read, and ours must not stay
            dark = Encoded(np.zeros((self.led_count, 3), np.int64))
            for leds in plan_runs(np.ones(self.led_count, bool), LEDS_PER_REPORT):
                self.send(leds, dark, last=False)
        if was_off := own.startswith(_OFF):
            self._hid.ask(_SET_MODE, _SOLID + own[2:])  # for its lighting key to bring back, and not our mode
        self._hid.ask(_SET_MODE, own)
        return LIGHTING_WAS_OFF if was_off else None

    def encode(self, light: Light, ceiling: float) -> Encoded:
        return Encoded(to_hsv(light, self._most_value))

    def plan(self, codes: LedCodes, changed: LedMask, worth: Values) -> Sequence[Sequence[int]]:
        return plan_runs(changed, LEDS_PER_REPORT)

    def send(self, leds: Sequence[int], frame: Encoded, last: bool) -> int:
        colors = frame.codes[leds[0] : leds[-1] + 1].astype(np.uint8).tobytes()
        self._hid.ask(_SET_LEDS, leds[0].to_bytes(2, "little") + bytes([len(leds)]) + colors)
        return REPORT_BYTES

    def _refuse_while_unlocking(self) -> None:
        """The firmware then echoes every request."""
        if not self._hid.via_version():
            raise HardwareError("it is being unlocked in Vial; finish that or plug it in again, and then try again")

    def _packed_definition(self) -> bytes:
        size = int.from_bytes(self._hid.ask_untagged(_GET_DEFINITION_SIZE, b"", fence=_GET_INFO)[:4], "little")
        if not 0 < size <= MAX_PACKED_BYTES:
            raise HardwareError(f"it says that its definition has {size} bytes; the limit is {MAX_PACKED_BYTES}")
        blocks = (number.to_bytes(2, "little") for number in range(-(-size // REPORT_BYTES)))
        return b"".join(self._hid.ask_untagged(_GET_DEFINITION, block, fence=_GET_INFO) for block in blocks)[:size]


def read_keycaps(packed: bytes) -> dict[tuple[int, int], Table]:
    """From a definition as the firmware holds it: each switch's place and size, by its row and column."""
    try:
        unpacker = lzma.LZMADecompressor(memlimit=_XZ_MEMORY_BYTES)
        text = unpacker.decompress(packed, MAX_DEFINITION_BYTES + 1)
        if len(text) > MAX_DEFINITION_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_DEFINITION_BYTES} bytes")
        if not unpacker.eof:
            raise InputError("it is cut short")
        match json.loads(text):
            case {"layouts": {"keymap": list(rows)}}:
                return switch_keycaps(rows)
        raise InputError("it has no drawing of the keys")
    except (lzma.LZMAError, ValueError, RecursionError) as error:
        raise HardwareError(f"its Vial definition cannot be read: {error}") from None


def _fill_in(pixels: list[Table], axis: str, points: Values, units_per_key: float) -> None:
    """Place the LEDs that are under no keycap, at the scale that those under one show."""
    known = [n for n, pixel in enumerate(pixels) if axis in pixel]
    scale, places = 1 / units_per_key, np.array([pixels[n][axis] for n in known])
    if known and np.ptp(points[known]):
        scale = np.polyfit(points[known], places, 1)[0]
    shift = (places - scale * points[known]).mean() if known else 0.5
    for pixel, point in zip(pixels, points, strict=True):
        pixel.setdefault(axis, round(float(scale * point + shift), 2))
