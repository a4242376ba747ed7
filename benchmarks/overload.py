"""Paced play on a wall whose bus is full, as ratios within one run. Run: python benchmarks/overload.py [CASE...]

The cases are `auto`, `frame`, `buses` and `starved`. The last makes a cgroup for itself, and so needs root.
"""

import gc
import logging
import math
import os
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from clips import FPS, Clip
from cpu import adafruit_s, ledfx_s
from walls import stubbed, wall
from wire import bits_a_second

from ledfx.chips.paged import COMMAND, WRITE_LOCK
from ledfx.devices import rationing
from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.rationing import lightness
from ledfx.player.player import Player
from ledfx.player.timing import Overload, Timing

PWM_PAGE = 1  # of an IS31FL3733A
CORE_SHARE = 1 / 20
QUOTA_PERIOD_US = 100_000  # the kernel's default
STARVED_FRAMES = 8 * FPS
SETTLING_FRAMES = 2 * FPS


def ratio(title: str, asked: str, one: Callable[[], float], other: Callable[[], float], rounds: int, unit: str) -> None:
    pairs = [(one(), other()) for _ in range(rounds)]
    ratios = sorted(first / second for first, second in pairs)
    first, second = map(statistics.median, zip(*pairs, strict=True))
    print(
        f"{title}: {statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f}; the aim is {asked}). "
        f"{first:.3g} against {second:.3g} {unit}"
    )


def auto_over_skip() -> None:
    def percent(overload: Overload) -> float:
        return 100 * FPS * ledfx_s(wall(), "rainbow", 2 * FPS, FPS, overload)

    title = "rainbow at 400 kHz, CPU of auto over skip"
    with mock.patch.object(rationing, "_MAX_LAG_S", math.inf):  # or a busy machine would make `auto` skip too
        ratio(title, "1.5", partial(percent, "auto"), partial(percent, "skip"), 4, "% of a core")


def frame_over_adafruit() -> None:
    ours, theirs = lambda: 1e3 * ledfx_s(wall(), "rainbow", FPS, FPS), lambda: 1e3 * adafruit_s(FPS, FPS)
    ratio("a whole frame at 60 fps, over Adafruit's drawing", "0.5", ours, theirs, 6, "ms")


def four_buses_over_one() -> None:
    four, one = wall(32, 4, 100_000, limit_ma=2000), wall(32, 1, 100_000)
    title = "noise at 100 kHz, four buses that a limit dims over one"
    ratio(title, "3.4", lambda: bits_a_second(four) / 1e3, lambda: bits_a_second(one) / 1e3, 2, "kbit/s")


@contextmanager
def starved() -> Iterator[None]:
    """Holds this process to its share of a core, in a cgroup of version 1 or 2."""
    root, quota_us = Path("/sys/fs/cgroup"), round(QUOTA_PERIOD_US * CORE_SHARE)
    unified = (root / "cgroup.controllers").exists()
    entries = (line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines())
    own = next(path for _, kinds, path in entries if unified or "cpu" in kinds.split(","))
    root = root if unified else root / "cpu"
    home = root / own.lstrip("/")
    group = (root if unified else home) / f"ledfx-benchmark-{os.getpid()}"
    group.mkdir()
    try:
        if unified:
            (group / "cpu.max").write_text(f"{quota_us} {QUOTA_PERIOD_US}")
        else:
            (group / "cpu.cfs_period_us").write_text(str(QUOTA_PERIOD_US))
            (group / "cpu.cfs_quota_us").write_text(str(quota_us))
        (group / "cgroup.procs").write_text(str(os.getpid()))
        yield
    finally:
        (home / "cgroup.procs").write_text(str(os.getpid()))
        group.rmdir()


def picture_error(clip: Clip, overload: Overload) -> float:
    """As in wire.py, but an emulator would use up the CPU. So the calls are only noted, and replayed afterwards."""
    calls: list[tuple[float, Messages, int, int]] = []
    with stubbed(wall(), refresh_s=None, slow=True) as output:
        (bus,) = output.i2c.connection.buses.values()
        send_call = bus._send_call

        def note(messages: Messages, first: int, stop: int) -> None:
            send_call(messages, first, stop)
            calls.append((time.monotonic(), messages, first, stop))

        bus._send_call = note
        gc.collect()  # of the last round's notes, which would take a starved process a second
        with starved():
            origin = time.monotonic()
            Player(output).play(clip, Timing(frames=len(clip.frames), overload=overload))
        chips, registers = output.i2c, output.i2c.flusher.registers
        images = [registers.pack(chips.prepare(output.lighting(frame)).codes) for frame in clip.frames]
    starts = {chip.address: block.start for chip, block in zip(output.layout.chips, registers.blocks, strict=True)}
    image, shown, pages = np.zeros_like(images[0]), [], dict.fromkeys(starts, PWM_PAGE)
    for _, messages, first, stop in calls:
        for address, (register, *data) in messages[first:stop]:
            if register == COMMAND:
                pages[address] = data[0]
            elif register != WRITE_LOCK and pages[address] == PWM_PAGE:
                image[starts[address] + register :][: len(data)] = data
        shown.append(image.copy())
    ticks, times = np.arange(SETTLING_FRAMES, len(images) - 5), [call[0] for call in calls]
    got, due = lightness(np.array(shown, np.float32) / 255), lightness(np.array(images, np.float32)[ticks] / 255)
    seen = (np.searchsorted(times, origin + (ticks + delay) / FPS) - 1 for delay in np.arange(0, 2.01, 0.1))
    return min(float(np.sqrt(np.mean((got[numbers] - due) ** 2))) for numbers in seen)


def starved_error() -> None:
    clip = Clip("rainbow", wall().pixels, STARVED_FRAMES)
    auto, skip = (partial(picture_error, clip, overload) for overload in ("auto", "skip"))
    try:
        ratio("rainbow on a twentieth of a core, error of auto over skip", "1.05", auto, skip, 3, "L*")
    except OSError as error:
        print(f"a twentieth of a core: not measured, as no cgroup can be made: {error}")


CASES = {"auto": auto_over_skip, "frame": frame_over_adafruit, "buses": four_buses_over_one, "starved": starved_error}

if __name__ == "__main__":
    logging.disable()
    for name in sys.argv[1:] or CASES:
        CASES[name]()
