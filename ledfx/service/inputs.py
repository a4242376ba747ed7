"""What the service listens to beside its web port: live streams, and sound."""

import functools
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from dataclasses import dataclass, field
from socket import SOCK_DGRAM, SOCK_STREAM

from ledfx.errors import HardwareError, InputError, at, log
from ledfx.layout.model import Layout
from ledfx.model.source import LiveInputs
from ledfx.model.worker import DeviceWorker
from ledfx.network.artnet import ArtNetReceiver
from ledfx.network.ddp import DdpReceiver
from ledfx.network.opc import OpcClient, OpcReceiver
from ledfx.network.protocols import DEFAULT_DMX_CHANNELS
from ledfx.network.sacn import SacnReceiver
from ledfx.network.sockets import bound
from ledfx.network.streams import Streams
from ledfx.network.tcp import TcpClient, accepting
from ledfx.network.udp import Datagrams, Receiver

_SOUND_RETRY_S = 3.0  # each try starts PortAudio afresh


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


@contextmanager
def awaiting_sound(live: LiveInputs, name: str | None) -> Iterator[None]:
    """Effects hear this file or input. While an input is not there, they hear silence, and it is looked for."""
    if name is None:
        yield
        return
    from ledfx.inputs.sound import portaudio
    from ledfx.inputs.sound.opening import open_sound, silence

    def connect() -> None:
        portaudio.rescan()
        live.sound = open_sound(name)

    waiter = DeviceWorker(f"the sound input {name}", connect=connect, clock=live.clock, retry_s=_SOUND_RETRY_S)
    try:
        live.sound = open_sound(name)
    except HardwareError as error:
        log.warning("%s. The service waits for it", error)
        live.sound = silence()
        waiter.start(error)
    try:
        yield
    finally:
        waiter.stop()
        live.sound.close()
