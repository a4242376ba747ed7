"""TCP connections and their limits. A protocol itself only turns messages into pixels."""

import asyncio
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import ClassVar, cast

from ledfx.network.streams import Malformed, Streams
from ledfx.network.throttle import Throttle

MAX_CONNECTIONS = 16
MAX_UNREAD_REPLY_BYTES = 4 << 20
MESSAGE_TIMEOUT_S = 10.0
"""For the rest of a message that has begun."""
_FULL_READ_BYTES = 1 << 16  # after this much from TCP, more is probably waiting


class TcpClient(asyncio.Protocol):
    """One connection of a protocol over TCP, whose messages have a header that gives their length."""

    name: ClassVar[str]
    header_bytes: ClassVar[int]

    def __init__(self, streams: Streams, clients: set["TcpClient"]) -> None:
        self.streams, self._clients = streams, clients
        self._unread, self._throttle = bytearray(), Throttle()
        self._deadline: asyncio.TimerHandle | None = None

    def body_bytes(self, header: bytes) -> int:
        """Raising Malformed here ends the connection, as the next message cannot be found."""
        raise NotImplementedError

    def receive(self, header: bytes, body: bytes) -> None:
        raise NotImplementedError

    def paint(self, offset: int, data: bytes) -> None:
        sender = self.streams.hear(self.name, self, self._address, connected=True)
        self.streams.draw(sender, offset, data)
        self.streams.present(sender)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._address = (transport.get_extra_info("peername") or [""])[0]
        if len(self._clients) >= MAX_CONNECTIONS:
            self.transport.abort()
            return
        self._clients.add(self)
        self.transport.set_write_buffer_limits(MAX_UNREAD_REPLY_BYTES)
        if sock := transport.get_extra_info("socket"):
            _notice_a_pulled_cable(sock)

    def pause_writing(self) -> None:
        self.transport.abort()

    def connection_lost(self, error: Exception | None) -> None:
        self._clients.discard(self)
        self._stop_waiting()
        self.streams.counts["malformed"] += bool(self._unread)
        self.streams.leave(self.name, self)

    def data_received(self, data: bytes) -> None:
        unread, counts = self._unread, self.streams.counts
        unread += data
        while len(unread) >= self.header_bytes and not self.transport.is_closing():
            header = bytes(unread[: self.header_bytes])
            try:
                end = self.header_bytes + self.body_bytes(header)
            except Malformed:
                self.transport.abort()
                return
            if len(unread) < end:
                break
            body = bytes(unread[self.header_bytes : end])
            del unread[:end]
            self._stop_waiting()
            counts["packets"] += 1
            try:
                self.receive(header, body)
            except Malformed:
                counts["malformed"] += 1
        loop = asyncio.get_running_loop()
        if unread and not self._deadline:
            self._deadline = loop.call_later(MESSAGE_TIMEOUT_S, self.transport.abort)
        if len(data) < _FULL_READ_BYTES and (rest_s := self._throttle.rest_s()):
            self.transport.pause_reading()
            loop.call_later(rest_s, self.transport.resume_reading)

    def _stop_waiting(self) -> None:
        if self._deadline:
            self._deadline.cancel()
            self._deadline = None


def _notice_a_pulled_cable(sock: socket.socket) -> None:
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in ((socket.TCP_KEEPIDLE, 10), (socket.TCP_KEEPINTVL, 5), (socket.TCP_KEEPCNT, 3)):
        sock.setsockopt(socket.IPPROTO_TCP, option, value)


@asynccontextmanager
async def accepting(sock: socket.socket, make: Callable[[set[TcpClient]], TcpClient]) -> AsyncIterator[None]:
    clients: set[TcpClient] = set()
    server = await asyncio.get_running_loop().create_server(lambda: make(clients), sock=sock)
    try:
        yield
    finally:
        server.close()
        for client in list(clients):
            client.transport.abort()
        await asyncio.sleep(0)  # for their `connection_lost`
