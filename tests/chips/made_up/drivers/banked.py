"""A chip that nobody makes, with PWM on two pages, spaced addresses, and no reset."""

from typing import ClassVar

from ledfx.chips.chip import PwmBank, Strap, global_current_codes, global_current_levels, numbered_outputs, put
from ledfx.chips.paged import LockedChip

CONTROL_PAGE = 4


class BANKED2(LockedChip, kw_only=True, frozen=True):
    addr: Strap | None = None

    outputs = numbered_outputs(22)
    output_summary = "OUT1–OUT22"
    base_address = 0x20
    address_pins: ClassVar = {"addr": 5}
    pages = (0, 1, CONTROL_PAGE)
    page_size = 0x20
    pwm_banks = (PwmBank(range(4, 14), 0), PwmBank(range(12), 1))
    powers_on_blank = False
    package_c_per_w: ClassVar = {"QFN": 30}

    def pwm_places(self, output):
        return [(output, 0)]

    def full_ma(self, output):
        return 10

    def levels(self):
        return global_current_levels(255)

    def reset(self, port):
        port.write(*self.power(False))
        return True

    def configure(self, used, runs=()):
        return [put(2, 0, page=CONTROL_PAGE)]

    def dim(self, level, used):
        return [put(1, global_current_codes(255)[level], page=CONTROL_PAGE)]

    def power(self, on, runs=()):
        return [put(0, on, page=CONTROL_PAGE)]


PARTS = [BANKED2]
