"""The Distributed Display Protocol, in and out."""

import json
import struct
from collections.abc import Iterator

import numpy as np

from ledfx.network.senders import TIMEOUT_S, Sender
from ledfx.network.sockets import Address
from ledfx.network.streams import Malformed
from ledfx.network.udp import Receiver

_HEADER = struct.Struct(">BBBBIH")  # flags, sequence, type, destination, offset, length
_VERSION_1, _TIMECODE, _STORAGE, _REPLY, _QUERY, _PUSH = 0x40, 0x10, 0x08, 0x04, 0x02, 0x01
_RGB = 0x0B
_COLOR_MODEL_BITS, _RGBW_MODEL = 0x38, 0x18  # senders disagree on the rest of the type, so all else is RGB24
_DISPLAY, _STATUS = 1, 251
_NOT_DISPLAYS = (246, 250, _STATUS)  # these carry JSON
_BYTES_A_PACKET = 1440


class DdpReceiver(Receiver):
    name = "ddp"
    _latest: Sender | None = None

    def receive(self, packet: bytes, origin: Address) -> None:
        if len(packet) < _HEADER.size:
            raise Malformed
        flags, _, kind, destination, offset, length = _HEADER.unpack_from(packet)
        if flags & (_QUERY | _REPLY) or destination in _NOT_DISPLAYS:
            if flags & (_QUERY | _REPLY) == _QUERY and destination == _STATUS:
                self._describe(origin)
            return
        start = _HEADER.size + (4 if flags & _TIMECODE else 0)
        if len(packet) < start + length:
            raise Malformed
        data = b"" if flags & _STORAGE else packet[start : start + length]  # it would name a stored picture
        if kind & _COLOR_MODEL_BITS == _RGBW_MODEL:
            offset, data = _without_white(offset, data)
        if data:
            self._take(origin, offset, data, bool(flags & _PUSH))
        elif flags & _PUSH:
            self._push(origin[0])

    def _push(self, address: str) -> None:
        """For all that a host has sent, as xLights pushes from another socket than its pixels come from."""
        for key in self.streams.keys_at(self.name, address):
            sender = self.streams.hear(self.name, key, address)
            sender.synced_s = sender.heard_s
            self.streams.present(sender)

    def _take(self, origin: Address, offset: int, data: bytes, push: bool) -> None:
        streams, latest = self.streams, self._latest
        known = streams.find(self.name, origin)
        if not known and offset >= streams.size:
            return
        sender = self._latest = streams.hear(self.name, origin, origin[0])
        if not known and latest and latest.address == origin[0] and latest.sending(sender.heard_s):
            sender.draft[:] = latest.draft  # a shell script sends each part of a frame from a new port
        streams.draw(sender, offset, data)
        if push:
            sender.synced_s = sender.heard_s
        if push or sender.heard_s - sender.synced_s >= TIMEOUT_S:  # some never push
            streams.present(sender)

    def _describe(self, asker: Address) -> None:
        body = json.dumps({"status": {"man": "ledfx", "mod": "ledfx-i2c", "push": True}}).encode()
        self.port.reply(_HEADER.pack(_VERSION_1 | _REPLY | _PUSH, 0, 0, _STATUS, 0, len(body)) + body, asker)


def _without_white(offset: int, data: bytes) -> tuple[int, bytes]:
    rgbw = np.frombuffer(data[: len(data) // 4 * 4], np.uint8).reshape(-1, 4).astype(np.uint16)
    return offset // 4 * 3, np.minimum(rgbw[:, :3] + rgbw[:, 3:], 255).astype(np.uint8).tobytes()


class DdpPackets:
    """Cuts frames into the packets for one remote."""

    def __init__(self) -> None:
        self._sequence = 0

    def frame(self, rgb: bytes) -> tuple[list[bytes], bytes]:
        """The packets that carry a picture, and the one that presents it.

        The push rides on the last pixels, as not every receiver acts on an empty packet.
        """
        *data, push = self._packets(rgb)
        return data, push

    def farewell(self) -> list[bytes]:
        return []

    def _packets(self, rgb: bytes) -> Iterator[bytes]:
        for offset in range(0, len(rgb), _BYTES_A_PACKET):
            part = rgb[offset : offset + _BYTES_A_PACKET]
            self._sequence = self._sequence % 15 + 1
            is_last = offset + len(part) == len(rgb)
            flags = (_VERSION_1 | _PUSH) if is_last else _VERSION_1
            yield _HEADER.pack(flags, self._sequence, _RGB, _DISPLAY, offset, len(part)) + part
