"""A whole palette that flows or spins over the board."""

import math

import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, Values, effect

from .._mono import distinct
from .._scene import coarseness, is_ring
from ._axes import across, bearing, halves, spiral
from ._settings import Repeats, Reverse, Twist

RAINBOW = Palette("rainbow")


def _flow(pixels: Pixels, palette: Palette, place: Values | float, cycles: float, reverse: bool = False) -> Frame:
    """The colours travel towards higher places."""
    return distinct(pixels, palette).cycle(place - (-cycles if reverse else cycles) % 1)


def _outward(pixels: Pixels) -> Values:
    """A ring is all one radius, so there it is the distance from the upright line through the centre."""
    return abs(pixels.u) / 2 if is_ring(pixels) else pixels.radius


def _beacon(pixels: Pixels, palette: Palette, u: Values, v: Values, t: float, repeats: float, reverse: bool) -> Frame:
    """A straight gradient that turns clockwise about the origin, once in two seconds."""
    heading = (-t if reverse else t) / 2 % 1 * math.tau
    repeats = max(repeats / coarseness(pixels), min(repeats, 0.7))  # any board has room for that many
    place = (u * math.cos(heading) + v * math.sin(heading)) * (repeats / 2)
    if pixels.mono:
        place += 0.5  # so that the steady centre is the bright end of the greys
    return distinct(pixels, palette).cycle(place)


@effect
def cycle_all(pixels: Pixels, t: float, palette: Palette = RAINBOW) -> Frame:
    """The whole board passes through the rainbow as one."""
    return distinct(pixels, palette).cycle(t / 2 % 1)


@effect
def cycle_left_right(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, direction: Direction = "right", repeats: Repeats = 0.85
) -> Frame:
    """A rainbow scrolls from left to right."""
    return _flow(pixels, palette, pixels.along(direction) * repeats, t / 2)


@effect
def cycle_up_down(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, direction: Direction = "down", repeats: Repeats = 0.4
) -> Frame:
    """A rainbow scrolls from top to bottom."""
    return _flow(pixels, palette, pixels.along(direction) * repeats, t / 2)


@effect
def rainbow_moving_chevron(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, direction: Direction = "right", repeats: Repeats = 1.2
) -> Frame:
    """Arrowheads of rainbow point the way that they scroll."""
    place = pixels.along(direction) + np.abs(across(pixels, direction))
    return _flow(pixels, palette, place * (repeats / coarseness(pixels)), t / 2)


@effect
def cycle_out_in(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, repeats: Repeats = 0.8, reverse: Reverse = False
) -> Frame:
    """Rings of rainbow close in on the centre."""
    return _flow(pixels, palette, _outward(pixels) * -repeats, t, reverse)


@effect
def cycle_out_in_dual(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, repeats: Repeats = 0.7, reverse: Reverse = False
) -> Frame:
    """Rings of rainbow close in on the middle of each half of the board."""
    return _flow(pixels, palette, np.hypot(*halves(pixels)) * (-2 * repeats / coarseness(pixels)), t, reverse)


@effect
def cycle_pinwheel(pixels: Pixels, t: float, palette: Palette = RAINBOW, reverse: Reverse = False) -> Frame:
    """A colour wheel spins anticlockwise about the centre."""
    return _flow(pixels, palette, -bearing(pixels), t, reverse)


@effect
def cycle_spiral(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, twist: Twist = 0.8, reverse: Reverse = False
) -> Frame:
    """A rainbow spiral winds outward from the centre."""
    return _flow(pixels, palette, -spiral(pixels, twist), t, reverse)


@effect
def dual_beacon(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, repeats: Repeats = 0.7, reverse: Reverse = False
) -> Frame:
    """Two coloured beams circle a steady centre, like a lighthouse's."""
    return _beacon(pixels, palette, pixels.u, pixels.v, t, repeats, reverse)


@effect
def rainbow_beacon(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, repeats: Repeats = 1.75, reverse: Reverse = False
) -> Frame:
    """Tight rainbow stripes turn about the centre."""
    return _beacon(pixels, palette, pixels.u, pixels.v, t, repeats, reverse)


@effect
def rainbow_pinwheels(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, repeats: Repeats = 2.4, reverse: Reverse = False
) -> Frame:
    """Rainbow stripes turn opposite ways in the two halves of the board."""
    return _beacon(pixels, palette, *halves(pixels), t, repeats, reverse)


@effect
def flower_blooming(
    pixels: Pixels, t: float, palette: Palette = RAINBOW, repeats: Repeats = 2.4, reverse: Reverse = False
) -> Frame:
    """Slanted rainbows slide past each other: the upper half to the right, the lower half to the left."""
    u, v = pixels.u, pixels.v
    slant = np.where(v > 1e-6, v - u, u - v)
    return _flow(pixels, palette, slant * (repeats / 2 / coarseness(pixels) ** 2), t / 5, reverse)
