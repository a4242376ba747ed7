"""Light that spreads from a pressed key. Each shape follows the latest press alone or, as `multi`, all of them."""

import math
from typing import Annotated, TypeAlias

import numpy as np

from ledfx import Color, Frame, Palette, Pixels, Presses, Range, Values, effect, with_alpha

from ._presses import ALL, LATEST, ByPress, offsets
from ._settings import Fade

Reach: TypeAlias = Annotated[float, Range(0.05, 2), "How far the light spreads, as a share of the board's longer side"]

RING_SPEED = 2.0  # in `u` a second: the board's length
BOOST = 1.4  # levels hold at full for a moment, as a straight fade looks dim after gamma


def _together(levels: ByPress) -> Values:
    total: Values = np.minimum(1, BOOST * levels.sum(axis=0))
    return total


def _radius(pixels: Pixels, reach: float) -> float:
    """A reach in `u`. On a board of few pixels it still takes in the neighbours."""
    return max(2 * reach, 1.5 * pixels.spacing)


def _arms(pixels: Pixels, du: ByPress, dv: ByPress) -> tuple[ByPress, ByPress]:
    """How well each pixel lies in the key's row or column, allowing for staggered rows, and how far along it."""
    du, dv = np.abs(du), np.abs(dv)
    return (1.6 - np.minimum(du, dv) * (2 / pixels.spacing)).clip(0, 1), np.maximum(du, dv)


def _wake(pixels: Pixels, behind: ByPress, length: float) -> ByPress:
    """The level at a distance behind a moving front, which is soft by less than a pixel."""
    return np.minimum(1 + behind * (1.25 / pixels.spacing), 1 - behind / length).clip(0, 1)


def _wide(pixels: Pixels, presses: Presses, which: slice, reach: float, fade_s: float) -> Values:
    age, du, dv = offsets(pixels, presses, fade_s, which)
    distance = np.sqrt(du * du + dv * dv) / _radius(pixels, reach)
    return _together((1 - age / fade_s - distance).clip(0, 1))


def _cross(pixels: Pixels, presses: Presses, which: slice, reach: float, fade_s: float) -> Values:
    age, du, dv = offsets(pixels, presses, fade_s, which)
    in_line, distance = _arms(pixels, du, dv)
    return _together(in_line * (1 - age / fade_s - distance / _radius(pixels, reach)).clip(0, 1))


def _nexus(pixels: Pixels, presses: Presses, which: slice, reach: float, fade_s: float) -> Values:
    age, du, dv = offsets(pixels, presses, fade_s, which)
    in_line, distance = _arms(pixels, du, dv)
    radius, spent = _radius(pixels, reach), age / fade_s
    return _together(in_line * _wake(pixels, spent * radius - distance, 0.4 * radius) * (1 - spent**3))


def _rings(pixels: Pixels, presses: Presses, which: slice, fade_s: float) -> tuple[ByPress, ByPress]:
    """Each ring's level, and how far through its wake each pixel is."""
    farthest = np.hypot(presses.u, presses.v).max(initial=0) + math.sqrt(2)  # a key may lie outside a zone
    age, du, dv = offsets(pixels, presses, farthest / RING_SPEED + fade_s, which)
    behind, length = age * RING_SPEED - np.sqrt(du * du + dv * dv), fade_s * RING_SPEED
    return _wake(pixels, behind, length), (behind / length).clip(0, 1)


def _colored(palette: Palette, levels: ByPress, places: ByPress) -> Frame:
    """Where rings overlap, their places in the palette are mixed, which keeps the colour vivid."""
    total = levels.sum(axis=0)
    return with_alpha(palette.cycle((levels * places).sum(axis=0) / (total + 1e-6)), np.minimum(1, BOOST * total))


@effect
def solid_reactive_wide(
    pixels: Pixels, presses: Presses, color: Color = Color("#ff8000"), reach: Reach = 0.25, fade_s: Fade = 0.9
) -> Frame:
    """A round glow lights about the latest key and shrinks away."""
    return with_alpha(color, _wide(pixels, presses, LATEST, reach, fade_s))


@effect
def solid_reactive_multiwide(
    pixels: Pixels, presses: Presses, color: Color = Color("#ff3060"), reach: Reach = 0.25, fade_s: Fade = 0.9
) -> Frame:
    """A round glow lights about every pressed key and shrinks away."""
    return with_alpha(color, _wide(pixels, presses, ALL, reach, fade_s))


@effect
def solid_reactive_cross(
    pixels: Pixels, presses: Presses, color: Color = Color("#40ff20"), reach: Reach = 1, fade_s: Fade = 0.9
) -> Frame:
    """The row and column of the latest key light and fade."""
    return with_alpha(color, _cross(pixels, presses, LATEST, reach, fade_s))


@effect
def solid_reactive_multicross(
    pixels: Pixels, presses: Presses, color: Color = Color("#00ffc0"), reach: Reach = 1, fade_s: Fade = 0.9
) -> Frame:
    """The row and column of every pressed key light and fade."""
    return with_alpha(color, _cross(pixels, presses, ALL, reach, fade_s))


@effect
def solid_reactive_nexus(
    pixels: Pixels, presses: Presses, color: Color = Color("#ffd000"), reach: Reach = 0.5, fade_s: Fade = 0.9
) -> Frame:
    """Four sparks fly from the latest key along its row and column."""
    return with_alpha(color, _nexus(pixels, presses, LATEST, reach, fade_s))


@effect
def solid_reactive_multinexus(
    pixels: Pixels, presses: Presses, color: Color = Color("#ff30e0"), reach: Reach = 0.5, fade_s: Fade = 0.9
) -> Frame:
    """Four sparks fly from every pressed key along its row and column."""
    return with_alpha(color, _nexus(pixels, presses, ALL, reach, fade_s))


@effect
def splash(pixels: Pixels, presses: Presses, palette: Palette = Palette("rainbow"), fade_s: Fade = 0.4) -> Frame:
    """A rainbow ring spreads from the latest key."""
    return _colored(palette, *_rings(pixels, presses, LATEST, fade_s))


@effect
def multisplash(pixels: Pixels, presses: Presses, palette: Palette = Palette("rainbow"), fade_s: Fade = 0.4) -> Frame:
    """Rainbow rings spread from every pressed key, each led by another colour."""
    levels, places = _rings(pixels, presses, ALL, fade_s)
    leading = (presses.number[len(presses) - len(levels) :, None] + 1) * 0.382 % 1
    return _colored(palette, levels, places + leading.astype(np.float32))


@effect
def solid_splash(pixels: Pixels, presses: Presses, color: Color = Color("#00c0ff"), fade_s: Fade = 0.3) -> Frame:
    """A ring of one colour spreads from the latest key."""
    return with_alpha(color, _together(_rings(pixels, presses, LATEST, fade_s)[0]))


@effect
def solid_multisplash(pixels: Pixels, presses: Presses, color: Color = Color("#8050ff"), fade_s: Fade = 0.3) -> Frame:
    """Rings of one colour spread from every pressed key."""
    return with_alpha(color, _together(_rings(pixels, presses, ALL, fade_s)[0]))
