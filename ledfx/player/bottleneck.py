"""Finding out why frames are late: the source, the CPU or the bus."""

import io
from collections import Counter
from typing import Literal, TypeAlias

from ledfx.model.source import LiveInputs
from ledfx.output.output import Output
from ledfx.player.status import Meter

_Cause: TypeAlias = Literal["source", "cpu", "bus"]

_ROUND_S = 3.0
_MIN_LATE_FRAMES = 5
_FULL_LOAD = 0.7
_BUSY = 0.9  # of a frame's time


class Bottleneck:
    """Blames each late frame on one cause, and notes a setback when a cause is to blame for many in a round."""

    def __init__(self, output: Output, live: LiveInputs, fps: float) -> None:
        self._output, self._live, self._fps, self._now = output, live, fps, output.clock.now
        self._late: Counter[_Cause] = Counter()
        self._frames, self._round_began, self._name = 0, self._now(), live.source_name
        self._began = self._drawing_s = self._bus_s = 0.0
        self._queued_s: float | None = None
        self._starved, self._meter = False, Meter(output)
        self._advice: str | None = None

    def drawing(self) -> None:
        self._began = self._now()
        self._queued_s = _queued_for_cpu_s() if "source" in self._late or "cpu" in self._late else None

    def drawn(self) -> float:
        """Gives the time that it took."""
        self._drawing_s, self._starved = self._now() - self._began, False
        if self._queued_s is not None and self._drawing_s > 1 / self._fps:
            self._starved = self._drawing_s - (_queued_for_cpu_s() - self._queued_s) < 1 / self._fps
        return self._drawing_s

    def sent(self) -> None:
        self._bus_s = self._output.free_at - self._now()

    def judge(self, dropped: bool, woken: bool) -> None:
        """After each frame: whether the next one's time has passed, and whether the player may have slept till now."""
        if self._name != self._live.source_name:
            self._live.setbacks.clear(self)
            self._begin_round()
        self._frames += 1
        if cause := self._cause(dropped, woken):
            self._late[cause] += 1
        round_over = self._now() - self._round_began >= _ROUND_S and self._frames >= _MIN_LATE_FRAMES
        early = cause == "bus" and self._advice is None and self._late["bus"] % _MIN_LATE_FRAMES == 0
        if (round_over or early) and (culprit := self._culprit(round_over)):
            self._live.setbacks.note(self, self._text(culprit), self._now() + 1.5 * _ROUND_S)
        if round_over:
            self._begin_round()

    def _culprit(self, round_over: bool) -> _Cause | None:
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
        self._meter.lap()
        self._frames, self._round_began, self._name = 0, self._now(), self._live.source_name

    def _cause(self, dropped: bool, woken: bool) -> _Cause | None:
        if self._drawing_s > max(1 / self._fps, self._bus_s):
            return "cpu" if self._starved else "source"
        if dropped and self._bus_s * self._fps > _BUSY:
            return "bus"
        if dropped and not woken:
            return "cpu"
        return "bus" if self._output.behind else None

    def _text(self, cause: _Cause) -> str:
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


def _queued_for_cpu_s() -> float:
    """How long this thread has been ready to run while others had the CPU, if the kernel keeps count."""
    try:
        with io.FileIO("/proc/thread-self/schedstat") as file:  # a Path would cost several times as much
            return int(file.read(100).split()[1]) / 1e9
    except OSError:
        return 0.0
