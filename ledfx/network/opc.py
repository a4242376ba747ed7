"""Open Pixel Control: a channel, a command and a length, then the pixels."""

from ledfx.network.sockets import Address
from ledfx.network.streams import Malformed
from ledfx.network.tcp import TcpClient
from ledfx.network.udp import Receiver

_HEADER_BYTES = 4
_CHANNELS = (0, 1)  # all strands, and the first
_SET_8_BIT, _SET_16_BIT, _SYSTEM_EXCLUSIVE = 0, 2, 255


class OpcClient(TcpClient):
    name, header_bytes = "opc", _HEADER_BYTES

    def body_bytes(self, header: bytes) -> int:
        # A web page can make a browser post to any port. As OPC, its request would only be skipped over.
        if header in (b"POST", b"GET ", b"PUT ", b"HEAD", b"OPTI") or header[:2] == b"\x16\x03":
            raise Malformed
        return int.from_bytes(header[2:])

    def receive(self, header: bytes, body: bytes) -> None:
        if colors := _colors(header, body):
            self.paint(0, colors)


class OpcReceiver(Receiver):
    """One message in each UDP packet, as LedFx sends them."""

    name = "opc"

    def receive(self, packet: bytes, origin: Address) -> None:
        header, rest = packet[:_HEADER_BYTES], packet[_HEADER_BYTES:]
        if len(header) < _HEADER_BYTES:
            raise Malformed
        if colors := _colors(header, rest[: int.from_bytes(header[2:])]):
            sender = self.streams.hear(self.name, origin, origin[0])
            self.streams.draw(sender, 0, colors)
            self.streams.present(sender)


def _colors(header: bytes, body: bytes) -> bytes:
    """The whole RGB24 pixels in a message, if it is for this board."""
    channel, command = header[:2]
    if command not in (_SET_8_BIT, _SET_16_BIT, _SYSTEM_EXCLUSIVE):
        raise Malformed
    if channel not in _CHANNELS or command == _SYSTEM_EXCLUSIVE:
        return b""
    colors = body[::2] if command == _SET_16_BIT else body
    return colors[: len(colors) // 3 * 3]
