"""From linear light to the hue, saturation and value that QMK turns back into that light.

The firmware puts the CIE 1931 curve on the value alone, and mixes hue and saturation linearly in PWM.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.usb.driver import LedCodes
from ledfx.model.frames import Light, Values

BLUE = 170

_LIGHTNESS = np.arange(256) / 2.55
PWM_OF_VALUE = np.ceil(
    255 * np.where(_LIGHTNESS <= 8, _LIGHTNESS / 902.3, ((_LIGHTNESS + 16) / 116) ** 3) - 1e-9
).astype(np.int64)


def to_hsv(light: Light, most_value: int = 255) -> LedCodes:
    """Full light is `most_value`. Colours that round to the same PWM codes get the same HSV, and so cost no report."""
    pwm = np.rint(light * PWM_OF_VALUE[most_value]).astype(np.int64)
    low, middle, high = np.sort(pwm, axis=1).T
    value = _nearest_values()[high]
    # Each later choice makes up for the rounding of those before it.
    top = np.maximum(PWM_OF_VALUE[value], 1)
    saturation = np.where(low == high, 0, np.rint(255 * (1 - low / top)).clip(0, 255))
    chroma = np.maximum(top * saturation / 255, 1e-9)
    share = np.where(middle == low, 0, np.where(middle == high, 1, (1 - (top - middle) / chroma).clip(0, 1)))
    first = pwm.argmax(axis=1)
    rows = np.arange(len(pwm))
    onward = pwm[rows, (first + 1) % 3] >= pwm[rows, (first + 2) % 3]
    sixths = 2 * first + np.where(onward, share, -share)
    hue = np.where(saturation == 0, 0, np.rint(sixths * 255 / 6) % 255)
    return np.column_stack((hue, saturation, value)).astype(np.int64)


def to_value(light: Values) -> NDArray[np.int64]:
    """The nearest value to each light."""
    return _nearest_values()[np.rint(255 * light).astype(np.intp)].astype(np.int64)


def value_for(light: float) -> int:
    """The lowest value that gives at least this much light."""
    return int(PWM_OF_VALUE.searchsorted(round(255 * light)))


@cache
def _nearest_values() -> NDArray[np.intp]:
    """By PWM code."""
    nearest: NDArray[np.intp] = np.abs(PWM_OF_VALUE - np.arange(256)[:, None]).argmin(axis=1)
    return nearest
