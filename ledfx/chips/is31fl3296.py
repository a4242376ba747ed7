"""IS31FL3296: 6 outputs with 12-bit PWM. Datasheet of April 2023.

Assumed, and unconfirmed on silicon:

- The ID is the chip's address, shifted or not.
- The control register is 01h, and pattern mode is MOD = 01. The text also says 00h and 10.
- A slave is MS = 0 with SYNC = 1.
- A pattern may ignore the global current, as Formula 5 does. So it runs at the full one, and its colours dim it.
- The times in x9h and xAh are four bits each.
- The pattern loop holds the multi-pulse loop, which holds the colours, each with its own cycles.
"""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from ledfx.chips.chip import (
    Byte,
    Chip,
    Port,
    PwmBank,
    Strap,
    SyncRole,
    Write,
    global_current_codes,
    global_current_levels,
    numbered_outputs,
    put,
)
from ledfx.chips.engines import EngineTask, EngineTasks, nearest
from ledfx.model.breath import Pulse

# Table 2
PRODUCT_ID = 0x00
CONTROL = 0x01
OUTPUT_ENABLE = 0x02
MODE = 0x04
GLOBAL_CURRENT = 0x07
TRIM_UNLOCK = 0x0B
COLORS = (0x10, 0x20, 0x30)  # the first is also the current level of an output under PWM
PATTERNS = (0x19, 0x29, 0x39)
PWM = 0x40
COLOR_UPDATE = 0x52
PWM_UPDATE = 0x53
PATTERN_UPDATE = 0x54
RESET = 0x5F

COMMAND = 0xC5  # what the update and reset registers take
TRIM_KEY = 0xA5
FULL_CURRENT = 63  # Table 9

PWM_HZ = (220, 440, 23_000)  # Table 3: PFS
SYNC = {None: 0b10, "master": 0b11, "slave": 0b01}  # Table 3: MS and SYNC. The slave's is presumed.
TRIM_PERCENT = (0, 22, 36, 57, -52, -44, -31, -15)  # Table 12: PFA
RGB_MODE = 0x40  # Table 6
PATTERN_MODE = 0b01  # Table 7; one heading says 10
# Tables 18 to 20
TIMES_S = (0.04, 0.16, 0.31, 0.46, 0.61, 0.92, 1.25, 1.92, 2.52, 3.12, 3.72, 5.04, 6.24, 7.44, 8.76, 9.96)
LONGEST_OFF_WITH_SLEEP_S = 4.2  # Table 20
EACH_COLOR_ONCE = 0b01_01_01  # Table 22
NEXT = {(0, 1): 0b01, (1, 0): 0b01, (1, 2): 0b10, (2, 0): 0b01}  # Table 23: NXT, from one pattern to another


class IS31FL3296(Chip, kw_only=True, frozen=True):
    ad: Strap | None = None
    global_current: Annotated[int, Meta(ge=1, le=63)] = 63
    output_current: Byte | dict[str, Byte] = 255
    max_current_ma: Literal[30, 40] = 30
    low_current: bool = False
    pwm_hz: Literal[220, 440, 23_000] = 220
    pwm_trim_percent: Literal[0, 22, 36, 57, -52, -44, -31, -15] = 0
    sleep: bool = False
    sync: SyncRole | None = None
    sync_group: str | int | None = None
    package: Literal["QFN", "UTQFN"] = "UTQFN"

    outputs = numbered_outputs(6)
    output_summary = "OUT1–OUT6"
    base_address = 0x74
    address_pins: ClassVar = {"ad": 1}
    pwm_banks = (PwmBank(range(PWM, PWM + 12)),)
    latch = put(PWM_UPDATE, COMMAND)
    sync_family = "CLK"
    reset_register = (None, RESET)
    commands = frozenset((None, register) for register in range(COLOR_UPDATE, PATTERN_UPDATE + 3))
    breathes_undimmed = True  # Formula 5 has no global current in it
    signature_register = PRODUCT_ID
    package_c_per_w: ClassVar = {"QFN": 56.6, "UTQFN": 126.1}

    def __post_init__(self) -> None:
        self.per_output(self.output_current, 255)

    @property
    def full_scale(self) -> int:
        return 4095

    def pwm_places(self, output: int) -> Sequence[tuple[int, int]]:
        return [(2 * output, 0), (2 * output + 1, 1)]  # Table 17

    def full_ma(self, output: int) -> float:
        most = self.max_current_ma / (3 if self.low_current else 1)
        level = self.per_output(self.output_current, 255)[output]
        return most * self.global_current / 64 * level / 256 * 4095 / 4096  # Formula 4

    def levels(self) -> Sequence[float]:
        return global_current_levels(self.global_current)

    def reset(self, port: Port) -> bool:
        if self.identify and not self.has_signature(port.read(PRODUCT_ID)[0]):
            return False
        port.write(put(RESET, COMMAND))
        return True

    def has_signature(self, value: int) -> bool:
        """The ID is "the slave address"; the datasheet does not say whether it is shifted."""
        return self.address in (value, value >> 1)

    @property
    def sleeps_when_dark(self) -> bool:
        return self.sleep  # Table 3

    def readings(self, port: Port) -> dict[str, int]:
        return {"id": port.read(PRODUCT_ID)[0]}

    def configure(self, used: Sequence[int], runs: EngineTasks = ()) -> list[Write]:
        enabled = sum(1 << output for output in used)
        levels = self.per_output(self.output_current, 255)
        colors = [levels.copy(), [0] * 6, [0] * 6]
        for run in runs:
            for output, peaks in run.peaks.items():
                for color, peak in zip(colors, peaks, strict=False):
                    color[output] = int(levels[output] * peak + 1e-6)
        return [
            put(OUTPUT_ENABLE, enabled & 0x1F, enabled >> 5),  # Tables 4 and 5
            put(TRIM_UNLOCK, TRIM_KEY, TRIM_PERCENT.index(self.pwm_trim_percent)),
            *(put(COLORS[n], *colors[n]) for n in range(3 if runs else 1)),  # Tables 14 and 15
            put(COLOR_UPDATE, COMMAND),
            *self.assign_outputs(runs),
        ]

    def dim(self, level: int, used: Sequence[int]) -> list[Write]:
        return [put(GLOBAL_CURRENT, global_current_codes(self.global_current)[level])]  # Table 9

    def power(self, on: bool, runs: EngineTasks = ()) -> list[Write]:
        current = self.low_current << 7 | (self.max_current_ma == 40) << 6
        clock = SYNC[self.sync] << 4 | PWM_HZ.index(self.pwm_hz) << 2
        return [put(CONTROL, current | clock | self.sleep << 1 | on)]  # Table 3

    def why_not_run(self, runs: EngineTasks, used: Sequence[int]) -> str | None:
        if self.global_current < FULL_CURRENT:
            return "its patterns may ignore `global_current`; set `output_current` instead"
        groups = [group for run in runs for group in {output // 3 for output in run.peaks}]
        if len(groups) > len(set(groups)):
            return "OUT1–OUT3 share one pattern, as do OUT4–OUT6"
        for run in runs:
            colors, pulses = run.breath.colors, run.breath.pulses
            orders = [[colors.index(color) for color in pulse.colors] for pulse in pulses]
            if len(colors) > 3 or len(pulses) > 3 or any(order != sorted(set(order)) for order in orders):
                return "it has three patterns, and each takes its three colours in one order"
            if len(pulses) > 1 and len(run.peaks) < len(used):
                return "chained patterns take all of its outputs"
            if any(_loop_code(pulse.loops) is None for pulse in pulses):
                return "it counts up to 127 loops, or 2032 in steps of 16"
            if self.sleep and any(self.real_times_s(pulse)[3] > LONGEST_OFF_WITH_SLEEP_S for pulse in pulses):
                return f"with `sleep` it cannot stay off for more than {LONGEST_OFF_WITH_SLEEP_S} s"
        return None

    def real_times_s(self, pulse: Pulse) -> tuple[float, ...]:
        return tuple(TIMES_S[nearest(TIMES_S, time_s)] for time_s in pulse.times_s)

    def assign_outputs(self, runs: EngineTasks) -> list[Write]:
        if _chained(runs):
            return [put(MODE, RGB_MODE, 0)]
        modes = [0, 0]
        for run in runs:
            for output in run.peaks:
                group, place = divmod(output, 3)
                modes[group] += PATTERN_MODE << 2 * place
        return [put(MODE, *modes)]  # Tables 6 and 7

    def start_engines(self, runs: EngineTasks) -> list[Write]:
        if _chained(runs):
            patterns = {n: _pattern(runs[0], n) for n in range(len(runs[0].breath.pulses))}
        else:
            patterns = {output // 3: _pattern(run, 0) for run in runs for output in run.peaks}
        timings = [put(PATTERNS[n], *pattern) for n, pattern in patterns.items()]
        return [*timings, *(put(PATTERN_UPDATE + n, COMMAND) for n in sorted(patterns, reverse=True))]

    def engines_run(self, port: Port, runs: EngineTasks) -> bool:
        return bool(port.read(CONTROL)[0] & 1)


def _chained(runs: EngineTasks) -> bool:
    return any(len(run.breath.pulses) > 1 and run.peaks for run in runs)


def _loop_code(loops: int) -> int | None:
    """The code for a count of loops by Table 24, or None if the chip cannot count it."""
    if loops < 128:
        return loops
    if loops < 2048 and loops % 16 == 0:
        return 0x80 | loops // 16
    return None


def _pattern(run: EngineTask, number: int) -> list[int]:
    """Registers x9h to xFh. TS and T4 are as short as they go, and the time off is TP."""
    breath = run.breath
    pulse, count = breath.pulses[number], len(breath.pulses)
    rise, hold, fall, off = (nearest(TIMES_S, time_s) for time_s in pulse.times_s)
    enabled = sum(1 << breath.colors.index(color) for color in pulse.colors)  # Table 21
    following = NEXT.get((number, (number + 1) % count), 0) if breath.repeat or number + 1 < count else 0
    loops = 0 if breath.repeat and count == 1 else _loop_code(pulse.loops) or 0
    return [rise << 4, fall << 4 | hold, off, enabled, EACH_COLOR_ONCE, 1 << 4 | following, loops]


PARTS = [IS31FL3296]
