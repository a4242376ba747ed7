"""IS31FL3737 and IS31FL3737B: 12 × 12 dots, by datasheets Rev. A and Rev. B, in the IS31FL3733's map."""

import numpy as np

from ledfx.devices.i2c.emulator.is31fl373x import (
    B_EN,
    CONFIGURATION,
    FUNCTION_PAGE,
    OSD,
    SSD,
    SYNC,
    MatrixTwin,
    dot_names,
    writable_by_page,
)

PFS = 0x38  # Table 13
TICK_S = {0x00: 0.21, 0x08: 0.42, 0x10: 0.07, 0x18: 0.84, 0x20: 1.68}  # Table 15, by PFS
CS_REGISTERS = (0x0, 0x1, 0x2, 0x3, 0x4, 0x5, 0x8, 0x9, 0xA, 0xB, 0xC, 0xD)  # Figure 9


class IS31FL3737(MatrixTwin):
    part = "IS31FL3737"
    outputs = dot_names(12)
    _places = np.add.outer(np.arange(0, 0xC0, 0x10), CS_REGISTERS).ravel()
    _writable_by_page = writable_by_page(on_off_bits=0x3F, configuration_bits=SYNC | OSD | B_EN | SSD)  # Tables 7, 13


class IS31FL3737B(IS31FL3737):
    part = "IS31FL3737B"
    _writable_by_page = writable_by_page(on_off_bits=0x3F, configuration_bits=SYNC | PFS | OSD | B_EN | SSD)

    @property
    def _tick_s(self) -> float:
        return TICK_S.get(self._functions[CONFIGURATION] & PFS, TICK_S[0])

    def _written(self, register: int, value: int, before: int) -> None:
        if (self._page, register) == (FUNCTION_PAGE, CONFIGURATION) and value & PFS not in TICK_S:
            self._breach(f"{self._name(register)} <- {value:02X}h sets a PFS that Table 13 lacks")
        super()._written(register, value, before)
