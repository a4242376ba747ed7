"""IS31FL3741A: 9 × 39 dots, by datasheet Rev. C. The IS31FL3741 has its map without the PWM frequency register.

Detection ends as soon as it starts, and judges only the dots that carry current.
"""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.emulator import interrupts
from ledfx.devices.i2c.emulator.paged import PagedTwin
from ledfx.devices.i2c.emulator.twin import OutputState, view

INTERRUPT_MASK, INTERRUPT_STATUS, PRODUCT_ID = 0xF0, 0xF1, 0xFC  # Table 2
PWM_PAGES, SCALING_PAGES, FUNCTION_PAGE = (0, 1), (2, 3), 4  # Table 3
IAC, IS, IO = 0x10, 0x02, 0x01  # Table 5
PAGE_DOTS = (range(0xB4), range(0xAB))  # Table 7: on the first and the second page of a pair

# Table 10
CONFIGURATION, GLOBAL_CURRENT, PULL_RESISTORS = 0x00, 0x01, 0x02
RESULTS = range(0x03, 0x30)
PWM_FREQUENCY, RESET = 0x36, 0x3F

OSDE, OPEN_DETECTION, SSD = 0x06, 0x02, 0x01  # Table 11
NO_SCAN = 0b1000  # Table 11: SWS
PFS_CODES = (0b0000, 0b0011, 0b0111, 0b1011)  # Table 15

PLACES = np.hstack([np.arange(270).reshape(9, 30), np.arange(270, 351).reshape(9, 9)]).ravel()
"""Figures 8 and 9: each output's register, counted on through both pages of a pair."""


def _writable_by_page(*more_functions: tuple[int, int]) -> dict[int, dict[int, int]]:
    dots = {page: dict.fromkeys(PAGE_DOTS[page % 2], 0xFF) for page in PWM_PAGES + SCALING_PAGES}
    functions = {CONFIGURATION: 0xFF, GLOBAL_CURRENT: 0xFF, PULL_RESISTORS: 0x77, RESET: 0xFF}
    return dots | {FUNCTION_PAGE: functions | dict(more_functions)}


class IS31FL3741(PagedTwin):
    part = "IS31FL3741"
    outputs = tuple(f"SW{sw}_CS{cs}" for sw in range(1, 10) for cs in range(1, 40))
    typical_resistor_kohm = 10.0
    _writable_by_page = _writable_by_page()
    _pwm_by_page: ClassVar = {page: PAGE_DOTS[page % 2] for page in PWM_PAGES + SCALING_PAGES}

    def power_on(self) -> None:
        super().power_on()
        self._page_chosen = True  # Table 3: it starts on page 0
        self._functions = self._pages[FUNCTION_PAGE]
        self._functions[PULL_RESISTORS] = 0x55
        self._interrupts = interrupts.InterruptPin()

    @property
    def interrupt(self) -> bool:
        self._interrupts.advance(self._clock())
        return bool(self._interrupts.status)

    def _write_register(self, register: int, value: int) -> None:
        if register == INTERRUPT_MASK:
            self._interrupts.advance(self._clock())
            mask = self._defined_bits(register, value, IAC | IS | IO)
            self._interrupts.mask = mask & (IS | IO) | (interrupts.IAC if mask & IAC else 0)
        else:
            super()._write_register(register, value)

    def _read_register(self, register: int) -> int:
        if register == PRODUCT_ID:
            return self.address << 1
        if register == INTERRUPT_STATUS:
            self._interrupts.advance(self._clock())
            status, self._interrupts.status = self._interrupts.status, 0
            return status
        if self._page != FUNCTION_PAGE:
            readable = register in self._writable
        else:
            readable = register in RESULTS or (register in self._writable and register != RESET)
        return self._registers[register] if readable else super()._read_register(register)

    def _written(self, register: int, value: int, before: int) -> None:
        if self._page != FUNCTION_PAGE:
            return
        if register == RESET and self._is_magic(register, value, 0xAE):
            self.power_on()
        elif register == CONFIGURATION and value & OSDE and not before & OSDE:
            self._detect(open_leds=bool(value & OPEN_DETECTION))
        elif register == PWM_FREQUENCY and value not in PFS_CODES:
            self._breach(f"{self._name(register)} <- {value:02X}h sets a PFS that Table 15 lacks")

    def _detect(self, open_leds: bool) -> None:
        if self._functions[GLOBAL_CURRENT] != 1 or not self._functions[CONFIGURATION] & SSD:
            self._breach("open/short detection needs GCC = 01h and SSD = 1")
        codes, ma_per_code = self._drive(peak=False)
        faulty = self._flags(self.open_outputs if open_leds else self.short_outputs) & (codes * ma_per_code > 0)
        view(self._functions, RESULTS)[:] = np.packbits(faulty.reshape(9, 39), 1, "little").ravel()  # Table 14
        if faulty.any():
            self._interrupts.due_s[interrupts.OPEN if open_leds else interrupts.SHORT] = self._clock()

    def _dots(self, pages: tuple[int, int]) -> NDArray[np.float64]:
        both = [view(self._pages[page], dots) for page, dots in zip(pages, PAGE_DOTS, strict=True)]
        return np.concatenate(both)[PLACES].astype(np.float64)

    def _drive(self, peak: bool) -> OutputState:
        sws = self._functions[CONFIGURATION] >> 4
        lines = 9 - sws if sws <= NO_SCAN else 9
        duty = 1 if sws == NO_SCAN else 32 / (32 + 2 + 2) / lines  # Formula 2
        codes = self._dots(PWM_PAGES)
        codes[39 * lines if self._functions[CONFIGURATION] & SSD else 0 :] = 0
        out_ma = 383 / self.resistor_kohm * self._functions[GLOBAL_CURRENT] / 256 * self._dots(SCALING_PAGES) / 256
        return OutputState(codes, out_ma * duty / 256)  # Formulas 3 and 1


class IS31FL3741A(IS31FL3741):
    part = "IS31FL3741A"
    _writable_by_page = _writable_by_page((PWM_FREQUENCY, 0x0F))
