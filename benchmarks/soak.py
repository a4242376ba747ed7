"""A million frames on all five chips, with faults, for flat memory. Run: python benchmarks/soak.py [FRAMES]"""

import errno
import logging
import random
import re
import sys
import time
from pathlib import Path

import numpy as np

import ledfx
from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.i2c.connection import Emulation
from ledfx.devices.i2c.emulator.bus import EmulatedBus
from ledfx.layout.loading import load_layout
from ledfx.model.source import SourceContext
from ledfx.output.output import Output, OutputOptions
from ledfx.player.player import Player
from ledfx.player.timing import Timing
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source

SHOW = ledfx.Show(
    [ledfx.Item(effect=name, duration=20) for name in ("rainbow", "fire", "breathe", "splash", "chip_breathe", "life")],
    loop=True,
    transition="crossfade",
)
chance, carry = random.Random(0), EmulatedBus._carry


def resident_mb() -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def carry_badly(bus: EmulatedBus, messages: Messages) -> None:
    """One call in a thousand stops half-way."""
    if chance.random() < 0.001:
        carry(bus, messages[: len(messages) // 2])
        raise OSError(errno.EIO, "cut short")
    carry(bus, messages)


if __name__ == "__main__":
    logging.disable()
    total, layout = int(sys.argv[1]) if sys.argv[1:] else 1_000_000, load_layout("all-five")
    EmulatedBus._carry = carry_badly
    output = Output(layout, OutputOptions(limit_ma=900))
    output.start(sim=True, realtime=False)
    chips = output.i2c.connection
    assert isinstance(chips, Emulation)
    player = Player(output)
    source = open_source(SHOW, SourceContext(layout.pixels, live=player.live), Catalog())
    for number, frame in enumerate(player.frames(source, Timing(frames=total)), 1):
        output.send(frame)
        if number % 10 == 0:
            player.press([chance.randrange(len(layout.pixels))])
        if number % 5000 == 0:
            with output.i2c.flusher.writers.lock:
                chance.choice(chips.twins).brown_out()
        if number % (total // 10) == 0:
            print(f"{number:8} frames: {resident_mb():.1f} MB", flush=True)
    output.send(np.full((len(layout.pixels), 3), 0.5, np.float32))
    time.sleep(3)
    exact = np.allclose(chips.channel_ma(), output.i2c.drive.channel_ma)
    print(f"last frame exact: {exact}; breaches: {[breach for twin in chips.twins for breach in twin.breaches]}")
    output.close(keep=False)
