"""IS31FL3236: 36 outputs of 8 bits, write-only. Table and formula numbers are those of datasheet Rev. G."""

import numpy as np

from ledfx.devices.i2c.emulator.twin import OutputState, Twin, numbered_outputs, view

# Table 2
SHUTDOWN = 0x00
PWM = range(0x01, 0x25)
UPDATE = 0x25
LED_CONTROL = range(0x26, 0x4A)
GLOBAL_CONTROL = 0x4A
RESET = 0x4F

SSD = 0x01  # Table 3
OUT, SL = 0x01, 0x06  # Table 5
G_EN = 0x01  # Table 6: set, it turns every LED off

WRITABLE = {
    SHUTDOWN: SSD,
    **dict.fromkeys(PWM, 0xFF),
    UPDATE: 0xFF,
    **dict.fromkeys(LED_CONTROL, SL | OUT),
    GLOBAL_CONTROL: G_EN,
    RESET: 0xFF,
}


class IS31FL3236(Twin):
    part = "IS31FL3236"
    outputs = numbered_outputs(36)
    readable = False
    typical_resistor_kohm = 3.3
    _writable = WRITABLE
    _pwm_registers = PWM

    def power_on(self) -> None:
        super().power_on()
        self._update()

    def _written(self, register: int, value: int, before: int) -> None:
        if register == UPDATE and self._is_magic(register, value, 0x00):
            self._update()
        elif register == RESET and self._is_magic(register, value, 0x00):
            self.power_on()

    def _update(self) -> None:
        self._pwm = view(self._registers, PWM).astype(np.float64)
        self._control = view(self._registers, LED_CONTROL).copy()

    def _drive(self, peak: bool) -> OutputState:
        awake = self._registers[SHUTDOWN] & SSD and not self._registers[GLOBAL_CONTROL] & G_EN
        max_ma = 58.5 * 1.3 / self.resistor_kohm  # Formula 2
        divisor = ((self._control & SL) >> 1) + 1.0  # Table 5
        return OutputState(self._pwm * (self._control & OUT) * awake, max_ma / divisor / 256)  # Formula 1
