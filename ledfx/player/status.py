"""How a board is doing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from ledfx.devices.device import Device, Health
from ledfx.output.output import Output


@dataclass(frozen=True)
class Status:
    """A board's figures over some stretch of time. The current is as of its end."""

    seconds: float
    frames: int
    bits: int
    bus_load: float
    """The share of the time for which the busiest wire was in use."""
    current_ma: float
    limiting: bool
    lost_chips: tuple[str, ...]
    lost_devices: tuple[str, ...] = ()
    """The names of whatever else does not answer, such as a remote."""
    setbacks: tuple[str, ...] = ()
    """What holds the playing back now, each as a sentence that names the source, the CPU or the bus."""

    @property
    def fps(self) -> float:
        return self.frames / self.seconds

    def __str__(self) -> str:
        parts = [f"{self.fps:.1f} fps", f"bus {self.bus_load:.0%}", f"{self.current_ma:.0f} mA"]
        parts[-1] += " (limiting)" if self.limiting else ""
        return ", ".join(parts + [f"lost {name}" for name in self.lost_chips + self.lost_devices])


class _Reading(NamedTuple):
    time: float
    frames: int
    devices: Sequence[Device]
    health: Health


class Meter:
    """Gives a board's `Status` since the meter was made, or since its last `lap`."""

    def __init__(self, output: Output) -> None:
        self._output = output
        self._since = self._take_reading()

    @property
    def elapsed_s(self) -> float:
        return self._output.clock.now() - self._since.time

    def read(self) -> Status:
        return self._between(self._since, self._take_reading())

    def lap(self) -> Status:
        then, self._since = self._since, self._take_reading()
        return self._between(then, self._since)

    def _take_reading(self) -> _Reading:
        output = self._output
        return _Reading(output.clock.now(), output.frames, output.devices, output.health())

    def _between(self, then: _Reading, now: _Reading) -> Status:
        before = then.health if then.devices is now.devices else Health()  # devices that were opened since began at 0
        health, seconds = now.health, max(now.time - then.time, 1e-9)
        busy_s = [late - early for early, late in zip_longest(before.busy_s, health.busy_s, fillvalue=0.0)]
        chips = {chip.name for chip in self._output.layout.chips}
        return Status(
            seconds=seconds,
            frames=now.frames - then.frames,
            bits=health.bits - before.bits,
            bus_load=min(1.0, max(busy_s, default=0.0) / seconds),
            current_ma=health.current_ma,
            limiting=health.limiting,
            lost_chips=tuple(name for name in health.lost if name in chips),
            lost_devices=tuple(name for name in health.lost if name not in chips),
        )
