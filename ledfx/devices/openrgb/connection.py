"""One connection to a server. It has no way to save a mode or a profile, or to resize a zone."""

import select
import socket
import struct
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Self

from ledfx.devices.openrgb.description import DeviceDescription, DeviceMode, parse_description
from ledfx.errors import HardwareError
from ledfx.network.openrgb_sdk import HEADER, MAGIC, SdkRequest, packet, short, sized, words

TIMEOUT_S = 2.0
MAX_DEVICES = 1024
MAX_PACKET_BYTES = 8 << 20

_VERSION = 6
"""A server that has it may give an older client's orders to the wrong device, once its list has changed."""

_TRIES = 5


class NoServerError(HardwareError):
    """Nothing listens there."""


class SilentServerError(HardwareError):
    """It has had its time to answer, so nobody should wait for a second try."""


class _ListChangedError(HardwareError):
    """Devices are known by their places in the server's list, so none may be addressed until it is read again."""


class SdkConnection:
    """Making one reads the server's `devices`. Every method raises HardwareError if the server fails it."""

    def __init__(self, host: str, port: int) -> None:
        with _socket_errors():
            self._socket = socket.create_connection((host, port), TIMEOUT_S)
        self.sent_bytes = 0
        try:
            with _socket_errors():
                self.address: str = self._socket.getpeername()[0]
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.version = min(self._ask_numbers(SdkRequest.VERSION, words(_VERSION))[0], _VERSION)
            if not self.version:
                raise HardwareError("the server is too old; ledfx needs OpenRGB 0.5 or later")
            self._send(SdkRequest.CLIENT_NAME, body=b"ledfx\0")
            count, *ids = self._ask_numbers(SdkRequest.DEVICE_COUNT)
            if count > MAX_DEVICES:
                raise HardwareError(f"the server says that it has {count} devices; the limit is {MAX_DEVICES}")
            self.devices = [self.describe(number) for number in (ids[:count] if self.version >= 6 else range(count))]
        except BaseException:
            self.close()
            raise

    @classmethod
    def open(cls, host: str, port: int) -> Self:
        """A server that is still finding its devices is asked again."""
        for _ in range(_TRIES - 1):
            with suppress(_ListChangedError):
                return cls(host, port)
        return cls(host, port)

    def describe(self, number: int) -> DeviceDescription:
        return parse_description(number, self._ask(SdkRequest.DEVICE, number, words(self.version)), self.version)

    def set_colors(self, number: int, colors: bytes) -> None:
        self._tell(SdkRequest.SET_ALL, number, sized(short(len(colors) // 4), colors))

    def set_mode(self, number: int, mode_number: int, mode: DeviceMode) -> None:
        self._tell(SdkRequest.SET_MODE, number, sized(words(mode_number), mode.packed))

    def read_news(self) -> None:
        """Take what the server has sent unasked, so that it never waits for us."""
        deadline, waiting = time.monotonic() + TIMEOUT_S, select.poll()
        waiting.register(self._socket, select.POLLIN)
        while waiting.poll(0):
            self._receive(deadline)

    def close(self) -> None:
        self._socket.close()

    def _tell(self, request: SdkRequest, number: int, body: bytes) -> None:
        self.read_news()  # after a change of the list, this might reach another device
        self._send(request, number, body)

    def _send(self, request: SdkRequest, number: int = 0, body: bytes = b"") -> None:
        with _socket_errors():
            self._socket.settimeout(TIMEOUT_S)
            self._socket.sendall(packet(number, request, body))
        self.sent_bytes += HEADER.size + len(body)

    def _ask(self, request: SdkRequest, number: int, body: bytes) -> bytes:
        self._send(request, number, body)
        deadline = time.monotonic() + TIMEOUT_S
        while True:
            answered, answer = self._receive(deadline)
            if answered == request:
                return answer

    def _ask_numbers(self, request: SdkRequest, body: bytes = b"") -> Sequence[int]:
        if len(answer := self._ask(request, 0, body)) < 4:
            raise HardwareError("the server's answer is cut short")
        return struct.unpack_from(f"<{len(answer) // 4}I", answer)

    def _receive(self, deadline: float) -> tuple[int, bytes]:
        magic, _, request, size = HEADER.unpack(self._read(HEADER.size, deadline))
        if magic != MAGIC:
            raise HardwareError("what answers is not an OpenRGB server")
        if size > MAX_PACKET_BYTES:
            raise HardwareError(f"the server's answer is larger than the limit of {MAX_PACKET_BYTES >> 20} MiB")
        if request == SdkRequest.LIST_CHANGED:
            raise _ListChangedError("the server is still looking for its devices; try again in a moment")
        return request, self._read(size, deadline)

    def _read(self, size: int, deadline: float) -> bytes:
        data = bytearray()
        with _socket_errors():
            while len(data) < size:
                if (left_s := deadline - time.monotonic()) <= 0:
                    raise TimeoutError
                self._socket.settimeout(left_s)
                if not (part := self._socket.recv(size - len(data))):
                    raise ConnectionResetError
                data += part
        return bytes(data)


@contextmanager
def _socket_errors() -> Iterator[None]:
    try:
        yield
    except ConnectionRefusedError:
        raise NoServerError("no OpenRGB server listens there; start one with `openrgb --server`") from None
    except ConnectionError:
        raise HardwareError("the server has closed the connection") from None
    except TimeoutError:
        raise SilentServerError(f"the server has not answered in {TIMEOUT_S:g} seconds") from None
    except (OSError, UnicodeError) as error:
        raise HardwareError(f"the server cannot be reached: {getattr(error, 'strerror', None) or error}") from None
