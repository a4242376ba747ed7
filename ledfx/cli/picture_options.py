"""The flags that crop, place and tone a picture. `ctl` shares them, so this imports nothing heavy."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

_FLAGS = [
    click.option("--sheet", metavar="WxH[@FPS]", help="The picture is a sprite sheet with cells of this size."),
    click.option("--crop", metavar="X,Y,W,H", help="Show only this part of the picture, in its own pixels."),
    click.option("--focus", metavar="X,Y", help="What stays in view under cover or a zoom: 0.5,0.2 or top."),
    click.option("--offset", metavar="X,Y", help="Move the picture right and down by this many LEDs."),
    click.option("--zoom", metavar="Z", help="Enlarge the picture: 2 is twice the size."),
    click.option("--contrast", metavar="C", help="The contrast, from 0 to 10. 1 changes nothing."),
    click.option("--saturation", metavar="S", help="The saturation, from 0 (grey) to 10. 1 changes nothing."),
    click.option("--auto-levels", is_flag=True, help="Stretch the picture's colours from black to full."),
]


def picture_options(command: F) -> F:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command
