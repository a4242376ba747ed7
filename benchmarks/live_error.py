"""The picture error of live streams on an emulated wall at 400 kHz, under `auto` and `skip`. Loopback only.

Run: python benchmarks/live_error.py [ROUNDS]
"""

import asyncio
import logging
import os
import socket
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from clips import CLIPS, FPS, Clip
from streams import HOST, TCP, packets
from walls import wall
from wire import FRAMES, full_rate, picture_error, play_clip

from ledfx.model.frames import black, to_bytes
from ledfx.model.source import Still
from ledfx.network.streams import Streams
from ledfx.output.output import Output
from ledfx.player.player import Player
from ledfx.player.stage import Scene, Stage
from ledfx.player.timing import Timing
from ledfx.service.inputs import Inputs
from ledfx.sources.raw import LiveFrames

WAYS = ("ddp", "sacn", "artnet", "opc", "openrgb", "pipe")
MOST_DELAY = 3  # frames: one more than an effect is allowed, as a picture waits for the player's next tick


def send(frames: list[list[bytes]], write: Callable[[bytes], object]) -> float:
    """At the clip's own rate. Gives the time of the first frame."""
    origin = time.monotonic() + 0.025
    for number, frame in enumerate(frames):
        time.sleep(max(0, origin + number / FPS - time.monotonic()))
        for packet in frame:
            write(packet)
    return origin


async def stream(way: str, clip: Clip, overload: str, board: Output) -> float:
    player, layout = Player(board), board.layout
    pictures = [to_bytes(frame).tobytes() for frame in clip.frames]
    play = partial(asyncio.to_thread, player.play, timing=Timing(frames=FRAMES + 5, overload=overload))
    if way == "pipe":
        read_end, write_end = os.pipe()
        os.write(write_end, pictures[0])  # opening waits for it
        source = LiveFrames(read_end, len(pictures[0]), lambda data: data.reshape(-1, 3) / np.float32(255), player.live)
        sending = asyncio.to_thread(send, [[picture] for picture in pictures], partial(os.write, write_end))
        _, origin = await asyncio.gather(play(source), sending)
        os.close(write_end)
        return origin
    streams, kind = Streams(layout.pixels, player.live), socket.SOCK_STREAM if way in TCP else socket.SOCK_DGRAM
    with socket.socket(type=kind) as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    async with Inputs({way: port}).serving(streams, HOST, layout):
        with socket.socket(type=kind) as sock:
            sock.connect((HOST, port))
            if way in TCP:
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            sending = asyncio.to_thread(send, list(packets(way, pictures)), sock.sendall)
            scene = Scene(Still(black(len(layout.pixels))))
            stage = Stage(lambda: scene, player.live, len(layout.pixels), streams=streams)
            _, origin = await asyncio.gather(play(stage), sending)
    return origin


def compare(name: str, way: str, rounds: int) -> None:
    layout = wall()
    clip = Clip(name, layout.pixels, FRAMES)
    *_, codes = full_rate(clip, layout)

    def play(overload: str, board: Output) -> float:
        return play_clip(clip, overload, board) if way == "effect" else asyncio.run(stream(way, clip, overload, board))

    plays = [partial(play, overload) for overload in ("skip", "auto")]
    errors = [[picture_error(layout, codes, one, MOST_DELAY) for one in plays] for _ in range(rounds)]
    skip, auto = np.median(errors, axis=0)
    print(f"{name:8} {way:8} {skip:6.2f} {auto:6.2f} {auto / skip if skip else 1:6.2f}", flush=True)


if __name__ == "__main__":
    logging.disable()
    rounds = int(sys.argv[1]) if sys.argv[1:] else 3
    print("clip     by         skip   auto  ratio")
    for way in ("effect", *WAYS):
        compare("ball", way, rounds)
    for name in CLIPS:
        if name != "ball":
            compare(name, "ddp", rounds)
