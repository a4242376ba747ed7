"""The OpenRGB SDK up to protocol 4: the board as one device, with one zone and the Direct mode."""

from collections.abc import Sequence

import numpy as np

from ledfx.model.pixels import Pixels
from ledfx.network.openrgb_sdk import (
    HAS_PER_LED_COLOR,
    HEADER,
    KEYBOARD,
    LED_STRIP,
    MAGIC,
    PER_LED,
    SdkRequest,
    led_name,
    packet,
    short,
    sized,
    words,
)
from ledfx.network.streams import Malformed, Streams
from ledfx.network.tcp import TcpClient

_VERSION = 4
_MAX_COUNT = 0xFFFF  # every list and text has a 16-bit length
_MAX_BODY_BYTES = 10 + 4 * _MAX_COUNT
_LINEAR, _MATRIX = 1, 2

_KNOWN = frozenset(SdkRequest) - {SdkRequest.LIST_CHANGED}


class OpenRgbController:
    """The board as OpenRGB's clients see it. Its colours outlast a client, so one LED can be set by itself."""

    def __init__(self, pixels: Pixels, name: str, description: str) -> None:
        self.clients: set[TcpClient] = set()
        self.become(pixels, name, description)

    def become(self, pixels: Pixels, name: str, description: str) -> None:
        """Clients are told that the list of devices has changed, upon which they read it again."""
        for client in self.clients:
            client.transport.write(packet(0, SdkRequest.LIST_CHANGED, b""))
        keys = pixels.board.keys[:_MAX_COUNT]
        self.colors = bytearray(4 * len(keys))
        """Red, green, blue and a spare byte for each LED."""
        self.rgb_places = np.flatnonzero(np.arange(len(self.colors)) % 4 < 3)
        self._kind = KEYBOARD if any(keys) else LED_STRIP
        self._name, self._description = name, description or "ledfx"
        self._leds = _list([_text(led_name(key, n)) + words(n) for n, key in enumerate(keys)])
        matrix = _matrix(pixels)
        zone = words(_MATRIX if matrix else _LINEAR, *[len(keys)] * 3) + short(len(matrix)) + matrix
        self._zone = _text("Keyboard" if any(keys) else "LEDs") + zone

    def describe(self, version: int) -> bytes:
        vendor = ["ledfx"] if version >= 1 else []
        segments = _list([]) if version >= 4 else b""
        texts = [self._name, *vendor, self._description, "", "", "ledfx"]
        unused = [0] * (9 if version >= 3 else 6)  # speeds, colour counts, direction and, from 3, brightnesses
        mode = _text("Direct") + words(0, HAS_PER_LED_COLOR, *unused, PER_LED) + _list([])
        return sized(
            words(self._kind),
            *map(_text, texts),
            short(1) + words(0) + mode,  # the active mode's number comes between the count and the modes
            _list([self._zone + segments]),
            self._leds,
            short(len(self.colors) // 4) + self.colors,
        )


class OpenRgbClient(TcpClient):
    name, header_bytes = "openrgb", HEADER.size

    def __init__(self, device: OpenRgbController, streams: Streams, clients: set[TcpClient]) -> None:
        super().__init__(streams, clients)
        self._device, device.clients = device, clients

    def body_bytes(self, header: bytes) -> int:
        magic, _, _, length = HEADER.unpack(header)
        if magic != MAGIC or length > _MAX_BODY_BYTES:
            raise Malformed
        return int(length)

    def receive(self, header: bytes, body: bytes) -> None:
        _, device, request, _ = HEADER.unpack(header)
        if request not in _KNOWN or (device and (request == SdkRequest.DEVICE or request >= SdkRequest.RESIZE_ZONE)):
            raise Malformed
        if (reply := self._answer(request, body)) is not None:
            # One write, as clients take a header, and some bodies, from a single `recv`.
            self.transport.write(packet(device, request, reply))
        elif request == SdkRequest.SET_ALL:
            self._set(0, _counted(body[4:]))
        elif request == SdkRequest.SET_ZONE:
            if any(body[4:8]):
                raise Malformed
            self._set(0, _counted(body[8:]))
        elif request == SdkRequest.SET_ONE:
            if len(body) != 8:
                raise Malformed
            self._set(int.from_bytes(body[:4], "little"), body[4:])

    def _answer(self, request: int, body: bytes) -> bytes | None:
        match request:
            case SdkRequest.DEVICE_COUNT:
                return words(1)
            case SdkRequest.VERSION:
                return words(_VERSION)
            case SdkRequest.DEVICE:
                return self._device.describe(int.from_bytes(body[:4], "little"))
            case SdkRequest.PROFILES | SdkRequest.PLUGINS:
                return sized(_list([]))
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
    return words(*shape) + cells.tobytes()


def _text(text: str) -> bytes:
    data = text[:255].encode("ascii", "replace") + b"\0"  # openrgb-python cannot save other letters in a profile
    return short(len(data)) + data


def _list(items: Sequence[bytes]) -> bytes:
    return short(len(items)) + b"".join(items)
