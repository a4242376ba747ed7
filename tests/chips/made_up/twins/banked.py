from typing import ClassVar

import numpy as np

from ledfx.devices.i2c.emulator.paged import PagedTwin
from ledfx.devices.i2c.emulator.twin import OutputState, numbered_outputs, view

BANKS = {0: range(4, 14), 1: range(12)}


class BANKED2(PagedTwin):
    part = "BANKED2"
    outputs = numbered_outputs(22)
    _pwm_by_page = BANKS
    _writable_by_page: ClassVar = {page: dict.fromkeys(span, 0xFF) for page, span in (BANKS | {4: range(3)}).items()}

    def power_on(self):
        super().power_on()
        for page, span in BANKS.items():
            view(self._pages[page], span)[:] = 255

    def _written(self, register, value, before):
        pass

    def _drive(self, peak):
        on, current = self._pages[4][:2]
        codes = np.concatenate([view(self._pages[page], span) for page, span in BANKS.items()])
        return OutputState(codes * float(on), 10 / 255 * current / 255)
