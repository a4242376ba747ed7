"""IS31FL3741A: a 9 × 39 matrix with 8-bit PWM and scaling. Datasheet revision C. The 3741 has one PWM rate.

Assumed, and unconfirmed on silicon:

- The 3741 has the 3741A's registers and ratings, except for the PWM rate.
- In 02h, PUR is the pull-up and PDR the pull-down. Table 13's headings and rows disagree.
- Detection needs PWM and scaling above 0, and ends within 5 ms.
- With one SW line, an LED is on all the time.
"""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from ledfx.chips.chip import (
    Byte,
    Damage,
    GpioLine,
    InterruptRegisters,
    Port,
    PwmBank,
    Strap,
    Write,
    global_current_codes,
    put,
)
from ledfx.chips.engines import EngineTasks
from ledfx.chips.matrix import MatrixChip, matrix_outputs
from ledfx.chips.paged import WRITE_LOCK
from ledfx.errors import InputError

PRODUCT_ID = 0xFC  # Table 2
SCALING_PAGES, FUNCTION_PAGE = (2, 3), 4  # Table 3

INTERRUPTS = InterruptRegisters(
    mask_register=0xF0,
    mask_bits={"open": 0x01, "short": 0x02, "auto_clear": 0x10},  # Table 5
    status_register=0xF1,
    status_bits={"open": 0x01, "short": 0x02},  # Table 6
)

# Table 10
CONFIGURATION = 0x00
GLOBAL_CURRENT = 0x01
PULL_RESISTORS = 0x02
RESULTS = 0x03
PWM_FREQUENCY = 0x36
RESET, RESET_COMMAND = 0x3F, 0xAE

OSDE: dict[Damage, int] = {"open": 0b010, "short": 0b100}  # Table 11
RESISTORS_KOHM: dict[float, int] = {0: 0, 0.5: 1, 1: 2, 2: 3, 4: 4, 8: 5, 16: 6, 32: 7}  # Table 13
RESULT_BYTES = 5  # Table 14: for each SW line
PFS = {29_000: 0b0000, 3600: 0b0011, 1800: 0b0111, 900: 0b1011}  # Table 15
DETECTION_S = 0.005  # the datasheet gives no time; a scan takes 0.4 ms
SWITCHES, SOURCES = 9, 39


class IS31FL3741(MatrixChip, kw_only=True, frozen=True):
    addr: Strap | None = None
    resistor_kohm: Annotated[float, Meta(ge=2, le=1000)] = 10
    output_current: Byte | dict[str, Byte] = 255
    sw_lines: Annotated[int, Meta(ge=1, le=SWITCHES)] = SWITCHES
    high_logic_levels: bool = False
    intb: GpioLine | None = None
    package: Literal["QFN"] = "QFN"

    outputs = matrix_outputs(SWITCHES, SOURCES)
    output_summary = "SW1–SW9, CS1–CS39"
    qmk_driver = "IS31FL3741"
    switch_count = SWITCHES
    base_address = 0x30
    address_pins: ClassVar = {"addr": 1}
    pages = range(5)
    page_size = 180
    pwm_banks = (PwmBank(range(180), page=0), PwmBank(range(171), page=1))  # Table 7
    powers_on_blank = False  # a brown-out selects page 0, which then takes what was meant for another page
    pull_up_codes = pull_down_codes = RESISTORS_KOHM
    reset_register = (FUNCTION_PAGE, RESET)
    commands = frozenset({(FUNCTION_PAGE, RESET), (None, WRITE_LOCK)})
    signature_register = PRODUCT_ID
    finds_damage = True
    interrupts = INTERRUPTS
    package_c_per_w: ClassVar = {"QFN": 33.1}

    def __post_init__(self) -> None:
        super().__post_init__()
        self.per_output(self.output_current, 255)  # which checks the names

    @classmethod
    def dot(cls, output: int) -> int:
        sw, cs = cls.lines(output)
        return 30 * sw + cs if cs < 30 else 270 + 9 * sw + cs - 30  # Figure 8

    def check_output(self, output: int) -> None:
        if self.lines(output)[0] >= self.sw_lines:
            raise InputError(
                f"{self.outputs[output]} is not scanned, as chip {self.name} has sw_lines = {self.sw_lines}"
            )

    def full_ma(self, output: int) -> float:
        """Formulas 1 to 3. A single line is not scanned, so it is taken to be on all the time."""
        scaling = self.per_output(self.output_current, 255)[output]
        duty = 32 / 36 / self.sw_lines if self.sw_lines > 1 else 1
        return 383 / self.resistor_kohm * self.global_current / 256 * scaling / 256 * duty * 255 / 256

    def has_signature(self, value: int) -> bool:
        return value == self.address << 1

    def reset(self, port: Port) -> bool:
        if self.identify and not self.has_signature(port.read(PRODUCT_ID)[0]):
            return False
        port.write(put(RESET, RESET_COMMAND, page=FUNCTION_PAGE))
        return True

    def readings(self, port: Port) -> dict[str, int]:
        return {"id": port.read(PRODUCT_ID)[0]}

    def find_damage(self, port: Port, used: Sequence[int]) -> dict[Damage, list[int]]:
        """Tables 11 and 14. It judges only dots that it drives, so they glow at 1/255 of the global current."""
        driven = self._by_dot([255] * len(self.outputs), used)
        port.write(*self.pwm_writes(driven), *self._scale(driven), put(GLOBAL_CURRENT, 1, page=FUNCTION_PAGE))
        found = {}
        for damage, osde in OSDE.items():
            port.write(self._configuration(True), self._configuration(True, osde))
            port.sleep(DETECTION_S)
            results = port.read(RESULTS, SWITCHES * RESULT_BYTES, FUNCTION_PAGE)
            lines = zip(used, map(self.lines, used), strict=True)
            found[damage] = [output for output, (sw, cs) in lines if results[sw * RESULT_BYTES + cs // 8] >> cs % 8 & 1]
        return found

    def configure(self, used: Sequence[int], runs: EngineTasks = ()) -> list[Write]:
        pull_up, pull_down = self.pull_codes()
        scaling = self._by_dot(self.per_output(self.output_current, 255), used)
        return [*self._scale(scaling), put(PULL_RESISTORS, pull_down << 4 | pull_up, page=FUNCTION_PAGE)]  # Table 13

    def witness(self, used: Sequence[int]) -> Write | None:
        """The first scaling above 0. Set-up starts with it, and a loss of power clears it."""
        for _, data, page in self._scale(self._by_dot(self.per_output(self.output_current, 255), used)):
            for register, value in enumerate(data):
                if value:
                    return put(register, value, page=page)
        return None

    def dim(self, level: int, used: Sequence[int]) -> list[Write]:
        return [put(GLOBAL_CURRENT, global_current_codes(self.global_current)[level], page=FUNCTION_PAGE)]  # Table 12

    def power(self, on: bool, runs: EngineTasks = ()) -> list[Write]:
        return [self._configuration(on)]

    def _configuration(self, on: bool, osde: int = 0) -> Write:
        value = (SWITCHES - self.sw_lines) << 4 | self.high_logic_levels << 3 | osde | on  # Table 11
        return put(CONFIGURATION, value, page=FUNCTION_PAGE)

    def _by_dot(self, values: Sequence[int], used: Sequence[int]) -> bytes:
        """The used outputs' values in the order of their registers, and 0 for the rest."""
        dots = bytearray(len(self.outputs))
        for output in used:
            dots[self.dot(output)] = values[output]
        return bytes(dots)

    def _scale(self, dots: bytes) -> list[Write]:
        return [write._replace(page=page) for write, page in zip(self.pwm_writes(dots), SCALING_PAGES, strict=True)]


class IS31FL3741A(IS31FL3741, kw_only=True, frozen=True):
    pwm_hz: Literal[900, 1800, 3600, 29_000] = 29_000

    def configure(self, used: Sequence[int], runs: EngineTasks = ()) -> list[Write]:
        return [*super().configure(used), put(PWM_FREQUENCY, PFS[self.pwm_hz], page=FUNCTION_PAGE)]


PARTS = [IS31FL3741, IS31FL3741A]
