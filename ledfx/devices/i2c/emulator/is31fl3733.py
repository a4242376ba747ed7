"""IS31FL3733A: 12 × 16 dots, by datasheet Rev. B. The IS31FL3733 has no PFS bit, and the B (Rev. E) has three."""

import numpy as np

from ledfx.devices.i2c.emulator.is31fl373x import (
    B_EN,
    CONFIGURATION,
    OSD,
    SSD,
    SYNC,
    MatrixTwin,
    dot_names,
    writable_by_page,
)
from ledfx.devices.i2c.emulator.is31fl3737 import PFS as B_PFS
from ledfx.devices.i2c.emulator.is31fl3737 import TICK_S

PFS = 0x10  # Table 13


class IS31FL3733(MatrixTwin):
    part = "IS31FL3733"
    outputs = dot_names(16)
    _places = np.arange(192)
    _writable_by_page = writable_by_page(on_off_bits=0xFF, configuration_bits=SYNC | OSD | B_EN | SSD)


class IS31FL3733B(IS31FL3733):
    part = "IS31FL3733B"
    _writable_by_page = writable_by_page(on_off_bits=0xFF, configuration_bits=SYNC | B_PFS | OSD | B_EN | SSD)

    @property
    def _tick_s(self) -> float:
        return TICK_S[self._functions[CONFIGURATION] & B_PFS]


class IS31FL3733A(IS31FL3733):
    part = "IS31FL3733A"
    _writable_by_page = writable_by_page(on_off_bits=0xFF, configuration_bits=SYNC | PFS | OSD | B_EN | SSD)

    @property
    def _tick_s(self) -> float:
        """Tables 15 and 16. A breath keeps the table that it was started with."""
        return 0.07 if self._functions[CONFIGURATION] & PFS else 0.21
