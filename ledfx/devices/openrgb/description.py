"""What a server says about one of its devices, in protocols 1 to 6."""

import struct
from typing import NamedTuple

import numpy as np

from ledfx.errors import HardwareError, printable
from ledfx.model.frames import Indices
from ledfx.network.openrgb_sdk import HAS_PER_LED_COLOR, KEYBOARD, PER_LED

_SAVES_ITSELF = 1 << 9


class DeviceMode(NamedTuple):
    name: str
    flags: int
    per_led: bool
    """Whether it is set to show the LEDs' own colours."""
    packed: bytes
    """As it came, which is also how it is set."""


class DeviceZone(NamedTuple):
    name: str
    led_count: int
    matrix: Indices | None
    """Shape (rows, columns): each cell's LED, counted from the zone's first. An empty cell's is out of range."""


class DeviceDescription(NamedTuple):
    number: int
    """What the server knows it by, until its list of devices changes."""
    is_keyboard: bool
    name: str
    serial: str
    location: str
    modes: list[DeviceMode]
    active_mode: int
    zones: list[DeviceZone]
    led_names: list[str]
    colors: bytes
    """Red, green, blue and a spare byte for each LED."""

    @property
    def led_count(self) -> int:
        return len(self.colors) // 4

    @property
    def direct_mode(self) -> int | None:
        """OpenRGB gives this name only to a mode that is made for a stream of frames."""
        named = (n for n, mode in enumerate(self.modes) if mode.name.casefold() == "direct")
        return next((n for n in named if self.modes[n].flags & HAS_PER_LED_COLOR or self.modes[n].per_led), None)

    @property
    def problem(self) -> str | None:
        """Why it cannot be lit."""
        if not self.led_count:
            return "it has no LEDs; set the sizes of its zones in OpenRGB"
        if self.direct_mode is None:
            return "OpenRGB has no Direct mode for it, and its other modes may store every frame in its flash memory"
        if self.modes[self.direct_mode].flags & _SAVES_ITSELF:
            return "even its Direct mode stores what it is sent, so a show would wear out its flash memory"
        return None


def parse_description(number: int, data: bytes, version: int) -> DeviceDescription:
    fields = _Fields(data)
    _, kind = fields.numbers(2)
    name, _vendor, _description, _version, serial, location = (fields.text() for _ in range(6))
    mode_count, (active_mode,) = fields.count(), fields.numbers(1)
    modes = [_mode(fields, version) for _ in range(mode_count)]
    zones = [_zone(fields, version) for _ in range(fields.count())]
    led_names = [_led_name(fields, version) for _ in range(fields.count())]
    colors = fields.take(4 * fields.count())
    name = name or f"Device {number}"
    return DeviceDescription(
        number, kind == KEYBOARD, name, serial, location, modes, active_mode, zones, led_names, colors
    )


class _Fields:
    def __init__(self, data: bytes) -> None:
        self.data, self.place = data, 0

    def take(self, size: int) -> bytes:
        start, self.place = self.place, self.place + size
        if self.place > len(self.data):
            raise HardwareError("the server's description of a device is cut short")
        return self.data[start : self.place]

    def count(self) -> int:
        return int.from_bytes(self.take(2), "little")

    def numbers(self, count: int) -> tuple[int, ...]:
        return struct.unpack(f"<{count}I", self.take(4 * count))

    def text(self) -> str:
        text = self.take(self.count()).partition(b"\0")[0].decode(errors="replace")
        return printable(" ".join(text.split()))


def _mode(fields: _Fields, version: int) -> DeviceMode:
    start, name = fields.place, fields.text()
    if version < 6:
        fields.numbers(1)  # the driver's own value
    flags, *_, color_mode = fields.numbers(11 if version >= 3 else 8)
    fields.take(4 * fields.count())
    return DeviceMode(name, flags, color_mode == PER_LED, fields.data[start : fields.place])


def _zone(fields: _Fields, version: int) -> DeviceZone:
    name, (*_, led_count), matrix = fields.text(), fields.numbers(4), _matrix(fields)
    for _ in range(fields.count() if version >= 4 else 0):
        _skip_segment(fields, version)
    if version >= 5:
        fields.numbers(1)  # flags
    if version >= 6:
        fields.numbers(1)  # which of its own modes is active
        for _ in range(fields.count()):
            _mode(fields, version)
        name = fields.text() or name  # as its owner calls it
    return DeviceZone(name, led_count, matrix)


def _skip_segment(fields: _Fields, version: int) -> None:
    fields.text()
    fields.numbers(3)
    if version >= 6:
        _matrix(fields)
        fields.numbers(1)


def _matrix(fields: _Fields) -> Indices | None:
    if not fields.count():  # its size in bytes, which overflows for a large one
        return None
    rows, columns = fields.numbers(2)
    cells = np.frombuffer(fields.take(4 * rows * columns), "<i4").astype(np.intp)
    return cells.reshape(rows, columns) if cells.size else None


def _led_name(fields: _Fields, version: int) -> str:
    name = fields.text()
    if version < 6:
        fields.numbers(1)
    return name
