"""The IS31FL3296's pattern engine (Tables 18 to 24), as a function of time.

The datasheet's text does not say how the loops nest, and its Figures 10 and 11 were not to hand. This is the most
literal reading of its names, of the order of Table 13's states, and of Table 20's note that TP and T4 add up:

    TS
    repeat PLT times:                        the pattern loop
        repeat MTPLT times:                  the multi-pulse loop
            for each enabled colour, 1 to 3:
                repeat its CCT times:        the colour cycle
                    T1 rise, T2 hold, T3 fall, TP dark
        T4 dark
    in RGB mode, go on to pattern NXT, from its TS

A count of 0 is endless, so nothing after that loop is reached. A pattern with its hold function on does not go on to
NXT: it stays dark after its last T4 or, with HT set, lit at the end of its last T2.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

# Tables 18 to 20
TIMES_S = (0.04, 0.16, 0.31, 0.46, 0.61, 0.92, 1.25, 1.92, 2.52, 3.12, 3.72, 5.04, 6.24, 7.44, 8.76, 9.96)
NEXT = ({0b01: 1}, {0b01: 0, 0b10: 2}, {0b01: 0, 0b10: 1})  # Table 23: for each pattern, the one that NXT names
CHF, HT = 0b10, 0b01  # Table 10, for the first pattern


class PatternPhase(IntEnum):  # Table 13
    TS = 0
    T1 = 1
    T2 = 2
    T3 = 3
    TP = 4
    T4 = 5


class Moment(NamedTuple):
    """Where an engine is. Patterns and colours count from 0."""

    pattern: int
    color: int | None = None
    phase: PatternPhase | None = None  # None once it has stopped
    level: float = 0.0


class Pattern(NamedTuple):
    number: int
    times_s: tuple[float, ...]  # by PatternPhase
    cycles: dict[int, float]  # by enabled colour
    multi_pulses: float
    loops: float
    gamma: float
    next: int | None

    @classmethod
    def decode(cls, number: int, registers: bytes | bytearray) -> "Pattern":
        """From registers x9h to xFh."""
        *times, enabled, cycles, control, loops = registers
        return cls(
            number,
            times_s=tuple(TIMES_S[nibble] for pair in times for nibble in (pair & 0x0F, pair >> 4)),
            cycles={color: cycles >> 2 * color & 0b11 or math.inf for color in range(3) if enabled >> color & 1},
            multi_pulses=control >> 4 or math.inf,
            loops=(loops & 0x7F) * (16 if loops & 0x80 else 1) or math.inf,
            gamma=1.0 if control & 0x08 else 2.4,
            next=NEXT[number].get(control & 0b11),
        )

    @property
    def length_s(self) -> float:
        return self.times_s[PatternPhase.TS] + self.loops * (self._pulses_s + self.times_s[PatternPhase.T4])

    def moment(self, time_s: float, hold: int) -> Moment:
        """Where the pattern is this long after its start. `hold` is its two bits of Table 10."""
        if hold == CHF | HT and self.cycles and time_s >= self.length_s - sum(self.times_s[PatternPhase.T3 :]):
            return Moment(self.number, max(self.cycles), level=1.0)
        if time_s >= self.length_s:
            return Moment(self.number)
        if time_s < self.times_s[PatternPhase.TS]:
            return Moment(self.number, phase=PatternPhase.TS)
        time_s = (time_s - self.times_s[PatternPhase.TS]) % (self._pulses_s + self.times_s[PatternPhase.T4])
        if time_s < self._pulses_s:
            pulse, into_pulse_s = divmod(time_s, self._pulse_s)
            pulse %= sum(self.cycles.values())
            for color, cycles in self.cycles.items():
                if pulse < cycles:
                    return Moment(self.number, color, *self._pulse(into_pulse_s))
                pulse -= cycles
        return Moment(self.number, phase=PatternPhase.T4)

    def colors(self) -> list[int]:
        """The colours that it ever shows: none comes after an endless one."""
        endless = min((color for color, cycles in self.cycles.items() if cycles == math.inf), default=2)
        return [color for color in self.cycles if color <= endless]

    @property
    def _pulse_s(self) -> float:
        return sum(self.times_s[PatternPhase.T1 : PatternPhase.T4])

    @property
    def _pulses_s(self) -> float:
        """From the start of a pattern loop to its T4."""
        return self.multi_pulses * sum(self.cycles.values()) * self._pulse_s if self.cycles else 0.0

    def _pulse(self, time_s: float) -> tuple[PatternPhase, float]:
        rise_s, hold_s, fall_s = self.times_s[PatternPhase.T1 : PatternPhase.TP]
        if time_s < rise_s:
            return PatternPhase.T1, math.pow(time_s / rise_s, self.gamma)
        if time_s < rise_s + hold_s:
            return PatternPhase.T2, 1.0
        if (left_s := rise_s + hold_s + fall_s - time_s) > 0:
            return PatternPhase.T3, math.pow(min(left_s / fall_s, 1), self.gamma)
        return PatternPhase.TP, 0.0


class PatternRun(NamedTuple):
    """The patterns that follow from one start."""

    patterns: list[Pattern]
    repeat_from: int | None  # the place in `patterns` that the last one goes back to
    holds: int  # register 08h

    @classmethod
    def follow(cls, patterns: Sequence[Pattern], first: int, holds: int, chained: bool) -> "PatternRun":
        order: list[int] = []
        number: int | None = first
        while number is not None and number not in order:
            order.append(number)
            goes_on = chained and not holds >> 2 * number & CHF and patterns[number].length_s < math.inf
            number = patterns[number].next if goes_on else None
        return cls([patterns[each] for each in order], None if number is None else order.index(number), holds)

    def moment(self, time_s: float) -> Moment:
        for place, pattern in enumerate(self.patterns):
            if place == self.repeat_from:
                time_s %= sum(repeated.length_s for repeated in self.patterns[place:])
            if time_s < pattern.length_s or pattern is self.patterns[-1]:
                break
            time_s -= pattern.length_s
        return pattern.moment(time_s, self.holds >> 2 * pattern.number & (CHF | HT))

    def colors(self) -> list[int]:
        return [color for pattern in self.patterns for color in pattern.colors()]
