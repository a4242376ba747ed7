"""The flags for live streams, and the ports that they open."""

import functools
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from socket import SOCK_DGRAM, SOCK_STREAM
from typing import Any

import click

from ledfx.errors import InputError, at, log
from ledfx.layout.model import Layout
from ledfx.network.artnet import ArtNetReceiver
from ledfx.network.ddp import DdpReceiver
from ledfx.network.opc import OpcClient, OpcReceiver
from ledfx.network.protocols import DEFAULT_DMX_CHANNELS, PORTS
from ledfx.network.sacn import SacnReceiver
from ledfx.network.sockets import bound
from ledfx.network.streams import Streams
from ledfx.network.tcp import TcpClient, accepting
from ledfx.network.udp import Datagrams, Receiver

_TITLES = {"ddp": "DDP", "sacn": "sACN", "artnet": "Art-Net", "opc": "Open Pixel Control", "openrgb": "the OpenRGB SDK"}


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


def stream_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets them all as one argument, `inputs`."""

    @functools.wraps(command)
    def with_inputs(*args: Any, **flags: Any) -> Any:
        ports = {}
        for name, default_port in PORTS.items():
            port = flags.pop(f"{name}_port")
            if flags.pop(name):
                ports[name] = port or default_port
            elif port:
                raise InputError(f"--{name}-port does not turn the input on; add --{name}")
        rest = {name: flags.pop(name) for name in ("sacn_universe", "artnet_universe", "dmx_channels", "wled")}
        return command(*args, inputs=Inputs(ports, **rest), **flags)

    def number(flag: str, low: int, high: int, default: int | None, help: str) -> Callable[[Any], Any]:
        return click.option(flag, type=click.IntRange(low, high), metavar="N", default=default, help=help)

    added = []
    for name, title in _TITLES.items():
        added.append(click.option(f"--{name}", is_flag=True, help=f"Take streams by {title}, with no authentication."))
        added.append(number(f"--{name}-port", 1, 65_535, None, f"Instead of {PORTS[name]}."))
    added += [
        number("--sacn-universe", 1, 63_999, Inputs.sacn_universe, "The first pixel's, instead of 1."),
        number("--artnet-universe", 0, 32_767, Inputs.artnet_universe, "The first pixel's, instead of 0."),
        number("--dmx-channels", 3, 512, Inputs.dmx_channels, "Used in each universe, instead of 510."),
        click.option("--wled", is_flag=True, help="Answer WLED's JSON API on the web port, with no authentication."),
    ]
    for option in reversed(added):
        option(with_inputs)
    return with_inputs
