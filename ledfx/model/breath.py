"""Breathing that a chip's own engine can do, described so that software can do it too."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ledfx.errors import InputError
from ledfx.model.color.color import Color


@dataclass(frozen=True)
class Pulse:
    """Each of the colours in turn rises, holds, falls and stays off; all that `loops` times, or for ever if 0."""

    colors: Sequence[Color]
    rise_s: float
    hold_s: float
    fall_s: float
    off_s: float
    loops: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "colors", tuple(map(Color, self.colors)))
        times_ok = all(0 <= time_s < math.inf for time_s in self.times_s) and self.rise_s and self.fall_s
        if not (self.colors and times_ok and self.loops >= 0):
            raise InputError("a pulse needs a colour, times to rise and fall above 0, and nothing below 0")

    @property
    def times_s(self) -> tuple[float, float, float, float]:
        return self.rise_s, self.hold_s, self.fall_s, self.off_s

    @property
    def length_s(self) -> float:
        return sum(self.times_s) * len(self.colors) * (self.loops or math.inf)


@dataclass(frozen=True)
class Breath:
    """What an effect returns, in place of colours, to have the chips breathe by themselves wherever they can."""

    pulses: Sequence[Pulse]
    repeat: bool = False
    """Whether the first pulse follows the last."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "pulses", tuple(self.pulses))
        if not self.pulses:
            raise InputError("a breath needs a pulse")

    @property
    def colors(self) -> list[Color]:
        """Each once, in the order of their first use."""
        return list(dict.fromkeys(color for pulse in self.pulses for color in pulse.colors))

    def color_at(self, t: float) -> tuple[float, ...]:
        if self.repeat:
            t %= sum(pulse.length_s for pulse in self.pulses)
        color, level = self.colors[0], 0.0
        for pulse in self.pulses:
            if t < pulse.length_s:
                turn, t = divmod(t, sum(pulse.times_s))
                color = pulse.colors[int(turn) % len(pulse.colors)]
                level = min(t / pulse.rise_s, 1, 1 - (t - pulse.rise_s - pulse.hold_s) / pulse.fall_s)
                break
            t -= pulse.length_s
        return tuple(part * max(level, 0.0) for part in color)
