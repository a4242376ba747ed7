"""Art-Net 4: ArtDmx, ArtSync and ArtPoll."""

import itertools
import math
import socket
import struct
from collections.abc import Iterator

from ledfx.network.dmx import DmxReceiver
from ledfx.network.protocols import ARTNET_UNIVERSES, PORTS
from ledfx.network.sockets import Address, is_loopback
from ledfx.network.streams import Malformed, Streams

_ID = b"Art-Net\0"
_POLL, _POLL_REPLY, _DMX, _SYNC = b"\x00\x20", b"\x00\x21", b"\x00\x50", b"\x00\x52"
_LEVELS_AT = 18
_POLL_INTERVAL_S = 0.1  # a reply is far longer than a poll, so a flood of polls must not be amplified
_REPLY = struct.Struct(
    "<8s2s4sH2x"  # id, opcode, address, port
    "BB2s xB2x"  # net, sub-net, OEM code, status
    "18s64s64s"  # short name, long name, report
    "xB4s4x4s4x4s"  # the number of ports; their types, output states and universes
    "13x4sBB26x"  # the root device's address, this reply's number, more status
)
_UNKNOWN_OEM, _INDICATORS_NORMAL, _HAS_15_BIT_ADDRESSES = b"\x00\xff", 0xC0, 0x08
_DMX_OUTPUT = _OUTPUTTING = b"\x80"


class ArtNetReceiver(DmxReceiver):
    name, valid_universes = "artnet", ARTNET_UNIVERSES

    def __init__(self, streams: Streams, first_universe: int, channels: int, title: str) -> None:
        super().__init__(streams, first_universe, channels)
        self._title = title.encode("ascii", "replace")[:63]
        self._polled_s = -math.inf

    def refit(self, title: str) -> None:
        super().refit(title)
        self._title = title.encode("ascii", "replace")[:63]

    def receive(self, packet: bytes, origin: Address) -> None:
        if len(packet) < 10 or not packet.startswith(_ID):
            raise Malformed
        opcode = packet[8:10]
        if opcode == _DMX:
            # Hyperion rounds the length up to an even number, and sends no byte for that.
            levels = packet[_LEVELS_AT : _LEVELS_AT + int.from_bytes(packet[16:_LEVELS_AT])]
            if not levels:
                raise Malformed
            universe = int.from_bytes(packet[14:16], "little")
            if self.admit(universe, origin, packet[12] or None):  # a sequence of 0 means that it does not count
                self.take(universe, levels, origin[0], sync=origin[0])
        elif opcode == _SYNC:
            self.synchronise(origin[0])
        elif opcode == _POLL and self.streams.clock() - self._polled_s >= _POLL_INTERVAL_S:
            self._polled_s = self.streams.clock()
            # The standard's port, where desks listen; and the poll's own, where scripts do.
            ports = {origin[1]} if is_loopback(origin[0]) else {origin[1], PORTS["artnet"]}
            for reply, port in itertools.product(self._replies(self.port.local_address(origin)), ports):
                self.port.reply(reply, (origin[0], port, *origin[2:]))

    def _replies(self, host: str) -> Iterator[bytes]:
        """One describes up to four universes, which must differ only in their last four bits."""
        host = host.removeprefix("::ffff:")
        address = bytes(4) if ":" in host else socket.inet_aton(host)
        state = _OUTPUTTING if self.streams.find(self.name, None) else b"\0"
        fours = itertools.groupby(self.universes, lambda universe: universe >> 2)
        for number, (_, four) in zip(range(1, 256), fours, strict=False):
            ours = list(four)
            yield _REPLY.pack(
                *(_ID, _POLL_REPLY, address, self.port.number),
                *(ours[0] >> 8, ours[0] >> 4 & 0xF, _UNKNOWN_OEM, _INDICATORS_NORMAL),
                *(b"ledfx", self._title, b"#0001 [0000] OK"),
                *(len(ours), _DMX_OUTPUT * len(ours), state * len(ours), bytes(universe & 0xF for universe in ours)),
                *(address, number, _HAS_15_BIT_ADDRESSES),
            )
