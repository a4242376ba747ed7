"""IS31FL3731: 144 charlieplexed dots, by datasheet Rev. D. Of its modes, only picture mode is modelled.

FDh reads back the selected page. The datasheet says "all registers can be read", and no more.
"""

import random
from typing import ClassVar

import numpy as np

from ledfx.devices.i2c.emulator.paged import COMMAND, PagedTwin
from ledfx.devices.i2c.emulator.twin import Flags, OutputState, view

FRAME_PAGES, FUNCTION_PAGE = range(8), 0x0B  # Table 2

# Table 3
LED_CONTROL, BLINK_CONTROL, PWM = range(0x12), range(0x12, 0x24), range(0x24, 0xB4)
CONFIGURATION, PICTURE_DISPLAY, DISPLAY_OPTION, FRAME_STATE, SHUTDOWN = 0x00, 0x01, 0x05, 0x07, 0x0A
FUNCTION_BITS = (0x1F, 0x07, 0x77, 0x3F, 0xFF, 0x2F, 0x01, 0x00, 0x77, 0x17, 0x01, 0x1F, 0xFF)  # Tables 8 to 19

MODE = 0x18  # Table 8
IC, BE, BLINK_PERIOD = 0x20, 0x08, 0x07  # Table 12
BLINK_STEP_S = 0.27


class IS31FL3731(PagedTwin):
    part = "IS31FL3731"
    outputs = tuple(f"C{row}_{column}" for row in range(1, 10) for column in range(1, 17))
    typical_resistor_kohm = 20.0
    _has_lock = False
    _writable_by_page: ClassVar = {
        **dict.fromkeys(FRAME_PAGES, dict.fromkeys(range(PWM.stop), 0xFF)),
        FUNCTION_PAGE: dict(enumerate(FUNCTION_BITS)),
    }
    _pwm_by_page: ClassVar = dict.fromkeys(FRAME_PAGES, PWM)

    def power_on(self) -> None:
        super().power_on()
        self._functions = self._pages[FUNCTION_PAGE]
        junk = random.Random(self.address)  # Note 6
        for page in FRAME_PAGES:
            self._pages[page][: PWM.stop] = junk.randbytes(PWM.stop)

    def _read_register(self, register: int) -> int:
        if register == COMMAND:
            return self._page
        if register not in self._writable:
            return super()._read_register(register)
        if self._page != FUNCTION_PAGE and self._functions[SHUTDOWN]:
            return 0  # a frame can be read only in software shutdown
        shows_frame = (self._page, register) == (FUNCTION_PAGE, FRAME_STATE)
        return self._registers[PICTURE_DISPLAY if shows_frame else register]

    def _written(self, register: int, value: int, before: int) -> None:
        """Every register acts as it is stored."""

    def _drive(self, peak: bool) -> OutputState:
        frame, options = self._pages[self._functions[PICTURE_DISPLAY]], self._functions[DISPLAY_OPTION]
        lit = _bits(frame, LED_CONTROL) & bool(self._functions[SHUTDOWN] and not self._functions[CONFIGURATION] & MODE)
        period_s = (options & BLINK_PERIOD) * BLINK_STEP_S
        if options & BE and period_s and not peak and self._clock() % period_s >= period_s / 2:
            lit &= ~_bits(frame, BLINK_CONTROL)
        codes = view(self._pages[0] if options & IC else frame, PWM).astype(np.float64)
        return OutputState(codes * lit, 64.7 / self.resistor_kohm / 256)  # Formula 1


def _bits(frame: bytearray, span: range) -> Flags:
    return np.unpackbits(view(frame, span), bitorder="little").view(np.bool_)
