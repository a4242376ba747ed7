"""IS31FL3733A: a 12 × 16 matrix with 8-bit PWM. Datasheet revision B. The 3733 and 3733B have the same map.

Assumed, and unconfirmed on silicon:

- The 3733 has the 3733A's registers, except for the PWM rate and some resistors.
"""

from typing import ClassVar, Literal

from ledfx.chips.chip import PwmBank, Strap
from ledfx.chips.is31fl373x import B_PWM_CODES, COMMON_RESISTORS_KOHM, DOTS, PWM_PAGE, SWITCHES, IS31FL373x
from ledfx.chips.matrix import matrix_outputs


class IS31FL3733(IS31FL373x, kw_only=True, frozen=True):
    addr1: Strap | None = None
    addr2: Strap | None = None
    package: Literal["QFN", "eTQFP"] = "eTQFP"

    outputs = matrix_outputs(SWITCHES, 16)
    output_summary = "SW1–SW12, CS1–CS16"
    address_pins: ClassVar = {"addr1": 1, "addr2": 4}
    pwm_banks = (PwmBank(range(DOTS), PWM_PAGE),)
    qmk_driver = "IS31FL3733"
    package_c_per_w: ClassVar = {"QFN": 37.5, "eTQFP": 39}

    @classmethod
    def dot(cls, output: int) -> int:
        return output  # Figure 9


class IS31FL3733A(IS31FL3733, kw_only=True, frozen=True):
    pwm_hz: Literal[7400, 25_000] = 7400

    pull_up_codes = COMMON_RESISTORS_KOHM | {3: 3}  # Table 19
    pull_down_codes = COMMON_RESISTORS_KOHM | {0.5: 1, 3: 3}  # Table 20

    @property
    def pwm_code(self) -> int:
        return 0b010 if self.pwm_hz == 25_000 else 0  # Table 13: its PFS is the middle bit of three


class IS31FL3733B(IS31FL3733, kw_only=True, frozen=True):
    pwm_hz: Literal[1050, 2100, 4200, 8400, 26_700] = 8400

    pull_up_codes = COMMON_RESISTORS_KOHM | {0.5: 1, 3: 3}  # Table 19 of its own datasheet, revision E
    # Table 20. It has 68 kΩ where the others have 4, and a layout that asks for 4 gets that code.
    pull_down_codes = COMMON_RESISTORS_KOHM | {0.5: 1, 3: 3, 68: 4}

    @property
    def pwm_code(self) -> int:
        return B_PWM_CODES[self.pwm_hz]


PARTS = [IS31FL3733, IS31FL3733A, IS31FL3733B]
