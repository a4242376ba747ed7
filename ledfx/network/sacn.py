"""Streaming ACN (ANSI E1.31), in and out."""

import struct
import uuid

from ledfx.network.dmx import DmxReceiver
from ledfx.network.protocols import SACN_UNIVERSES
from ledfx.network.sockets import Address
from ledfx.network.streams import Malformed
from ledfx.network.udp import Datagrams

_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
_ROOT = struct.Struct(">16sHI16sHI")  # preamble, length, vector, the sender's id; the next layer's length and vector
_DATA = struct.Struct(
    ">64sBHBBHH6sHB"
)  # name, priority, sync, sequence, options, universe; length, addressing, count, start code
_SYNC = struct.Struct(">BH2x")  # sequence, sync
_ADDRESSING = b"\x02\xa1\x00\x00\x00\x01"
_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS = (4, 2), (8, 1), (8, 2)
_LENGTH_FLAGS = 0x7000
_LEVELS_AT = _ROOT.size + _DATA.size
_LEVELS_CODE = 0  # other start codes carry no levels
_PREVIEW, _TERMINATED = 0x80, 0x40
_DEFAULT_PRIORITY, _MAX_PRIORITY = 100, 200
_MAX_SYNC_GROUPS = 16


def _group(universe: int) -> str:
    return f"239.255.{universe >> 8}.{universe & 0xFF}"


class SacnReceiver(DmxReceiver):
    name, valid_universes = "sacn", SACN_UNIVERSES

    def open(self, port: Datagrams) -> None:
        super().open(port)
        self._sync_groups: set[int] = set()
        self._join_groups()

    def refit(self, title: str) -> None:
        super().refit(title)
        self._join_groups()

    def _join_groups(self) -> None:
        for universe in self.universes:
            self.port.join(_group(universe))

    def receive(self, packet: bytes, origin: Address) -> None:
        if len(packet) < _ROOT.size + _SYNC.size:
            raise Malformed
        preamble, _, root_vector, sender, _, vector = _ROOT.unpack_from(packet)
        vectors = root_vector, vector
        if preamble[4:] != _PREAMBLE[4:] or vectors not in (_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS):
            raise Malformed
        if vectors == _DATA_VECTORS:
            self._data(packet, sender, origin[0])
        elif vectors == _SYNC_VECTORS and (sync := _SYNC.unpack_from(packet, _ROOT.size)[1]):
            self.synchronise(sync)

    def is_sync(self, packet: bytes) -> bool:
        return len(packet) == _ROOT.size + _SYNC.size  # data and discovery packets are longer

    def _data(self, packet: bytes, sender: bytes, address: str) -> None:
        if len(packet) < _LEVELS_AT:
            raise Malformed
        _, priority, sync, sequence, options, universe, _, addressing, count, code = _DATA.unpack_from(
            packet, _ROOT.size
        )
        levels = packet[_LEVELS_AT : _LEVELS_AT + count - 1]
        if addressing[0] != _ADDRESSING[0] or (count > 1 and not levels):
            raise Malformed
        if options & _PREVIEW:
            return
        if options & _TERMINATED:
            self.release(universe, sender)
        elif code == _LEVELS_CODE and self.admit(universe, sender, sequence, min(priority, _MAX_PRIORITY)):
            if sync in SACN_UNIVERSES and len(self._sync_groups) < _MAX_SYNC_GROUPS:
                self._sync_groups.add(sync)
                self.port.join(_group(sync))
            self.take(universe, levels, address, sync)


class SacnPackets:
    """Cuts frames into the packets for one remote, synchronised on its first universe."""

    def __init__(self, universes: range, channels: int) -> None:
        self._universes, self._channels = universes, channels
        self._id, self._sequence = uuid.uuid4().bytes, 0

    def frame(self, rgb: bytes) -> tuple[list[bytes], bytes]:
        """The packets that carry a picture, and the one that presents it."""
        data = self._all_universes(rgb, 0)
        return data, self._packet(_SYNC_VECTORS, _SYNC.pack(self._sequence, self._universes[0]))

    def farewell(self) -> list[bytes]:
        return [packet for _ in range(3) for packet in self._all_universes(b"", _TERMINATED)]  # E1.31 6.2.6

    def _all_universes(self, rgb: bytes, options: int) -> list[bytes]:
        self._sequence, size = (self._sequence + 1) % 256, self._channels
        return [
            self._data(universe, rgb[n * size : (n + 1) * size], options) for n, universe in enumerate(self._universes)
        ]

    def _data(self, universe: int, levels: bytes, options: int) -> bytes:
        framing = b"ledfx", _DEFAULT_PRIORITY, self._universes[0], self._sequence, options, universe
        properties = _LENGTH_FLAGS | 11 + len(levels), _ADDRESSING, len(levels) + 1, 0
        return self._packet(_DATA_VECTORS, _DATA.pack(*framing, *properties) + levels)

    def _packet(self, vectors: tuple[int, int], rest: bytes) -> bytes:
        root_length, framing_length = (_LENGTH_FLAGS | _ROOT.size + len(rest) - start for start in (16, 38))
        return _ROOT.pack(_PREAMBLE, root_length, vectors[0], self._id, framing_length, vectors[1]) + rest
