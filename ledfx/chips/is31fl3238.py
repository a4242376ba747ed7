"""IS31FL3238: 18 outputs with 8 to 16-bit PWM. Datasheet revision A.

Assumed, and unconfirmed on silicon:

- DCPWM = 000 is normal PWM, as the prose says and Table 13 does not.
- Scaling may wait for the update register, so that is always sent.
- Detection needs PWM above 0, though the datasheet asks only for a global current of 1.
- Of each output's two result bits, the even one marks the fault.
"""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from ledfx.chips.chip import (
    Byte,
    Chip,
    Damage,
    Port,
    PwmBank,
    Strap,
    Write,
    global_current_codes,
    global_current_levels,
    numbered_outputs,
    put,
)
from ledfx.chips.engines import EngineTasks
from ledfx.errors import InputError

# Table 2
CONTROL = 0x00
PWM = 0x01
UPDATE = 0x49
SCALING = 0x4A
GLOBAL_CURRENT = 0x6E
PHASE = 0x70
DETECT = 0x71
OPEN_SHORT = 0x72
TEMPERATURE = 0x77
RESET = 0x7F

UNNAMED_BITS = {CONTROL: 0x88, PHASE: 0x40, DETECT: 0xFC}  # Tables 3, 9 and 10
BITS = (8, 10, 12, 16)  # Table 3: PMS
PWM_HZ = {  # Table 4: by OSC, for each depth
    8: (62_000, 32_000, 4000, 2000, 1000, 500, 244, 122),
    10: (16_000, 8000, 1000, 500, 244, 122),
    12: (4000, 2000, 244, 122),
    16: (244, 122),
}
OSDE: dict[Damage, int] = {"open": 0b11, "short": 0b10}  # Table 10
T_FLAG = 0x10  # Table 12
ROLLOFF_PERCENT = (100, 75, 55, 30)  # Table 12: TROF
ROLLOFF_C = (140, 120, 100, 90)  # Table 12: TS
SPREAD_PERCENT = (5, 15, 24, 34)  # Table 13: RNG
SPREAD_CYCLE_US = (1980, 1200, 820, 660)  # Table 13: CLT


class IS31FL3238(Chip, kw_only=True, frozen=True):
    ad: Strap | None = None
    resistor_kohm: Annotated[float, Meta(ge=2, le=1000)] = 6.8
    global_current: Annotated[int, Meta(ge=1, le=255)] = 255
    output_current: Byte | dict[str, Byte] = 255
    bits: Literal[8, 10, 12, 16] = 8
    pwm_hz: int | None = None
    phase_delay: bool = False
    phase_invert: tuple[Literal[1, 2, 3, 4, 5, 6], ...] = ()
    spread_percent: Literal[0, 5, 15, 24, 34] = 0
    spread_cycle_us: Literal[1980, 1200, 820, 660] = 1980
    rolloff_percent: Literal[100, 75, 55, 30] = 100
    rolloff_c: Literal[140, 120, 100, 90] = 140
    burst_into_update: bool = False
    package: Literal["QFN"] = "QFN"

    outputs = numbered_outputs(18)
    output_summary = "OUT1–OUT18"
    base_address = 0x34
    address_pins: ClassVar = {"ad": 1}
    pwm_banks = (PwmBank(range(PWM, UPDATE)),)
    latch = put(UPDATE, 0)
    reset_register = (None, RESET)
    commands = frozenset({(None, UPDATE)})
    signature_register = CONTROL
    finds_damage = True
    package_c_per_w: ClassVar = {"QFN": 39.5}

    def __post_init__(self) -> None:
        self.per_output(self.output_current, 255)
        if self.pwm_hz not in (None, *PWM_HZ[self.bits]):
            rates = ", ".join(map(str, PWM_HZ[self.bits]))
            raise InputError(f"pwm_hz = {self.pwm_hz}: with bits = {self.bits}, expected one of {rates}")

    @property
    def full_scale(self) -> int:
        return (1 << self.bits) - 1

    def pwm_places(self, output: int) -> Sequence[tuple[int, int]]:
        """Table 6: light follows the mean of an A and a B value, so both get the code."""
        return [(4 * output + n, n % 2) for n in range(4)]

    def full_ma(self, output: int) -> float:
        most = 2 * 81.28 * 0.945 * (self.resistor_kohm + 283) / (self.resistor_kohm * 283)  # Formula 6
        peak = most * self.global_current / 256 * self.per_output(self.output_current, 255)[output] / 256  # Formula 1
        return peak * self.full_scale / (self.full_scale + 1)  # Formula 2

    def levels(self) -> Sequence[float]:
        return global_current_levels(self.global_current)

    def reset(self, port: Port) -> bool:
        if not self.identify:
            port.write(put(RESET, 0))
            return True
        if any(port.read(register)[0] & bits for register, bits in UNNAMED_BITS.items()):
            return False
        before = port.read(GLOBAL_CURRENT)

        def reset_clears_the_current(undo: list[Write]) -> bool:
            undo.append(Write(GLOBAL_CURRENT, before))
            if port.write_and_read(put(GLOBAL_CURRENT, 1))[0] != 1:
                return False
            port.write(put(RESET, 0))
            return port.read(GLOBAL_CURRENT)[0] == 0

        return port.passes(reset_clears_the_current)

    def has_signature(self, value: int) -> bool:
        return not value & UNNAMED_BITS[CONTROL]

    def find_damage(self, port: Port, used: Sequence[int]) -> dict[Damage, list[int]]:
        """The section "Open/short detect function". The results are there at once, of one kind at a time."""
        full = self.full_scale.to_bytes(2, "little") * 2
        driven = b"".join(full if output in used else bytes(4) for output in range(len(self.outputs)))
        port.write(*self.configure(used), put(GLOBAL_CURRENT, 1), Write(PWM, driven), *self.power(True), put(UPDATE, 0))
        found = {}
        for damage, code in OSDE.items():
            port.write(put(DETECT, 0), put(DETECT, code))
            bits = int.from_bytes(port.read(OPEN_SHORT, 5), "little")
            found[damage] = [output for output in used if bits >> 2 * output & 1]  # Table 11
        return found

    def readings(self, port: Port) -> dict[str, int]:
        """Whether the chip is hot. By Table 12, the register must be written before each read."""
        return {"hot": bool(port.write_and_read(put(TEMPERATURE, self._thermal))[0] & T_FLAG)}

    def configure(self, used: Sequence[int], runs: EngineTasks = ()) -> list[Write]:
        scaling = [code if n in used else 0 for n, code in enumerate(self.per_output(self.output_current, 255))]
        phase = self.phase_delay << 7 | sum(1 << group - 1 for group in set(self.phase_invert))  # Table 9
        # Table 13. DCPWM stays 000, which the prose calls normal PWM and the table does not.
        spread = SPREAD_CYCLE_US.index(self.spread_cycle_us)
        if self.spread_percent:
            spread |= 1 << 4 | SPREAD_PERCENT.index(self.spread_percent) << 2
        return [
            put(SCALING, *(code for code in scaling for _half in "AB")),  # Table 7
            put(PHASE, phase),
            put(TEMPERATURE, self._thermal, spread),
        ]

    @property
    def _thermal(self) -> int:
        return ROLLOFF_PERCENT.index(self.rolloff_percent) << 6 | ROLLOFF_C.index(self.rolloff_c)  # Table 12

    def dim(self, level: int, used: Sequence[int]) -> list[Write]:
        return [put(GLOBAL_CURRENT, global_current_codes(self.global_current)[level])]  # Table 8

    def power(self, on: bool, runs: EngineTasks = ()) -> list[Write]:
        oscillator = PWM_HZ[self.bits].index(self.pwm_hz) if self.pwm_hz else 0
        return [put(CONTROL, oscillator << 4 | BITS.index(self.bits) << 1 | on)]  # Table 3


PARTS = [IS31FL3238]
