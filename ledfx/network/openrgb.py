"""The OpenRGB SDK up to protocol 4: the board as one device, with one zone and the Direct mode."""

import struct
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ledfx.model.keynames import key_label
from ledfx.model.pixels import Pixels
from ledfx.network.streams import Malformed, Streams
from ledfx.network.tcp import TcpClient

_VERSION = 4
_HEADER = struct.Struct("<4sIII")  # magic, device, request, length
_MAGIC = b"ORGB"
_MAX_COUNT = 0xFFFF  # every list and text has a 16-bit length
_MAX_BODY_BYTES = 10 + 4 * _MAX_COUNT
_LED_STRIP, _KEYBOARD = 4, 5
_LINEAR, _MATRIX = 1, 2
_HAS_PER_LED_COLOR, _PER_LED = 1 << 5, 1

# What programs such as Artemis look for after "Key: ", where that is not our own label.
_KEY_NAMES = {
    "Esc": "Escape",
    "Pause": "Pause/Break",
    "PrintScreen": "Print Screen",
    "Fn": "Right Fn",
    "Grave": "`",
    "Minus": "-",
    "Equal": "=",
    "LeftBracket": "[",
    "RightBracket": "]",
    "Backslash": "\\ (ANSI)",
    "Semicolon": ";",
    "Quote": "'",
    "Comma": ",",
    "Period": ".",
    "Slash": "/",
    "IntlHash": "#",
    "IntlBackslash": "\\ (ISO)",
    "PageUp": "Page Up",
    "PageDown": "Page Down",
    "Mute": "Media Mute",
    "PlayPause": "Media Play/Pause",
    "MediaStop": "Media Stop",
    "NextTrack": "Media Next",
    "PreviousTrack": "Media Previous",
    "VolumeUp": "Media Volume +",
    "VolumeDown": "Media Volume -",
    **{f"{lock}Lock": f"{lock} Lock" for lock in ("Caps", "Num", "Scroll")},
    **{way: f"{way} Arrow" for way in ("Up", "Down", "Left", "Right")},
    **{
        side[0] + ours: f"{side} {theirs}"
        for side in ("Left", "Right")
        for ours, theirs in {"Ctrl": "Control", "Shift": "Shift", "Alt": "Alt", "Win": "Windows"}.items()
    },
    **{f"Numpad{name}": f"Number Pad {name}" for name in (*"0123456789", "Enter")},
    **{
        f"Numpad{name}": f"Number Pad {sign}"
        for name, sign in zip(("Slash", "Asterisk", "Minus", "Plus", "Period", "Equal"), "/*-+.=", strict=True)
    },
}


class _Request(IntEnum):
    DEVICE_COUNT = 0
    DEVICE = 1
    VERSION = 40
    CLIENT_NAME = 50
    RESCAN = 140
    PROFILES = 150
    SAVE_PROFILE = 151
    LOAD_PROFILE = 152
    DELETE_PROFILE = 153
    PLUGINS = 200
    TO_PLUGIN = 201
    RESIZE_ZONE = 1000
    SET_ALL = 1050
    SET_ZONE = 1051
    SET_ONE = 1052
    CUSTOM_MODE = 1100
    SET_MODE = 1101
    SAVE_MODE = 1102


_KNOWN = frozenset(_Request)


class OpenRgbController:
    """The board as OpenRGB's clients see it. Its colours outlast a client, so one LED can be set by itself."""

    def __init__(self, pixels: Pixels, name: str, description: str) -> None:
        keys = pixels.board.keys[:_MAX_COUNT]
        self.colors = bytearray(4 * len(keys))
        """Red, green, blue and a spare byte for each LED."""
        self.rgb_places = np.flatnonzero(np.arange(len(self.colors)) % 4 < 3)
        self._kind = _KEYBOARD if any(keys) else _LED_STRIP
        self._name, self._description = name, description or "ledfx"
        self._leds = _list([_text(_led_name(key, n)) + _numbers(n) for n, key in enumerate(keys)])
        matrix = _matrix(pixels)
        zone = _numbers(_MATRIX if matrix else _LINEAR, *[len(keys)] * 3) + _short(len(matrix)) + matrix
        self._zone = _text("Keyboard" if any(keys) else "LEDs") + zone

    def describe(self, version: int) -> bytes:
        vendor = ["ledfx"] if version >= 1 else []
        segments = _list([]) if version >= 4 else b""
        texts = [self._name, *vendor, self._description, "", "", "ledfx"]
        unused = [0] * (9 if version >= 3 else 6)  # speeds, colour counts, direction and, from 3, brightnesses
        mode = _text("Direct") + _numbers(0, _HAS_PER_LED_COLOR, *unused, _PER_LED) + _list([])
        return _sized(
            _numbers(self._kind),
            *map(_text, texts),
            _short(1) + _numbers(0) + mode,  # the active mode's number comes between the count and the modes
            _list([self._zone + segments]),
            self._leds,
            _short(len(self.colors) // 4) + self.colors,
        )


class OpenRgbClient(TcpClient):
    name, header_bytes = "openrgb", _HEADER.size

    def __init__(self, device: OpenRgbController, streams: Streams, clients: set[TcpClient]) -> None:
        super().__init__(streams, clients)
        self._device = device

    def body_bytes(self, header: bytes) -> int:
        magic, _, _, length = _HEADER.unpack(header)
        if magic != _MAGIC or length > _MAX_BODY_BYTES:
            raise Malformed
        return int(length)

    def receive(self, header: bytes, body: bytes) -> None:
        _, device, request, _ = _HEADER.unpack(header)
        if request not in _KNOWN or (device and (request == _Request.DEVICE or request >= _Request.RESIZE_ZONE)):
            raise Malformed
        if (reply := self._answer(request, body)) is not None:
            # One write, as clients take a header, and some bodies, from a single `recv`.
            self.transport.write(_HEADER.pack(_MAGIC, device, request, len(reply)) + reply)
        elif request == _Request.SET_ALL:
            self._set(0, _counted(body[4:]))
        elif request == _Request.SET_ZONE:
            if any(body[4:8]):
                raise Malformed
            self._set(0, _counted(body[8:]))
        elif request == _Request.SET_ONE:
            if len(body) != 8:
                raise Malformed
            self._set(int.from_bytes(body[:4], "little"), body[4:])

    def _answer(self, request: int, body: bytes) -> bytes | None:
        match request:
            case _Request.DEVICE_COUNT:
                return _numbers(1)
            case _Request.VERSION:
                return _numbers(_VERSION)
            case _Request.DEVICE:
                return self._device.describe(int.from_bytes(body[:4], "little"))
            case _Request.PROFILES | _Request.PLUGINS:
                return _sized(_list([]))
        return None

    def _set(self, first: int, data: bytes) -> None:
        colors = self._device.colors
        if not 0 < len(data) <= len(colors) - 4 * first:
            raise Malformed
        colors[4 * first : 4 * first + len(data)] = data
        self.paint(0, np.frombuffer(colors, np.uint8).take(self._device.rgb_places).tobytes())


def _counted(data: bytes) -> bytes:
    if len(data) != 2 + 4 * int.from_bytes(data[:2], "little"):
        raise Malformed
    return data[2:]


def _led_name(key: str | None, number: int) -> str:
    if not key:
        return f"LED {number + 1}"
    label = key_label(key)
    return f"Key: {_KEY_NAMES.get(label, label)}"


def _matrix(pixels: Pixels) -> bytes:
    """Rows, columns and each cell's LED; nothing for a single line, or for more cells than the protocol can carry."""
    if min(pixels.rows, pixels.columns) == 1:
        return b""
    column = pixels.column.copy()
    for row in range(pixels.rows):  # staggered keys may share a cell; the later one moves right
        members = np.flatnonzero(pixels.row == row)
        members = members[pixels.position[members, 0].argsort(kind="stable")]
        steps = np.arange(len(members))
        column[members] = np.maximum.accumulate(column[members] - steps) + steps
    shape = pixels.rows, int(column.max()) + 1
    if 8 + 4 * shape[0] * shape[1] > _MAX_COUNT:
        return b""
    cells = np.full(shape, 0xFFFF_FFFF, "<u4")
    cells[pixels.row, column] = np.arange(len(pixels))
    return _numbers(*shape) + cells.tobytes()


def _numbers(*numbers: int) -> bytes:
    return struct.pack(f"<{len(numbers)}I", *numbers)


def _short(number: int) -> bytes:
    return number.to_bytes(2, "little")


def _text(text: str) -> bytes:
    data = text[:255].encode("ascii", "replace") + b"\0"  # openrgb-python cannot save other letters in a profile
    return _short(len(data)) + data


def _list(items: Sequence[bytes]) -> bytes:
    return _short(len(items)) + b"".join(items)


def _sized(*parts: bytes) -> bytes:
    return _numbers(4 + sum(map(len, parts))) + b"".join(parts)
