"""IS31FL3737 and IS31FL3737B: a 12 × 12 matrix with 8-bit PWM, in the 3733's map. Datasheet revisions A and B.

Assumed, and unconfirmed on silicon:

- A burst through the unused registers between the rows is harmless.
- The 3737B's pull-down code 100 is 68 kΩ, as printed, where related chips have 4 kΩ.
"""

from typing import ClassVar, Literal

from ledfx.chips.chip import PwmBank, Strap
from ledfx.chips.is31fl373x import B_PWM_CODES, COMMON_RESISTORS_KOHM, PWM_PAGE, SWITCHES, IS31FL373x
from ledfx.chips.matrix import matrix_outputs


class IS31FL3737(IS31FL373x, kw_only=True, frozen=True):
    addr: Strap | None = None
    package: Literal["QFN"] = "QFN"

    outputs = matrix_outputs(SWITCHES, 12)
    output_summary = "SW1–SW12, CS1–CS12"
    qmk_driver = "IS31FL3737"
    address_pins: ClassVar = {"addr": 5}  # Table 1
    pwm_banks = (PwmBank(range(0xBE), PWM_PAGE),)  # Table 10
    pull_up_codes = pull_down_codes = COMMON_RESISTORS_KOHM | {0.5: 1, 1: 2, 2: 3}  # Tables 19 and 20
    package_c_per_w: ClassVar = {"QFN": 24.96}

    @classmethod
    def dot(cls, output: int) -> int:
        half_row, place = divmod(output, 6)  # Figure 9: two registers are unused after every six
        return 8 * half_row + place


class IS31FL3737B(IS31FL3737, kw_only=True, frozen=True):
    pwm_hz: Literal[1050, 2100, 4200, 8400, 26_700] = 8400

    pull_up_codes = COMMON_RESISTORS_KOHM | {0.5: 1, 3: 3}  # Table 19
    pull_down_codes: ClassVar = {0: 0, 0.5: 1, 3: 3, 68: 4, 8: 5, 16: 6, 32: 7}  # Table 20
    package_c_per_w: ClassVar = {"QFN": 31}

    @property
    def pwm_code(self) -> int:
        return B_PWM_CODES[self.pwm_hz]


PARTS = [IS31FL3737, IS31FL3737B]
