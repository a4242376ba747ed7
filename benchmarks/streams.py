"""What 1,000 packets a second cost the player, by protocol. Linux, loopback only.

The packets reach the parsers and become pictures, but the player goes on with its effect, so that the work compares.
"""

import asyncio
import multiprocessing
import resource
import socket
import statistics
import struct
import threading
import time
from collections.abc import Iterable, Iterator
from itertools import chain, repeat

import numpy as np

from ledfx.cli.run import PlayFlags
from ledfx.network.ddp import DdpPackets
from ledfx.network.sacn import SacnPackets
from ledfx.network.streams import Streams
from ledfx.service.inputs import Inputs

HOST, LAYOUT, PIXELS = "127.0.0.1", "matrix-32x32", 1024
PACKETS_A_SECOND, ROUNDS, ROUND_S = 1000, 20, 0.2
TCP = ("opc", "openrgb")


def packets(protocol: str, pictures: Iterable[bytes]) -> Iterator[list[bytes]]:
    """For each RGB24 picture, the packets that carry it."""
    maker = SacnPackets(range(1, 8), 510) if protocol == "sacn" else DdpPackets()
    for rgb in pictures:
        if protocol == "artnet":
            header, levels = b"Art-Net\0\0\x50\0\x0e\0\0", rgb.ljust(7 * 510, b"\0")
            yield [header + bytes([n, 0]) + (510).to_bytes(2) + levels[510 * n : 510 * (n + 1)] for n in range(7)]
        elif protocol == "opc":
            yield [struct.pack(">2xH", len(rgb)) + rgb]
        elif protocol == "openrgb":
            padded = np.pad(np.frombuffer(rgb, np.uint8).reshape(-1, 3), ((0, 0), (0, 1))).tobytes()
            yield [struct.pack("<4sIIIIH", b"ORGB", 0, 1050, *[6 + 4 * PIXELS] * 2, PIXELS) + padded]
        else:
            data, push = maker.frame(rgb)
            yield [*data, push]


def send(protocol: str, port: int, wanted: threading.Event) -> None:
    """When not wanted it sends to itself, so that its own load on the machine is in both measurements."""
    with (
        socket.socket(type=socket.SOCK_STREAM if protocol in TCP else socket.SOCK_DGRAM) as sock,
        socket.socket(type=socket.SOCK_DGRAM) as sink,
    ):
        sock.connect((HOST, port))
        sink.bind((HOST, 0))
        sink.connect(sink.getsockname())
        began = time.monotonic()
        for number, packet in enumerate(chain.from_iterable(packets(protocol, repeat(bytes(3 * PIXELS))))):
            time.sleep(max(0, began + number / PACKETS_A_SECOND - time.monotonic()))
            (sock if wanted.is_set() else sink).sendall(packet)


async def measure(protocol: str, run: PlayFlags) -> str:
    with socket.socket(type=socket.SOCK_STREAM if protocol in TCP else socket.SOCK_DGRAM) as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    streams, spawning = Streams(run.context.pixels, run.player.live), multiprocessing.get_context("spawn")
    wanted, rates, network_s = spawning.Event(), [], 0.0

    async def fps() -> float:
        before, began_s = run.runtime.output.frames, time.monotonic()
        await asyncio.sleep(ROUND_S)
        return (run.runtime.output.frames - before) / (time.monotonic() - began_s)

    async with Inputs({protocol: port}).serving(streams, HOST, run.runtime.output.layout):
        sender = spawning.Process(target=send, args=(protocol, port, wanted), daemon=True)
        sender.start()
        await asyncio.sleep(2)
        for _ in range(ROUNDS):
            quiet, began_s = await fps(), time.thread_time()
            wanted.set()
            rates.append((quiet, await fps()))
            wanted.clear()
            network_s += time.thread_time() - began_s
        sender.kill()  # it inherits an ignored SIGTERM once a run has ended
        sender.join()
    without, with_packets = map(statistics.mean, zip(*rates, strict=True))
    count = streams.status()["packets"]
    return (
        f"{protocol:8}{count / ROUNDS / ROUND_S:5.0f} packets/s, {network_s / count * 1e6:3.0f} µs each; "
        f"frame rate {with_packets / without - 1:+.1%} of {without:.0f} fps; "
        f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.1f} MB"
    )


def compare(title: str, fps: float) -> None:
    print(title)
    run = PlayFlags(layout=LAYOUT, sim=True, fps=fps)
    source = run.open("plasma")
    with run.lit():
        player = threading.Thread(target=run.runtime.play, args=(run.player, source, run.timing))
        player.start()
        try:
            for protocol in ("ddp", "sacn", "artnet", *TCP):
                print(asyncio.run(measure(protocol, run)), flush=True)
        finally:
            run.player.stop()
            player.join()


if __name__ == "__main__":
    compare("At 60 fps, on buses as slow as real ones", 60)
    compare("Flat out, on buses that take no time", 0)
