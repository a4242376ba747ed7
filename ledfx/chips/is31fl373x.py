"""The four pages and the auto breath of the IS31FL3733 and its kin, whose datasheets number their tables alike.

Assumed, and unconfirmed on silicon:

- A read of a register that cannot be read is harmless, and always gives the same value.
- The write lock can be left open while the chip breathes. If it is found shut, the chip has lost power.
- Auto breath starts by writing the times, clearing B_EN, setting it, and writing 0Eh.
- A breathing LED ignores its PWM value, and goes from off to the global current.
- Detection needs PWM above 0, though the datasheets ask only for a global current of 1.
- The open and short results run to 47h, as the table says, and not to 45h.
- A 1 ms pulse on IICRST resets only the I2C interface, and keeps the selected page.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar

from msgspec import Meta

from ledfx.chips.chip import (
    Damage,
    GpioLine,
    InterruptRegisters,
    Port,
    SyncRole,
    Write,
    global_current_codes,
    put,
)
from ledfx.chips.engines import EngineTasks, nearest
from ledfx.chips.matrix import MatrixChip
from ledfx.chips.paged import UNLOCK, WRITE_LOCK
from ledfx.model.breath import Pulse

LED_PAGE, PWM_PAGE, BREATH_PAGE, FUNCTION_PAGE = PAGES = range(4)  # Table 2

INTERRUPTS = InterruptRegisters(
    mask_register=0xF0,
    mask_bits={"open": 0x01, "short": 0x02, "breath": 0x04, "auto_clear": 0x08},  # Table 4
    status_register=0xF1,
    status_bits={"open": 0x01, "short": 0x02, "breath1": 0x04, "breath2": 0x08, "breath3": 0x10},  # Table 5
)

# Table 6
ON_OFF = 0x00
RESULTS: dict[Damage, int] = {"open": 0x18, "short": 0x30}

# Table 12
CONFIGURATION = 0x00
GLOBAL_CURRENT = 0x01
BREATH_CONTROL = 0x02
TIME_UPDATE = 0x0E
PULL_UP = 0x0F
RESET = 0x11

SYNC = {None: 0b00, "master": 0b01, "slave": 0b10}  # Table 13
OSD, SSD = 0x04, 0x01  # Table 13
DETECTION_S = 0.005  # two scans take 3.264 ms, or 3.6 ms on the slowest chip
COMMON_RESISTORS_KOHM: dict[float, int] = {0: 0, 4: 4, 8: 5, 16: 6, 32: 7}  # Tables 19 and 20
ENGINES = 3
B_PWM_CODES = {8400: 0b000, 4200: 0b001, 26_700: 0b010, 2100: 0b011, 1050: 0b100}  # Table 13 of the B parts: PFS
BREATH_STEP_S = (0.21, 0.42, 0.07, 0.84, 1.68)  # by PFS
RAMP_STEPS = [2**code for code in range(8)]  # Tables 15 and 16: T1 and T3
BREATH_STEPS = (RAMP_STEPS, [0, *RAMP_STEPS], RAMP_STEPS, [0, *RAMP_STEPS, 256, 512])  # T1 to T4
MAX_LOOPS = 4095  # Tables 17 and 18
SWITCHES = 12
DOTS = SWITCHES * 16


class IS31FL373x(MatrixChip, kw_only=True, frozen=True):
    """A part's `dot` is also an output's register on the breath page, and its bit on the LED page (Table 6)."""

    resistor_kohm: Annotated[float, Meta(ge=10, le=1000)] = 20
    sync: SyncRole | None = None
    sync_group: str | int | None = None
    intb: GpioLine | None = None
    iicrst: GpioLine | None = None

    pull_up_codes: ClassVar[Mapping[float, int]] = COMMON_RESISTORS_KOHM
    pull_down_codes: ClassVar[Mapping[float, int]] = COMMON_RESISTORS_KOHM

    base_address = 0x50
    switch_count = SWITCHES
    pages = PAGES
    page_size = DOTS
    sync_family = "SYNC"
    reset_register = (FUNCTION_PAGE, RESET)
    resets_on_read = True
    commands = frozenset({(FUNCTION_PAGE, TIME_UPDATE), (None, WRITE_LOCK)})
    breathes_at_full = True
    finds_damage = True
    interrupts = INTERRUPTS

    def full_ma(self, output: int) -> float:
        return 840 / self.resistor_kohm * self.global_current / 256 / 12.75 * 255 / 256  # Formulas 1 to 3

    def reset(self, port: Port) -> bool:
        if self.identify and not (self._status_clears(port) and self.has_working_lock(port)):
            return False
        port.read(RESET, page=FUNCTION_PAGE)
        return True

    def _status_clears(self, port: Port) -> bool:
        """Reading it clears it, as no memory does."""
        port.read(INTERRUPTS.status_register)
        return port.read(INTERRUPTS.status_register)[0] == 0

    def find_damage(self, port: Port, used: Sequence[int]) -> dict[Damage, list[int]]:
        """The section "Open/short detect function". SYNC stays off, as a slave would have no clock to scan by.

        A dot at PWM 0 is never driven, and so cannot be judged.
        """
        port.write(
            *self.pwm_writes(b"\xff" * len(self.pwm_registers())),
            self._switch_on(used),
            put(GLOBAL_CURRENT, 1, page=FUNCTION_PAGE),
            put(CONFIGURATION, SSD, page=FUNCTION_PAGE),
            put(CONFIGURATION, SSD | OSD, page=FUNCTION_PAGE),
        )
        port.sleep(DETECTION_S)
        found = {}
        for damage, register in RESULTS.items():
            bits = int.from_bytes(port.read(register, DOTS // 8, LED_PAGE), "little")  # Tables 8 and 9
            found[damage] = [output for output in used if bits >> self.dot(output) & 1]
        return found

    def _switch_on(self, used: Sequence[int]) -> Write:
        return Write(ON_OFF, sum(1 << self.dot(output) for output in used).to_bytes(DOTS // 8, "little"), LED_PAGE)

    def configure(self, used: Sequence[int], runs: EngineTasks = ()) -> list[Write]:
        return [
            *(self.assign_outputs(runs) if runs else []),
            self._switch_on(used),
            put(PULL_UP, *self.pull_codes(), page=FUNCTION_PAGE),
        ]

    def dim(self, level: int, used: Sequence[int]) -> list[Write]:
        return [put(GLOBAL_CURRENT, global_current_codes(self.global_current)[level], page=FUNCTION_PAGE)]  # Table 14

    @property
    def pwm_code(self) -> int:
        """PFS, on a part that has a choice of rates."""
        return 0

    def power(self, on: bool, runs: EngineTasks = ()) -> list[Write]:
        configuration = SYNC[self.sync] << 6 | self.pwm_code << 3 | bool(runs) << 1 | on
        return [put(CONFIGURATION, configuration, page=FUNCTION_PAGE)]  # Table 13

    def why_not_run(self, runs: EngineTasks, used: Sequence[int]) -> str | None:
        if len(runs) > ENGINES:
            return f"its {ENGINES} engines are in use"
        if any(len(run.breath.colors) > 1 or len(run.breath.pulses) > 1 for run in runs):
            return "its engines repeat one pulse of one colour"
        if any(run.breath.pulses[0].loops > MAX_LOOPS for run in runs):
            return f"it counts up to {MAX_LOOPS} loops"
        return None

    def _time_codes(self, pulse: Pulse) -> list[int]:
        tables = ([step * BREATH_STEP_S[self.pwm_code] for step in steps] for steps in BREATH_STEPS)
        rise, hold, fall, off = (nearest(table, time_s) for table, time_s in zip(tables, pulse.times_s, strict=True))
        if getattr(self, "pwm_hz", None) == 26_700:  # the note under Table 16 of the B parts
            off = max(off, 1)
        return [rise, hold, fall, off]

    def real_times_s(self, pulse: Pulse) -> tuple[float, ...]:
        steps = (table[code] for table, code in zip(BREATH_STEPS, self._time_codes(pulse), strict=True))
        return tuple(round(step * BREATH_STEP_S[self.pwm_code], 2) for step in steps)

    def assign_outputs(self, runs: EngineTasks) -> list[Write]:
        engines = bytearray(len(self.pwm_banks[0].registers))
        for engine, run in enumerate(runs, 1):
            for output, (peak,) in run.peaks.items():
                engines[self.dot(output)] = engine if peak else 0
        return [Write(0, bytes(engines), BREATH_PAGE)]  # Table 11

    def start_engines(self, runs: EngineTasks) -> list[Write]:
        controls = []
        for run in runs:
            pulse = run.breath.pulses[0]
            rise, hold, fall, off = self._time_codes(pulse)
            loops = 0 if run.breath.repeat else pulse.loops
            controls += [rise << 5 | hold << 1, fall << 5 | off << 1, *divmod(loops, 256)]  # Tables 15 to 18
        controls += [0] * 4 * (ENGINES - len(runs))  # endless, so that a spare engine raises no interrupt
        return [  # Figure 16
            put(BREATH_CONTROL, *controls, page=FUNCTION_PAGE),
            *self.power(True),
            *self.power(True, runs),
            put(TIME_UPDATE, 0, page=FUNCTION_PAGE),
        ]

    def mark(self, runs: EngineTasks) -> list[Write]:
        """The write lock is the one register that can be both written and read, and a loss of power clears it."""
        return [put(WRITE_LOCK, UNLOCK)] if runs and self.identify else []

    def engines_run(self, port: Port, runs: EngineTasks) -> bool:
        return not self.identify or port.read(WRITE_LOCK)[0] == UNLOCK
