"""The inputs on free loopback ports, above a blue show, with a clock that the test moves."""

import asyncio
import socket
import struct
import threading
import time
from contextlib import AsyncExitStack, contextmanager

import numpy as np
from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket

from ledfx.layout.loading import build_layout
from ledfx.model.source import LiveInputs, Source
from ledfx.network.streams import Streams
from ledfx.player.stage import Scene, Stage
from ledfx.service.inputs import Inputs

HOST = "127.0.0.1"
RED, GREEN, SHOW, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 51), (0, 0, 0)


def free_port(protocol):
    with socket.socket(
        type=socket.SOCK_STREAM if protocol in ("opc", "openrgb", "http") else socket.SOCK_DGRAM
    ) as sock:
        sock.bind((HOST, 0))
        return sock.getsockname()[1]


def until(condition, timeout_s=10):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)
    return result


def strip(count):
    chips = {"type": "IS31FL3733A", "address": 0x50, "count": 16}
    return build_layout({"chip": [chips], "pixel": [{"shape": "strip", "count": count}]})


class Blue(Source):
    def __init__(self, count):
        self.count = count

    def frame(self, t):
        return np.tile(np.float32(SHOW) / 255, (self.count, 1))

    def next_change(self, t, on_chips=()):
        return np.inf


class Rig:
    def __init__(self, protocols, layout, host=HOST, port=None, **flags):
        self.now, self.live, self.layout = 0.0, LiveInputs(), layout
        self.ports = {name: port or free_port(name) for name in protocols.split()}
        self.port = next(iter(self.ports.values()))
        self.streams = Streams(layout.pixels, self.live, lambda: self.now)
        scene = Scene(Blue(len(layout.pixels)))
        self.source = Stage(lambda: scene, self.live, len(layout.pixels), streams=self.streams)
        self.crashes, self._sockets, self._stack = [], {}, AsyncExitStack()
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda _, context: self.crashes.append(context))
        serving = Inputs(self.ports, **flags).serving(self.streams, host, layout)
        try:
            self._loop.run_until_complete(self._stack.enter_async_context(serving))
        except Exception:
            self._loop.close()
            raise
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def close(self):
        self._run(self._stack.aclose())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
        for sock in self._sockets.values():
            sock.close()
        assert not self.crashes

    def _run(self, coroutine):
        asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(10)

    @contextmanager
    def stalled(self):
        """Packets pile up meanwhile, as on a busy machine."""
        barrier = threading.Barrier(2, timeout=10)
        self._loop.call_soon_threadsafe(lambda: (barrier.wait(), barrier.wait()))
        barrier.wait()
        yield
        barrier.wait()

    def socket(self, sender="first"):
        if sender not in self._sockets:
            self._sockets[sender] = socket.socket(type=socket.SOCK_DGRAM)
            self._sockets[sender].bind((HOST, 0))
            self._sockets[sender].settimeout(5)
        return self._sockets[sender]

    def connect(self, protocol=None):
        sock = self._sockets[object()] = socket.create_connection((HOST, self.ports.get(protocol, self.port)), 5)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return sock

    def send(self, *packets, sender="first", protocol=None):
        """Returns once they are dealt with."""
        total = self.count("packets") + len(packets)
        for packet in packets:
            self.socket(sender).sendto(packet, (HOST, self.ports.get(protocol, self.port)))
        self.wait(total)

    def wait(self, packets):
        until(lambda: self.count("packets") >= packets)
        self._run(asyncio.sleep(0))

    def count(self, kind):
        return self.streams.status()[kind]

    def pixels(self):
        return list(map(tuple, np.rint(self.source.frame(self.now) * 255).astype(int).tolist()))

    def colors(self):
        return set(self.pixels())


def rgb(color, count=1):
    return bytes(color) * count


def ddp(data, offset=0, flags=0x41, kind=0x0B, destination=1):
    return struct.pack(">BBBBIH", flags, 0, kind, destination, offset, len(data)) + data


def sacn(data, universe=1, sender=1, sequence=0, **fields):
    packet = DataPacket((sender,) * 16, "desk", universe, tuple(data), sequence=sequence, **fields)
    return bytes(packet.getBytes())


def sacn_sync(universe):
    return bytes(SyncPacket((1,) * 16, universe).getBytes())


def artnet(data, universe=0, sequence=0):
    return (
        b"Art-Net\0\0\x50\0\x0e" + bytes([sequence, 0]) + universe.to_bytes(2, "little") + len(data).to_bytes(2) + data
    )


ART_SYNC, ART_POLL = b"Art-Net\0\0\x52\0\x0e\0\0", b"Art-Net\0\0\x20\0\x0e\0\0"


def opc(data, channel=0, command=0):
    return bytes([channel, command]) + len(data).to_bytes(2) + data


def openrgb(request, body=b"", device=0):
    return b"ORGB" + struct.pack("<III", device, request, len(body)) + body


def hung_up(sock):
    try:
        while sock.recv(1 << 16):
            pass
    except ConnectionError:
        pass
    return True
