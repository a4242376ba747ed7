"""One auto-breath engine of the IS31FL3733A and IS31FL3736 (Tables 15 to 18), as a function of time.

Times are in ticks, of which every entry in the tables is a whole number. The datasheets give the ramps as
"128 steps gamma" and no curve. The square used here is close to their recommended tables.
"""

import math
from typing import NamedTuple

RAMP_STEPS = 128
GAMMA = 2.0
LAST_T2, LAST_T4 = 0b1000, 0b1010  # Tables 15 and 16: higher codes are "unavailable"
END_ON = 0b01  # Table 17


class BreathEngine(NamedTuple):
    rise: int  # T1
    hold: int  # T2
    fall: int  # T3
    rest: int  # T4
    begin: int  # LB
    ends_on: bool  # LE
    loops: float

    @classmethod
    def decode(cls, control: bytes | bytearray) -> "BreathEngine":
        """From an engine's four control registers."""
        return cls(
            rise=1 << (control[0] >> 5),
            hold=(1 << (control[0] >> 1 & 0x0F)) // 2,
            fall=1 << (control[1] >> 5),
            rest=(1 << (control[1] >> 1 & 0x0F)) // 2,
            begin=control[2] >> 4 & 0b11,
            ends_on=control[2] >> 6 == END_ON,
            loops=(control[2] & 0x0F) * 256 + control[3] or math.inf,
        )

    @property
    def length(self) -> float:
        """Ticks from the start to the finish. A loop is counted at each end of T3."""
        last_fall_ends = self.loops * self._period - self.rest - self._head_start
        return last_fall_ends + (self.rest + self.rise) * self.ends_on

    def level(self, ticks: float) -> float:
        """The light, from 0 to 1, this long after the start."""
        if ticks >= self.length:
            return float(self.ends_on)
        phase = (ticks + self._head_start) % self._period
        height = min(phase / self.rise, 1, (self.rise + self.hold + self.fall - phase) / self.fall)
        return math.pow(round(max(height, 0) * (RAMP_STEPS - 1)) / (RAMP_STEPS - 1), GAMMA)

    @property
    def _period(self) -> int:
        return self.rise + self.hold + self.fall + self.rest

    @property
    def _head_start(self) -> int:
        """How far into the first counted loop the engine starts. T4 comes before that loop."""
        return (0, self.rise, self.rise + self.hold, -self.rest)[self.begin]


def unavailable(index: int, value: int) -> str | None:
    """The field that a value of an engine's control register `index`, from 0, sets to a code outside its table."""
    if index == 0 and value >> 1 & 0x0F > LAST_T2:
        return "T2"
    if index == 1 and value >> 1 & 0x0F > LAST_T4:
        return "T4"
    if index == 2 and value >> 6 > END_ON:
        return "LE"
    return None
