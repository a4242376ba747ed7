"""A band, a pinwheel and a spiral of one colour, each over white (`_sat`) and over nothing (`_val`)."""

from typing import Annotated, TypeAlias

import numpy as np

from ledfx import Color, Direction, Frame, Pixels, Range, Values, effect, with_alpha

from .._mono import greys
from ._axes import bearing, spiral
from ._settings import Reverse, Twist
from ._tints import saturated

Width: TypeAlias = Annotated[float, Range(0.05, 1), "The band's width, as a share of the way"]
Blades: TypeAlias = Annotated[int, Range(1, 12), "How many blades it has"]

EDGE = 0.12  # the share of a blade that its soft leading edge takes


def _band(pixels: Pixels, t: float, direction: Direction, width: float) -> Values:
    """It enters and leaves beyond the board, so that it never jumps."""
    middle = t / 2 % 1 * (1 + width) - width / 2
    level: Values = np.maximum(0, 1 - ((pixels.along(direction) - middle) * (2 / width)) ** 2)
    return level


def _blades(place: Values, t: float, reverse: bool) -> Values:
    """Once a second, each pixel lights quickly and fades slowly."""
    since = t % 1 + (-place if reverse else place)
    since -= np.floor(since)
    return np.minimum(since / EDGE, (1 - since) / (1 - EDGE))


def _over_white(pixels: Pixels, color: Color, share: Values) -> Frame:
    return greys(color, 1 - share) if pixels.mono else saturated(color, share)


@effect
def band_sat(
    pixels: Pixels, t: float, color: Color = Color("#ff0030"), direction: Direction = "right", width: Width = 0.4
) -> Frame:
    """A band of colour sweeps across a white board."""
    return _over_white(pixels, color, _band(pixels, t, direction, width))


@effect
def band_val(
    pixels: Pixels, t: float, color: Color = Color("#ff0030"), direction: Direction = "right", width: Width = 0.4
) -> Frame:
    """A band of colour sweeps across a dark board."""
    return with_alpha(color, _band(pixels, t, direction, width))


@effect
def band_pinwheel_sat(
    pixels: Pixels, t: float, color: Color = Color("#0060ff"), blades: Blades = 3, reverse: Reverse = False
) -> Frame:
    """Three blades of colour spin anticlockwise and fade to white."""
    return _over_white(pixels, color, _blades(bearing(pixels) * blades, t, reverse))


@effect
def band_pinwheel_val(
    pixels: Pixels, t: float, color: Color = Color("#0060ff"), blades: Blades = 3, reverse: Reverse = False
) -> Frame:
    """Three blades of colour spin anticlockwise and fade into the dark."""
    return with_alpha(color, _blades(bearing(pixels) * blades, t, reverse))


@effect
def band_spiral_sat(
    pixels: Pixels, t: float, color: Color = Color("#b000ff"), twist: Twist = 1, reverse: Reverse = False
) -> Frame:
    """A spiral arm of colour winds outward and fades to white."""
    return _over_white(pixels, color, _blades(spiral(pixels, twist), t, reverse))


@effect
def band_spiral_val(
    pixels: Pixels, t: float, color: Color = Color("#b000ff"), twist: Twist = 1, reverse: Reverse = False
) -> Frame:
    """A spiral arm of colour winds outward and fades into the dark."""
    return with_alpha(color, _blades(spiral(pixels, twist), t, reverse))
