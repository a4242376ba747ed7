"""A UDP port and its multicast groups. A protocol itself only turns packets into pixels."""

import asyncio
import socket
import struct
from contextlib import ExitStack, suppress
from typing import ClassVar

from ledfx.errors import log
from ledfx.network.sockets import Address, is_loopback
from ledfx.network.streams import Malformed, Streams
from ledfx.network.throttle import Throttle

_RECEIVE_BUFFER_BYTES = 1 << 20
_PACKETS_A_TURN = 256  # so that a flood leaves the loop time for its other work
_IP_MULTICAST_ALL = 49  # linux/in.h


class Receiver:
    """A protocol over UDP."""

    name: ClassVar[str]

    def __init__(self, streams: Streams) -> None:
        self.streams = streams

    def open(self, port: "Datagrams") -> None:
        self.port = port

    def refit(self, title: str) -> None:
        """The streams have been resized for another board, of this name."""

    def receive(self, packet: bytes, origin: Address) -> None:
        raise NotImplementedError

    def is_sync(self, packet: bytes) -> bool:
        """Whether it presents what was sent before it, perhaps to other multicast groups."""
        return False


class Datagrams(ExitStack):
    """A UDP port."""

    def __init__(self, receiver: Receiver, sock: socket.socket) -> None:
        super().__init__()
        self._receiver, self._socket, self._loop = receiver, sock, asyncio.get_running_loop()
        self.host, self.number = sock.getsockname()[:2]
        self._timers: dict[socket.socket, asyncio.TimerHandle] = {}
        self._throttles: dict[socket.socket, Throttle] = {}
        self._groups: set[str] = set()
        self._warned = False
        self._watch(sock)
        receiver.open(self)

    def reply(self, packet: bytes, to: Address) -> None:
        with suppress(OSError):
            self._socket.sendto(packet, to)

    def join(self, group: str) -> None:
        """Hear an IPv4 multicast group too, unless on loopback. Each gets a socket, as one may hold only 20."""
        if group in self._groups or is_loopback(self.host) or (":" in self.host and self.host != "::"):
            return
        self._groups.add(group)
        try:
            member = self.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            if self.host in ("0.0.0.0", "::"):  # the main socket hears whatever the machine has joined
                for index, _ in socket.if_nameindex():
                    with suppress(OSError):
                        _add_membership(member, group, "0.0.0.0", index)
            else:
                member.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                member.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
                member.bind((group, self.number))
                _add_membership(member, group, self.host, 0)
                member.setblocking(False)
                self._watch(member)
        except OSError as error:
            if not self._warned:
                log.warning("cannot join multicast group %s: %s; send to this host's address", group, error.strerror)
            self._warned = True

    def local_address(self, toward: Address) -> str:
        """This machine's address, as that host sees it."""
        with suppress(OSError), socket.socket(self._socket.family, socket.SOCK_DGRAM) as probe:
            probe.bind((self.host, 0))
            probe.connect(toward)  # which only looks up the route
            return str(probe.getsockname()[0])
        return str(self.host)

    def _watch(self, sock: socket.socket) -> None:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        self._throttles[sock] = Throttle()
        self._resume(sock)
        self.callback(self._forget, sock)

    def _forget(self, sock: socket.socket) -> None:
        self._loop.remove_reader(sock)
        if timer := self._timers.pop(sock, None):
            timer.cancel()

    def _resume(self, sock: socket.socket) -> None:
        self._loop.add_reader(sock, self._read, sock)

    def _read(self, sock: socket.socket) -> None:
        if self._drain(sock, in_order=len(self._throttles) > 1) and (rest_s := self._throttles[sock].rest_s()):
            self._loop.remove_reader(sock)
            self._timers[sock] = self._loop.call_later(rest_s, self._resume, sock)

    def _drain(self, sock: socket.socket, in_order: bool = False) -> bool:
        """False if more packets are waiting. With `in_order`, a sync does not overtake those on the other sockets."""
        receive, counts = self._receiver.receive, self._receiver.streams.counts
        for _ in range(_PACKETS_A_TURN):
            try:
                packet, origin = sock.recvfrom(0xFFFF)
            except OSError:
                return True
            if in_order and self._receiver.is_sync(packet):
                for other in self._throttles.keys() - {sock}:
                    self._drain(other)
            try:
                receive(packet, origin)
            except Malformed:
                counts["malformed"] += 1
            counts["packets"] += 1
        return False


def _add_membership(sock: socket.socket, group: str, host: str, interface: int) -> None:
    request = struct.pack("4s4si", socket.inet_aton(group), socket.inet_aton(host), interface)
    sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
