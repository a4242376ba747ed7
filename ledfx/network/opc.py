"""Open Pixel Control: a channel, a command and a length, then the pixels."""

from ledfx.network.streams import Malformed
from ledfx.network.tcp import TcpClient

_CHANNELS = (0, 1)  # all strands, and the first
_SET_8_BIT, _SET_16_BIT, _SYSTEM_EXCLUSIVE = 0, 2, 255


class OpcClient(TcpClient):
    name, header_bytes = "opc", 4

    def body_bytes(self, header: bytes) -> int:
        # A web page can make a browser post to any port. As OPC, its request would only be skipped over.
        if header in (b"POST", b"GET ", b"PUT ", b"HEAD", b"OPTI") or header[:2] == b"\x16\x03":
            raise Malformed
        return int.from_bytes(header[2:])

    def receive(self, header: bytes, body: bytes) -> None:
        channel, command = header[:2]
        if command not in (_SET_8_BIT, _SET_16_BIT, _SYSTEM_EXCLUSIVE):
            raise Malformed
        colors = body[::2] if command == _SET_16_BIT else body
        if channel in _CHANNELS and command != _SYSTEM_EXCLUSIVE and len(colors) >= 3:
            self.paint(0, colors[: len(colors) // 3 * 3])
