"""Backlights that do not move."""

from typing import Annotated

import numpy as np

from ledfx import Color, Direction, Frame, InputError, Palette, Pixels, effect

from .._mono import distinct, greys


@effect
def solid_color(color: Color = Color("#ff0000")) -> Color:
    """One steady colour, red as on a new keyboard."""
    return color


@effect
def alphas_mods(
    pixels: Pixels,
    color: Color = Color("#00c0ff"),
    modifier_color: Annotated[Color, "The colour of the pixels tagged `modifier`"] = Color("#ff4000"),
) -> Frame:
    """The modifier keys have a colour of their own; on a board without any, the two ends do."""
    try:
        marked = np.isin(pixels.index, pixels.board.find("modifier"))
    except InputError:
        place = pixels.along("right")
        marked = np.abs(place - 0.5) > 0.35
        if marked.all():
            marked = place > 0.5
    colors = np.array([color, modifier_color], np.float32)
    if pixels.mono and color != modifier_color and max(modifier_color) > 0.5 * max(color):
        colors[:] = [*greys(color, 0.35), *greys(modifier_color, 1.0)]
    return colors[marked.astype(np.intp)]


@effect
def gradient_up_down(
    pixels: Pixels, palette: Palette = Palette("red, yellow, lime, cyan"), direction: Direction = "down"
) -> Frame:
    """A still gradient from top to bottom."""
    return distinct(pixels, palette)(pixels.along(direction))


@effect
def gradient_left_right(
    pixels: Pixels,
    palette: Palette = Palette("red, yellow, lime, cyan, blue, magenta"),
    direction: Direction = "right",
) -> Frame:
    """A still gradient from left to right."""
    return distinct(pixels, palette)(pixels.along(direction))
