"""From each pixel's light to each channel's."""

import numpy as np

from ledfx.devices.balance import white_balance
from ledfx.layout.model import Layout
from ledfx.model.color.mono import MONO_RULES
from ledfx.model.frames import Light, Values

_WHITE = 3


class Mapping:
    def __init__(self, layout: Layout) -> None:
        channels = layout.channels
        self._count = len(layout.pixel_tables)
        self._source = channels.color * self._count + channels.pixel
        has = np.zeros((4, self._count), bool)
        has[channels.color, channels.pixel] = True
        self._has_white = bool(has[_WHITE].any())
        self._rgbw = has[0] & has[_WHITE]
        self._mono = MONO_RULES[layout.output.mono]
        balance = white_balance(layout)
        self._balance = balance.take(self._source) if (balance != 1).any() else None

    def to_channels(self, light: Light) -> Values:
        """Shape (channels,): each one's share of its full current."""
        planes = light.T
        if self._has_white:
            common = planes.min(axis=0) * self._rgbw
            planes = np.vstack((planes - common, np.where(self._rgbw, common, self._mono(light))))
        values = planes.ravel().take(self._source)
        return values if self._balance is None else values * self._balance

    def to_pixels(self, values: Values) -> Light:
        """What the channels look like together, with a single-colour LED taken as white."""
        planes = np.zeros((4, self._count), np.float32)
        planes.put(self._source, values)
        light: Light = np.minimum(planes[:_WHITE] + planes[_WHITE], 1).T
        return light
