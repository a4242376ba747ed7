"""IS31FL3736: 12 × 8 dots, by datasheet Rev. C. It uses the even registers and bits of the IS31FL3733's map.

Bytes sent to the odd addresses of pages 1 and 2 are harmless: the maker's own code bursts through them.
"""

import numpy as np

from ledfx.devices.i2c.emulator.is31fl373x import B_EN, OSD, SSD, SYNC, MatrixTwin, dot_names, writable_by_page


class IS31FL3736(MatrixTwin):
    part = "IS31FL3736"
    outputs = dot_names(8)
    _places = np.arange(0, 192, 2)
    _writable_by_page = writable_by_page(on_off_bits=0x55, configuration_bits=SYNC | OSD | B_EN | SSD)  # Tables 7, 13
