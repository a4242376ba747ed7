"""Finding out why frames are late: the source, the CPU or the bus."""

import io
from collections import Counter
from typing import Literal, TypeAlias

from ledfx.model.source import LiveInputs
from ledfx.output.output import Output
from ledfx.player.status import Meter

Cause: TypeAlias = Literal["source", "cpu", "bus"]

_ROUND_S = 3.0
_MIN_LATE_FRAMES = 5
_FULL_LOAD = 0.7
_BUSY = 0.9  # of a frame's time


class Bottleneck:
    """Blames each late frame on one cause, and notes a setback when a cause is to blame for many in a round."""

    def __init__(self, output: Output, live: LiveInputs, fps: float) -> None:
        self._output, self._live, self._fps, self._now = output, live, fps, output.clock.now
        self._late: Counter[Cause] = Counter()
        self._frames, self._round_began, self._name = 0, self._now(), live.source_name
        self.watches_cpu = False
        """Whether frames are late, so that the player should measure `queued_for_cpu_s` around the next drawing."""
        self._meter = Meter(output)
        self._advice: str | None = None

    def judge(self, now: float, cause: Cause | None) -> None:
        """Count a frame, and what made it late if it was."""
        if self._name != self._live.source_name:
            self._live.setbacks.clear(self)
            self._begin_round()
        self._frames += 1
        round_over = now - self._round_began >= _ROUND_S and self._frames >= _MIN_LATE_FRAMES
        if cause:
            self._late[cause] += 1
            self.watches_cpu |= cause != "bus"
        early = cause == "bus" and self._advice is None and self._late["bus"] % _MIN_LATE_FRAMES == 0
        if (round_over or early) and self._late and (culprit := self._culprit(round_over)):
            self._live.setbacks.note(self, self._text(culprit), now + 1.5 * _ROUND_S)
        if round_over:
            self._begin_round()

    def cause(self, drawing_s: float, queued_s: float, bus_s: float, dropped: bool, woken: bool) -> Cause | None:
        """Why a frame was late.

        `queued_s` is the part of `drawing_s` in which other programs had the CPU. `dropped` says that the next frame's
        time has passed, and `woken` that the player may have slept until now.
        """
        frame_s = 1 / self._fps
        if drawing_s > max(frame_s, bus_s):
            return "cpu" if drawing_s - queued_s < frame_s else "source"
        if dropped and bus_s > _BUSY * frame_s:
            return "bus"
        if dropped and not woken:
            return "cpu"
        return "bus" if self._output.behind else None

    def _culprit(self, round_over: bool) -> Cause | None:
        """Any host is busy for a moment now and then, so only a bus that is plainly full is blamed in mid-round."""
        late, frames = self._late, self._frames
        if round_over and late["source"] >= max(frames / 3, late["cpu"]):
            return "source"
        # A host that is held up takes the bus for slower than it is, and cuts frames down although the bus has room.
        undisturbed = round_over and late["cpu"] < late["bus"] / 10
        often = late["bus"] >= max(_MIN_LATE_FRAMES, frames / 5)
        if often and (undisturbed or self._meter.read().bus_load >= _FULL_LOAD):
            return "bus"
        return "cpu" if round_over and late["cpu"] and late.total() >= frames / 3 else None

    def _begin_round(self) -> None:
        self._late.clear()
        self.watches_cpu = False
        self._meter.lap()
        self._frames, self._round_began, self._name = 0, self._now(), self._live.source_name

    def _text(self, cause: Cause) -> str:
        rate = f"{self._fps:g} fps"
        if cause == "source":
            return (
                f"{self._name} is too slow to draw {rate}, so frames are dropped. Simplify it, or lower the frame rate"
            )
        if cause == "cpu":
            return (
                f"the CPU is too busy for {rate}, so frames are dropped. Stop other programs, or lower the frame rate"
            )
        self._advice = self._advice or self._output.advice(self._fps)
        return self._advice


def queued_for_cpu_s() -> float:
    """How long this thread has been ready to run while others had the CPU, if the kernel keeps count."""
    try:
        with io.FileIO("/proc/thread-self/schedstat") as file:  # a Path would cost several times as much
            return int(file.read(100).split()[1]) / 1e9
    except OSError:
        return 0.0
