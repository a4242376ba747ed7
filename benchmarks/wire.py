"""Bits, picture error and bus use, on emulated chips. Run: python benchmarks/wire.py [CHART.png]"""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from clips import CLIPS, FPS, Clip
from walls import wall

from ledfx.devices.rationing import lightness
from ledfx.layout.model import Layout
from ledfx.output.output import Output, OutputOptions
from ledfx.player.player import Player
from ledfx.player.timing import Timing

FRAMES = 240
ROUNDS = 5
CLOCK_HZ = 400_000
QMK_CHIP_BITS = 2 * 28 + 12 * 163  # for a chip with any change: unlock, page select, and twelve chunks of 16 bytes


@contextmanager
def emulated(layout: Layout, realtime: bool, refresh_s: float | None) -> Iterator[Output]:
    output = Output(layout, OutputOptions(refresh_s=refresh_s))
    output.start(sim=True, realtime=realtime)
    try:
        yield output
    finally:
        output.close(keep=False)


def bits_sent(output: Output) -> int:
    return sum(bus.bits for bus in output.i2c.connection.buses.values())


def full_rate(clip: Clip, layout: Layout) -> tuple[float, float, np.ndarray]:
    """The fps that the clock allows when every frame is sent, QMK's way and ours; and each frame's codes."""
    with emulated(layout, False, 0) as board:
        codes, bits = [], []
        for frame in clip.frames:
            board.send(frame)
            codes.append(board.i2c.drive.codes.astype(int))
            bits.append(bits_sent(board))
    dirty_chips = np.diff(codes, axis=0).reshape(len(codes) - 1, len(layout.chips), -1).any(axis=2).sum(axis=1)
    return CLOCK_HZ / (dirty_chips.mean() * QMK_CHIP_BITS), CLOCK_HZ / np.diff(bits).mean(), np.array(codes)


def play_clip(clip: Clip, overload: str, board: Output) -> float:
    origin = time.monotonic()
    Player(board).play(clip, Timing(frames=FRAMES, overload=overload))
    return origin


def picture_error(layout: Layout, wanted: np.ndarray, play: Callable[[Output], float], most_delay: int = 2) -> float:
    """RMS L* between what the chips show at each tick and what they should, at the best delay of a few frames.

    `play` plays the clip, and gives the time of its first frame.
    """
    with emulated(layout, True, None) as board:
        (bus,), times, shown = board.i2c.connection.buses.values(), [], []
        carry = bus._carry

        def watch(messages: object) -> None:
            carry(messages)
            times.append(time.monotonic())
            shown.append(np.concatenate([twin.pwm() for twin in board.i2c.connection.twins]))

        bus._carry = watch
        origin = play(board)
    ticks = np.arange(20, FRAMES - 5)
    seen = (
        np.searchsorted(times, origin + (ticks + delay) / FPS) - 1 for delay in np.arange(0, most_delay + 0.01, 0.05)
    )
    got, due = lightness(np.array(shown) / 255), lightness(wanted[ticks] / 255)
    return min(np.sqrt(np.mean((got[n] - due) ** 2)) for n in seen)


def bits_a_second(layout: Layout) -> float:
    clip = Clip("noise", layout.pixels, FRAMES)
    with emulated(layout, True, None) as board:
        started, before = time.monotonic(), bits_sent(board)
        Player(board).play(clip, Timing(frames=FRAMES))
        return (bits_sent(board) - before) / (time.monotonic() - started)


def draw(results: dict[str, tuple[float, ...]], path: str) -> None:
    from matplotlib.figure import Figure

    figure, places = Figure((9, 3.2), layout="constrained"), np.arange(len(results))
    panels = [
        ("Frames a second (higher is better)", "QMK's way", "ledfx"),
        ("RMS L* error (lower is better)", "skip", "auto"),
    ]
    for axes, (title, *labels), pair in zip(
        figure.subplots(1, 2), panels, np.array([*results.values()]).T.reshape(2, 2, -1), strict=True
    ):
        for offset, values, label, color in zip((-0.2, 0.2), pair, labels, ("#9aa3ad", "#1f6feb"), strict=True):
            axes.bar_label(
                axes.barh(places + offset, values, 0.4, label=label, color=color), fmt="%.1f", padding=2, fontsize=8
            )
        axes.set(title=title, yticks=places, yticklabels=list(results), xticks=[], xmargin=0.15)
        axes.invert_yaxis()
        axes.legend(frameon=False, loc="center right")
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    logging.disable()
    layout, results = wall(), {}
    print("clip      fps: QMK's way  ledfx   error: skip   auto")
    for name in CLIPS:
        clip = Clip(name, layout.pixels, FRAMES)
        *rates, codes = full_rate(clip, layout)
        plays = [partial(play_clip, clip, way) for way in ("skip", "auto")]
        errors = [[picture_error(layout, codes, play) for play in plays] for _ in range(ROUNDS)]
        results[name] = (*rates, *np.median(errors, axis=0))
        print("{:8} {:15.1f} {:6.1f} {:13.1f} {:6.1f}".format(name, *results[name]))
    one, four, shared = (bits_a_second(wall(32, n, 100_000, wire)) for n, wire in ((1, None), (4, None), (4, "mux")))
    print(f"noise at 100 kHz: one bus is {one / 100_000:.1%} busy")
    print(f"four buses give {four / one:.2f} times that; behind one multiplexer, {shared / one:.2f}")
    print(f"while a current limit dims them, {bits_a_second(wall(32, 4, 100_000, limit_ma=2000)) / one:.2f}")
    if sys.argv[1:]:
        draw(results, sys.argv[1])
