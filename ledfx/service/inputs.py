"""What the service listens to beside its web port: live streams."""

import functools
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from socket import SOCK_DGRAM, SOCK_STREAM

from ledfx.errors import InputError, at, log
from ledfx.layout.model import Layout
from ledfx.network.artnet import ArtNetReceiver
from ledfx.network.ddp import DdpReceiver
from ledfx.network.opc import OpcClient, OpcReceiver
from ledfx.network.protocols import DEFAULT_DMX_CHANNELS
from ledfx.network.sacn import SacnReceiver
from ledfx.network.sockets import bound
from ledfx.network.streams import Streams
from ledfx.network.tcp import TcpClient, accepting
from ledfx.network.udp import Datagrams, Receiver


@dataclass(frozen=True)
class Inputs:
    ports: Mapping[str, int] = field(default_factory=dict)
    """Of the protocols that are on."""
    sacn_universe: int = 1
    artnet_universe: int = 0
    dmx_channels: int = DEFAULT_DMX_CHANNELS
    wled: bool = False
    """It has no port of its own, so it is left to the web server."""

    @asynccontextmanager
    async def serving(self, streams: Streams, host: str, layout: Layout) -> AsyncIterator[Callable[[Layout], None]]:
        """Listen on the running loop. A port that cannot be had is an InputError.

        It gives a function, for that loop, that fits the inputs to another layout and keeps every connection.
        """
        receivers: list[Receiver] = []
        controller = None

        def refit(layout: Layout) -> None:
            streams.resize(layout.pixels)
            for receiver in receivers:
                receiver.refit(layout.name)
            if controller:
                controller.become(layout.pixels, layout.name, layout.description)

        async with AsyncExitStack() as stack:
            for name, port in self.ports.items():
                if name in ("opc", "openrgb"):
                    make: Callable[[set[TcpClient]], TcpClient] = functools.partial(OpcClient, streams)
                    if name == "openrgb":
                        from ledfx.network.openrgb import OpenRgbClient, OpenRgbController

                        controller = OpenRgbController(layout.pixels, layout.name, layout.description)
                        make = functools.partial(OpenRgbClient, controller, streams)
                    sock = stack.enter_context(bound(name, host, port, SOCK_STREAM))
                    await stack.enter_async_context(accepting(sock, make))
                else:
                    with at(f"--{name}-universe"):
                        receivers.append(receiver := self._receiver(name, streams, layout))
                    stack.enter_context(Datagrams(receiver, stack.enter_context(bound(name, host, port, SOCK_DGRAM))))
            if "opc" in self.ports:
                try:
                    sock = stack.enter_context(bound("opc", host, self.ports["opc"], SOCK_DGRAM))
                except InputError as error:
                    log.warning("%s; OPC is heard by TCP only", error)
                else:
                    stack.enter_context(Datagrams(OpcReceiver(streams), sock))
            yield refit

    def _receiver(self, name: str, streams: Streams, layout: Layout) -> Receiver:
        if name == "sacn":
            return SacnReceiver(streams, self.sacn_universe, self.dmx_channels)
        if name == "artnet":
            return ArtNetReceiver(streams, self.artnet_universe, self.dmx_channels, layout.name)
        return DdpReceiver(streams)
