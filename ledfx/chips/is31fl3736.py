"""IS31FL3736: a 12 × 8 matrix with 8-bit PWM, at every second register of the 3733's map. Datasheet revision C.

Assumed, and unconfirmed on silicon:

- Writing 01h to FDh selects the PWM page, and a burst through the odd registers is harmless.
"""

from typing import ClassVar, Literal

from ledfx.chips.chip import PwmBank, Strap
from ledfx.chips.is31fl373x import COMMON_RESISTORS_KOHM, DOTS, PWM_PAGE, SWITCHES, IS31FL373x
from ledfx.chips.matrix import matrix_outputs


class IS31FL3736(IS31FL373x, kw_only=True, frozen=True):
    addr1: Strap | None = None
    addr2: Strap | None = None
    package: Literal["QFN"] = "QFN"

    outputs = matrix_outputs(SWITCHES, 8)
    output_summary = "SW1–SW12, CS1–CS8"
    address_pins: ClassVar = {"addr1": 1, "addr2": 4}
    pwm_banks = (PwmBank(range(DOTS - 1), PWM_PAGE),)  # Table 10. The odd registers are harmless to pass through.
    pull_up_codes = pull_down_codes = COMMON_RESISTORS_KOHM | {0.5: 1, 1: 2, 2: 3}  # Tables 19 and 20
    qmk_driver = "IS31FL3736"
    package_c_per_w: ClassVar = {"QFN": 24.96}

    @classmethod
    def dot(cls, output: int) -> int:
        return 2 * output  # Figure 9


PARTS = [IS31FL3736]
