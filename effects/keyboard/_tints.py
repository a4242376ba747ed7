"""Variations on a colour, one for each pixel."""

import colorsys

import numpy as np

from ledfx import Color, Frame, Pixels, Values, hsv

from .._mono import greys


def hue_shifted(color: Color, degrees: Values | float) -> Frame:
    hue, saturation, value = colorsys.rgb_to_hsv(*color)
    return hsv(hue + degrees / 360, saturation, value)


def hue_swung(pixels: Pixels, color: Color, degrees: float, share: Values | float) -> Frame:
    """From the colour at 0, to its hue shifted that far at 1. Single-colour LEDs grow brighter instead."""
    if pixels.mono and degrees:
        return greys(color, 0.2 + 0.8 * share)
    return hue_shifted(color, share * degrees)


def saturated(colors: Color | Frame, share: Values) -> Frame:
    """From a white as bright as the colour at 0, to the colour itself at 1."""
    given = np.asarray(colors, np.float32)
    white = np.maximum(np.maximum(given[..., :1], given[..., 1:2]), given[..., 2:])
    return white + (given - white) * share[:, None]
