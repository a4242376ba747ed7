"""IS31FL3238: 18 outputs of 8 to 16 bits. Table and formula numbers are those of datasheet Rev. A.

Where the datasheet contradicts itself the twin follows the prose: DCPWM = 000 is normal PWM, and scaling acts at once.
Set `scaling_waits_for_update` for Table 2's reading. Thermal roll-off is one step, at the temperature point.
"""

import numpy as np

from ledfx.devices.i2c.emulator.twin import OutputState, Twin, numbered_outputs, view

# Table 2
CONTROL = 0x00
PWM = range(0x01, 0x49)
UPDATE = 0x49
SCALING = range(0x4A, 0x6E)
GLOBAL_CURRENT = 0x6E
PHASE = 0x70
DETECT = 0x71
OPEN_SHORT = range(0x72, 0x77)
TEMPERATURE = 0x77
SPREAD_SPECTRUM = 0x78
RESET = 0x7F

SSD, PMS, OSC = 0x01, 0x06, 0x70  # Table 3
BITS = (8, 10, 12, 16)  # Table 3, by PMS
SLOWEST_OSC = (0b111, 0b101, 0b011, 0b001)  # Table 4, by PMS: slower ones are "NA"
DETECT_SHORT, DETECT_OPEN = 0b10, 0b11  # Table 10
TROF, T_FLAG, TS = 0xC0, 0x10, 0x03  # Table 12
ROLL_OFF = (1.0, 0.75, 0.55, 0.30)  # Table 12, by TROF
TEMPERATURE_POINTS_C = (140, 120, 100, 90)  # Table 12, by TS
DCPWM = np.repeat([0x20, 0x40, 0x80], 6)  # Table 13: each output's bit
THERMAL_SHUTDOWN_C, HYSTERESIS_C = 165, 20  # Electrical characteristics

WRITABLE = {
    CONTROL: OSC | PMS | SSD,
    **dict.fromkeys([*PWM, UPDATE, *SCALING, GLOBAL_CURRENT, *OPEN_SHORT, SPREAD_SPECTRUM, RESET], 0xFF),
    PHASE: 0xBF,  # Table 9
    DETECT: 0x03,
    TEMPERATURE: TROF | TS,
}
READABLE = WRITABLE.keys() - {UPDATE, RESET}


class IS31FL3238(Twin):
    part = "IS31FL3238"
    outputs = numbered_outputs(18)
    typical_resistor_kohm = 6.8
    scaling_waits_for_update = False
    _writable = WRITABLE
    _pwm_registers = PWM
    _temperature_c = 25.0
    _overheated = False

    @property
    def temperature_c(self) -> float:
        """The die's temperature. Set it to heat the chip."""
        return self._temperature_c

    @temperature_c.setter
    def temperature_c(self, value: float) -> None:
        self._temperature_c = value
        self._overheated = value >= THERMAL_SHUTDOWN_C - HYSTERESIS_C * self._overheated

    def power_on(self) -> None:
        super().power_on()
        self._temperature_sampled = False
        self._update()

    @property
    def _awake(self) -> bool:
        return bool(self._registers[CONTROL] & SSD)

    @property
    def _bits(self) -> int:
        return BITS[(self._registers[CONTROL] & PMS) >> 1]

    @property
    def _hot(self) -> bool:
        return self.temperature_c > TEMPERATURE_POINTS_C[self._registers[TEMPERATURE] & TS]

    def _written(self, register: int, value: int, before: int) -> None:
        if register == CONTROL and (value & OSC) >> 4 > SLOWEST_OSC[(value & PMS) >> 1]:
            self._breach(f"oscillator {(value & OSC) >> 4:03b} is not available at {self._bits} bits")
        elif register == UPDATE and self._is_magic(register, value, 0x00) and self._awake:
            self._update()
        elif register == DETECT and value != before and value in (DETECT_SHORT, DETECT_OPEN):
            self._detect(value, before)
        elif register == TEMPERATURE:
            self._registers[TEMPERATURE] |= T_FLAG * self._hot
            self._temperature_sampled = True
        elif register == RESET and self._is_magic(register, value, 0x00):
            self.power_on()

    def _read_register(self, register: int) -> int:
        if register not in READABLE:
            return super()._read_register(register)
        if register == TEMPERATURE:
            if not self._temperature_sampled:
                self._breach("77h must be written again before each read")
            self._temperature_sampled = False
        return self._registers[register]

    def _update(self) -> None:
        self._pwm = view(self._registers, PWM).view("<u2").reshape(-1, 2).copy()  # Table 6: A and B of each output
        self._scaling = view(self._registers, SCALING).copy()
        if self._bits > 8 and int(self._pwm.max()) >> self._bits:  # only at 8 bits is the excess said to be ignored
            self._breach(f"a PWM value has more than {self._bits} bits")

    def _detect(self, kind: int, before: int) -> None:
        if before:
            self._breach("open/short detection must start from OSDE = 00")
        elif self._registers[GLOBAL_CURRENT] != 1 or not self._awake:
            self._breach("open/short detection needs GCC = 01h and SSD = 1")
        else:
            bits = np.zeros(8 * len(OPEN_SHORT), np.bool_)
            faulty = self.open_outputs if kind == DETECT_OPEN else self.short_outputs
            bits[: 2 * len(self.outputs) : 2] = self._flags(faulty)  # Table 11: the even one of two bits
            view(self._registers, OPEN_SHORT)[:] = np.packbits(bits, bitorder="little")

    def _drive(self, peak: bool) -> OutputState:
        registers, steps = self._registers, 1 << self._bits
        codes = np.where(registers[SPREAD_SPECTRUM] & DCPWM, steps, (self._pwm & (steps - 1)).mean(axis=1))
        scaling = self._scaling if self.scaling_waits_for_update else view(registers, SCALING)
        max_ma = 2 * 81.28 * 0.945 * (self.resistor_kohm + 283) / (self.resistor_kohm * 283)  # Formula 6
        if self._hot:
            max_ma *= ROLL_OFF[registers[TEMPERATURE] >> 6]
        out_ma = max_ma * registers[GLOBAL_CURRENT] / 256 * scaling.reshape(-1, 2).mean(axis=1) / 256  # Formula 1
        if not self._awake or self._overheated:
            codes = np.zeros_like(codes)
        return OutputState(codes, out_ma / steps)  # Formula 2
