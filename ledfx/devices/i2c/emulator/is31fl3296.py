"""IS31FL3296: 6 outputs of 12 bits, with a pattern engine. Numbers are those of the datasheet of April 2023.

Where the datasheet is unclear:

- The defaults are Table 2's, under which the chip stays dark until 07h is written. The product ID is the 8-bit address.
- A pattern ignores the global current, which Formula 5 and the worked examples leave out. That is the brighter reading.
- PWM "cannot be accessed" in pattern mode: bytes for such an output's PWM registers are dropped.
- RGB mode has one engine, so it runs from the pattern whose update register was written last.
- Sleep changes no light and is not modelled, but for Table 20's limit on dark times.
"""

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.emulator.pattern import Pattern, PatternPhase, PatternRun
from ledfx.devices.i2c.emulator.twin import Flags, OutputState, Sync, Twin, numbered_outputs, view

# Table 2
PRODUCT_ID = 0x00
CONTROL = 0x01
ENABLE_1, ENABLE_2 = 0x02, 0x03
MODE_1, MODE_2 = 0x04, 0x05
GLOBAL_CURRENT = 0x07
HOLD = 0x08
BREATH_MARK = 0x09
FREQUENCY_UNLOCK, FREQUENCY_ADJUST = 0x0B, 0x0C
PATTERN_STATE = range(0x0D, 0x10)
COLORS = (range(0x10, 0x16), range(0x20, 0x26), range(0x30, 0x36))  # the first is also the current levels
PATTERNS = (range(0x19, 0x20), range(0x29, 0x30), range(0x39, 0x40))
PWM = range(0x40, 0x4C)
COLOR_UPDATE, PWM_UPDATE = 0x52, 0x53
PATTERN_UPDATE = range(0x54, 0x57)
RESET = 0x5F
COMMANDS = (COLOR_UPDATE, PWM_UPDATE, *PATTERN_UPDATE, RESET)
DEFAULTS = {ENABLE_1: 0x1F, ENABLE_2: 0x0F, 0x1C: 0x01, 0x2C: 0x01, 0x3C: 0x01}

COMMAND_KEY, FREQUENCY_KEY = 0xC5, 0xA5
LCAI, IMAX, MS, SYNC, SLE, SSD = 0x80, 0x40, 0x20, 0x10, 0x02, 0x01  # Table 3
RGB = 0x40  # Table 6
PWM_MODE, PATTERN_MODE = 0b00, 0b01  # Table 7: 1x is current level mode
PAMF, CMF = 0x30, 0x0C  # Table 11
PS, CS1 = 0x80, 0x10  # Table 13
STEPS = 4096
LONGEST_DARK_WITH_SLEEP_S = 4.2  # Table 20
OUTPUTS_OF_PATTERN = (slice(0, 3), slice(3, 6), slice(0))  # Table 26

PATTERN_BITS = (0xFF, 0xFF, 0xFF, 0x07, 0x3F, 0xFB, 0xFF)  # Tables 18 to 24
WRITABLE = {
    **dict.fromkeys([CONTROL, BREATH_MARK, FREQUENCY_UNLOCK, *COMMANDS], 0xFF),
    ENABLE_1: 0x1F,
    ENABLE_2: 0x0F,  # only D0 has a use, but Table 2's default sets four bits
    MODE_1: 0x7F,
    **dict.fromkeys([MODE_2, GLOBAL_CURRENT, HOLD], 0x3F),
    FREQUENCY_ADJUST: 0x07,
    **{register: 0xFF for span in (*COLORS, PWM) for register in span},
    **{register: bits for span in PATTERNS for register, bits in zip(span, PATTERN_BITS, strict=True)},
}
READABLE = WRITABLE.keys() - {FREQUENCY_UNLOCK, RESET}


class IS31FL3296(Twin):
    part = "IS31FL3296"
    outputs = numbered_outputs(6)
    _writable = WRITABLE

    def power_on(self) -> None:
        super().power_on()
        for register, value in DEFAULTS.items():
            self._registers[register] = value
        self._patterns = [self._decode_pattern(number) for number in range(3)]
        self._started_s: dict[int, float] = {}  # by pattern, the latest start last
        self._update_modes()
        self._update_colors()
        self._update_pwm()

    def self_running(self) -> Flags:
        driven = np.zeros(len(self.outputs), np.bool_)
        for outputs, _, _ in self._runs():
            driven[outputs] = True
        driven &= self._enabled() & (self._modes == PATTERN_MODE)
        return driven

    @property
    def sync(self) -> Sync:
        control = self._registers[CONTROL]
        if not control & SYNC:
            return None
        return "master" if control & MS else "slave"

    def _write_register(self, register: int, value: int) -> None:
        if self._is_locked(register):
            self._breach("0Ch was written while locked")
        elif register not in PWM or self._modes[(register - PWM.start) // 2] != PATTERN_MODE:
            super()._write_register(register, value)

    def _written(self, register: int, value: int, before: int) -> None:
        if register == CONTROL:
            if not value & SSD:
                self._started_s.clear()  # "RGB mode": a pattern must be started again after a shutdown
            self._check_sleep()
        elif register in (MODE_1, MODE_2):
            self._update_modes()
        elif register == BREATH_MARK and (value & PAMF == PAMF or value & CMF == CMF):
            self._breach(f"09h <- {value:02X}h marks a fourth pattern or colour")
        elif register == FREQUENCY_UNLOCK and value:
            self._is_magic(register, value, FREQUENCY_KEY)
        elif register in COMMANDS and self._is_magic(register, value, COMMAND_KEY):
            self._command(register)

    def _command(self, register: int) -> None:
        if register == COLOR_UPDATE:
            self._update_colors()
        elif register == PWM_UPDATE:
            self._update_pwm()
        elif register == RESET:
            self.power_on()
        else:
            self._start_pattern(register - PATTERN_UPDATE.start)

    def _read_register(self, register: int) -> int:
        if register == PRODUCT_ID:
            return self.address << 1
        if register in PATTERN_STATE:
            return self._pattern_state(register - PATTERN_STATE.start)
        if register not in READABLE or self._is_locked(register):
            return super()._read_register(register)
        return self._registers[register]

    def _is_locked(self, register: int) -> bool:
        return register == FREQUENCY_ADJUST and self._registers[FREQUENCY_UNLOCK] != FREQUENCY_KEY

    def _update_modes(self) -> None:
        first, second = self._registers[MODE_1], self._registers[MODE_2]
        modes = [byte >> shift & 0b11 for byte in (first, second) for shift in (0, 2, 4)]  # Tables 6 and 7
        self._modes: NDArray[np.int64] = np.array([PATTERN_MODE] * 6 if first & RGB else modes)
        self._pwm_registers = range(0) if PATTERN_MODE in self._modes else PWM

    def _update_colors(self) -> None:
        self._colors = np.array([view(self._registers, span) for span in COLORS], np.float64)

    def _update_pwm(self) -> None:
        words = view(self._registers, PWM).view("<u2")  # Table 17
        if words.max() >= STEPS:
            self._breach("a PWM value has more than 12 bits")
        self._pwm = (words % STEPS).astype(np.float64)

    def _decode_pattern(self, number: int) -> Pattern:
        return Pattern.decode(number, view(self._registers, PATTERNS[number]).tobytes())

    def _start_pattern(self, number: int) -> None:
        self._patterns[number] = self._decode_pattern(number)
        if not self._patterns[number].cycles:
            self._breach(f"pattern {number + 1} was started with no colour enabled")
        if self._registers[CONTROL] & SSD:
            self._started_s.pop(number, None)
            self._started_s[number] = self._clock()
            self.engine_starts += 1
            self._check_sleep()

    def _check_sleep(self) -> None:
        dark_s = [max(pattern.times_s[PatternPhase.TP :]) for _, run, _ in self._runs() for pattern in run.patterns]
        if self._registers[CONTROL] & SLE and max(dark_s, default=0) > LONGEST_DARK_WITH_SLEEP_S:
            self._breach("with sleep enabled, TP and T4 may not exceed 4.2 s")

    def _runs(self) -> list[tuple[slice, PatternRun, float]]:
        """For each started engine: its outputs, what it plays, and the seconds since its start."""
        chained = bool(self._registers[MODE_1] & RGB)
        starts = list(self._started_s.items())
        return [
            (
                slice(None) if chained else OUTPUTS_OF_PATTERN[number],
                PatternRun.follow(self._patterns, number, self._registers[HOLD], chained),
                max(self._clock() - started_s, 0),
            )
            for number, started_s in (starts[-1:] if chained else starts)
        ]

    def _pattern_state(self, number: int) -> int:
        for _, run, time_s in self._runs():
            pattern, color, phase, _ = run.moment(time_s)
            if pattern == number and phase is not None:
                return PS | (0 if color is None else CS1 << color) | phase
        return 0

    def _enabled(self) -> Flags:
        bits = self._registers[ENABLE_1] | self._registers[ENABLE_2] << 5  # Tables 4 and 5
        return (bits >> np.arange(6) & self._registers[CONTROL] & SSD).astype(np.bool_)

    def _drive(self, peak: bool) -> OutputState:
        duties, colors = np.zeros((2, len(self.outputs)))
        for outputs, run, time_s in self._runs():
            if peak:
                duties[outputs], colors[outputs] = 1, self._colors[run.colors(), outputs].max(axis=0, initial=0)
            elif (moment := run.moment(time_s)).color is not None:
                duties[outputs], colors[outputs] = moment.level, self._colors[moment.color, outputs]
        patterned = self._modes == PATTERN_MODE
        codes = np.where(patterned, duties * STEPS, np.where(self._modes == PWM_MODE, self._pwm, STEPS))
        levels = np.where(patterned, colors, self._colors[0])
        control = self._registers[CONTROL]
        max_ma = (40 if control & IMAX else 30) / (3 if control & LCAI else 1)  # Table 3
        out_ma = max_ma * np.where(patterned, 63, self._registers[GLOBAL_CURRENT]) / 64 * levels / 256  # Formula 1
        return OutputState(codes * self._enabled(), out_ma / STEPS)  # Formula 4
