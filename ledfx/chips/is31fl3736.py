"""IS31FL3736: a 12 × 8 matrix with 8-bit PWM, at every second register of the 3733's map. Datasheet revision C."""

from typing import ClassVar, Literal

from ledfx.chips.is31fl373x import COMMON_RESISTORS_KOHM, DOTS, MatrixChip, matrix_outputs


class IS31FL3736(MatrixChip, kw_only=True, frozen=True):
    package: Literal["QFN"] = "QFN"

    outputs = matrix_outputs(8)
    output_summary = "SW1–SW12, CS1–CS8"
    pwm_block = range(DOTS - 1)  # Table 10. The odd registers are unused, and harmless to pass through.
    pull_up_codes = pull_down_codes = COMMON_RESISTORS_KOHM | {0.5: 1, 1: 2, 2: 3}  # Tables 19 and 20
    package_c_per_w: ClassVar = {"QFN": 24.96}


PARTS = [IS31FL3736]
