"""What the IS31FL3733A and IS31FL3736 share. Their datasheets number their tables and formulas alike.

The missing Figure 16 is taken as: write 02h–0Dh, clear B_EN, set B_EN, write 0Eh. That counts as one engine start.
A breathing dot ignores its PWM value and goes from off to full. The engines' time runs on through a shutdown.
"""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.emulator import interrupts
from ledfx.devices.i2c.emulator.breath import BreathEngine, unavailable
from ledfx.devices.i2c.emulator.paged import PagedTwin
from ledfx.devices.i2c.emulator.twin import Flags, OutputState, Sync, view

# Register definition 1: reached from every page
INTERRUPT_MASK, INTERRUPT_STATUS = 0xF0, 0xF1
LED_PAGE, PWM_PAGE, MODE_PAGE, FUNCTION_PAGE = range(4)  # Table 2

ON_OFF, OPEN, SHORT = range(0x18), range(0x18, 0x30), range(0x30, 0x48)  # Table 6
DOTS = range(0xC0)  # Tables 10 and 11

# Table 12
CONFIGURATION = 0x00
GLOBAL_CURRENT = 0x01
BREATH_CONTROL = range(0x02, 0x0E)
TIME_UPDATE = 0x0E
PULL_UP, PULL_DOWN = 0x0F, 0x10
RESET = 0x11

SYNC, OSD, B_EN, SSD = 0xC0, 0x04, 0x02, 0x01  # Table 13
SYNC_ROLES: tuple[Sync, ...] = (None, "master", "slave", None)
SCAN_DUTY = 1 / 12.75  # Formula 2
DETECTION_S = 0.003264 - 1e-9  # two scans, less a margin for a clock's rounding


def dot_names(cs_count: int) -> tuple[str, ...]:
    return tuple(f"SW{sw}_CS{cs}" for sw in range(1, 13) for cs in range(1, cs_count + 1))


def writable_by_page(on_off_bits: int, configuration_bits: int) -> dict[int, dict[int, int]]:
    functions = {
        CONFIGURATION: configuration_bits,
        GLOBAL_CURRENT: 0xFF,
        **dict(zip(BREATH_CONTROL, (0xFE, 0xFE, 0xFF, 0xFF) * 3, strict=True)),  # Tables 15 to 18
        TIME_UPDATE: 0xFF,
        PULL_UP: 0x07,  # Table 19
        PULL_DOWN: 0x07,  # Table 20
    }
    return {
        LED_PAGE: dict.fromkeys(ON_OFF, on_off_bits),
        PWM_PAGE: dict.fromkeys(DOTS, 0xFF),
        MODE_PAGE: dict.fromkeys(DOTS, 0x03),
        FUNCTION_PAGE: functions,
    }


class MatrixTwin(PagedTwin):
    typical_resistor_kohm = 20.0
    _places: ClassVar[NDArray[np.intp]]  # of each output: its register on pages 1 and 2, and its bit on page 0
    _pwm_by_page: ClassVar = {PWM_PAGE: DOTS}

    def power_on(self) -> None:
        super().power_on()
        self._functions = self._pages[FUNCTION_PAGE]
        self._awaiting_time_update = False
        self._interrupts = interrupts.InterruptPin()
        self._started_s, self._started_tick_s = 0.0, self._tick_s
        self._detection_ends_s: float | None = None
        self._latch_times()

    def self_running(self) -> Flags:
        lit: Flags = self._lit() & (self._dots(MODE_PAGE) > 0) & bool(self._functions[CONFIGURATION] & B_EN)
        return lit

    @property
    def sync(self) -> Sync:
        return SYNC_ROLES[self._functions[CONFIGURATION] >> 6]

    @property
    def interrupt(self) -> bool:
        self._advance()
        return bool(self._interrupts.status)

    @property
    def _tick_s(self) -> float:
        return 0.21  # Tables 15 and 16

    def _write_register(self, register: int, value: int) -> None:
        self._advance()
        if register == INTERRUPT_MASK:
            self._interrupts.mask = self._defined_bits(register, value, 0x0F)
        else:
            super()._write_register(register, value)

    def _read_register(self, register: int) -> int:
        self._advance()
        if register == INTERRUPT_STATUS:
            status, self._interrupts.status = self._interrupts.status, 0
            return status
        if self._page == FUNCTION_PAGE and register == RESET:
            self.power_on()
            return 0
        if self._page == LED_PAGE and (register in OPEN or register in SHORT):
            self._require_page(register)
            if self._detection_ends_s is not None:
                self._breach(f"{self._name(register)} was read under 3.264 ms after detection began")
            return self._registers[register]
        return super()._read_register(register)

    def _written(self, register: int, value: int, before: int) -> None:
        if self._page != FUNCTION_PAGE:
            return
        if register == CONFIGURATION:
            self._configure(value, before)
        elif register in BREATH_CONTROL:
            self._awaiting_time_update = False
            if field := unavailable((register - BREATH_CONTROL.start) % 4, value):
                self._breach(f"{self._name(register)} <- {value:02X}h sets an unavailable {field}")
        elif register == TIME_UPDATE and self._is_magic(register, value, 0x00):
            self._update_times()
        if self._detection_ends_s is not None and (
            self._functions[GLOBAL_CURRENT] != 1 or not self._functions[CONFIGURATION] & SSD
        ):
            self._breach("open/short detection needs GCC = 01h and SSD = 1 for 3.264 ms")
            self._detection_ends_s = None

    def _configure(self, value: int, before: int) -> None:
        if value & ~before & OSD:
            self._detection_ends_s = self._clock() + DETECTION_S
        if value & ~before & B_EN:
            self._awaiting_time_update = True
            self.engine_starts += 1
            self._start_engines()
        elif not value & B_EN:
            for event in interrupts.BREATH_FINISHED:
                self._interrupts.due_s.pop(event, None)

    def _update_times(self) -> None:
        self._latch_times()
        if self._functions[CONFIGURATION] & B_EN:
            if not self._awaiting_time_update:
                self._breach("Figure 16's order is: write 02h–0Dh, clear B_EN, set B_EN, write 0Eh")
                self.engine_starts += 1
            self._start_engines()
        self._awaiting_time_update = False

    def _latch_times(self) -> None:
        self._breaths = [BreathEngine.decode(self._functions[first : first + 4]) for first in BREATH_CONTROL[::4]]

    def _start_engines(self) -> None:
        self._started_s, self._started_tick_s = self._clock(), self._tick_s
        for event, breath in zip(interrupts.BREATH_FINISHED, self._breaths, strict=True):
            self._interrupts.due_s[event] = self._started_s + breath.length * self._started_tick_s

    def _advance(self) -> None:
        """Let what was due by now happen."""
        now_s = self._clock()
        if self._detection_ends_s is not None and now_s >= self._detection_ends_s:
            for results, faulty, event in (
                (OPEN, self.open_outputs, interrupts.OPEN),
                (SHORT, self.short_outputs, interrupts.SHORT),
            ):
                if self._store_faults(results, self._flags(faulty)):
                    self._interrupts.due_s[event] = self._detection_ends_s
            self._detection_ends_s = None
        self._interrupts.advance(now_s)

    def _store_faults(self, results: range, faulty: Flags) -> bool:
        """Say whether a fault was found. A dot that is switched off keeps its old result; one at PWM 0 shows none."""
        faulty = faulty & (self._dots(PWM_PAGE) > 0)
        bits, lit = self._bits(results), self._lit()
        bits[self._places[lit]] = faulty[lit]
        view(self._pages[LED_PAGE], results)[:] = np.packbits(bits, bitorder="little")
        return bool(faulty[lit].any())

    def _bits(self, span: range) -> Flags:
        return np.unpackbits(view(self._pages[LED_PAGE], span), bitorder="little").view(np.bool_)

    def _dots(self, page: int) -> NDArray[np.uint8]:
        return view(self._pages[page], DOTS)[self._places]

    def _lit(self) -> Flags:
        return self._bits(ON_OFF)[self._places] & bool(self._functions[CONFIGURATION] & SSD)

    def _drive(self, peak: bool) -> OutputState:
        codes = self._dots(PWM_PAGE).astype(np.float64)
        if self._functions[CONFIGURATION] & B_EN:
            ticks = max(self._clock() - self._started_s, 0) / self._started_tick_s
            levels = np.array([0, *(1 if peak else breath.level(ticks) for breath in self._breaths)], np.float64)
            modes = self._dots(MODE_PAGE)
            codes = np.where(modes, 255 * levels[modes], codes)
        out_ma = 840 / self.resistor_kohm * self._functions[GLOBAL_CURRENT] / 256  # Formula 3
        return OutputState(codes * self._lit(), out_ma * SCAN_DUTY / 256)  # Formula 1
