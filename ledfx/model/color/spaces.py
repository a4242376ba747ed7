"""Conversions between colour spaces, on whole arrays."""

import numpy as np

from ledfx.model.frames import Frame, Light, Values

LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)
"""The Rec. 709 weights of linear red, green and blue."""

_PRIMARY_HUES = np.array([[0], [1 / 3], [2 / 3]], np.float32)
_NONE, _ALL = np.float32(0), np.float32(1)


def srgb_to_linear(encoded: Frame) -> Light:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def linear_to_srgb(light: Light) -> Frame:
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055)


def hsv(hue: Values | float, saturation: Values | float = 1.0, value: Values | float = 1.0) -> Frame:
    """Colours from a hue in turns (0 is red, and it wraps), with saturation and value from 0 to 1."""
    # Channels are rows here: numpy is several times faster along a long last axis than along one of three.
    rgb = (hue % 1 if isinstance(hue, float) else hue) - _PRIMARY_HUES
    rgb -= np.rint(rgb)
    rgb = np.abs(rgb, dtype=np.float32)
    rgb *= -6.0
    rgb += 2.0
    rgb.clip(_NONE, _ALL, out=rgb)
    if not isinstance(saturation, float) or saturation != 1:
        rgb = 1 - (1 - rgb) * saturation
    if not isinstance(value, float) or value != 1:
        rgb = rgb * value
    colors: Frame = rgb.T
    return colors


# Björn Ottosson's matrices: linear sRGB to cone responses, and their cube roots to L, a and b.
_RGB_TO_LMS = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
_LMS_TO_OKLAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)


def mix_in_oklab(places: Values, stops: Values, colors: Frame) -> Frame:
    """The colours at `places` of a gradient that has `colors` at `stops`."""
    lab = np.cbrt(srgb_to_linear(colors) @ _RGB_TO_LMS.T) @ _LMS_TO_OKLAB.T
    mixed = np.stack([np.interp(places, stops, part) for part in lab.T], axis=-1)
    light = (mixed @ np.linalg.inv(_LMS_TO_OKLAB).T) ** 3 @ np.linalg.inv(_RGB_TO_LMS).T
    return linear_to_srgb(light.clip(0, 1)).astype(np.float32)
