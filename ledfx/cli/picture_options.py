"""The flags that crop, place and tone a picture. `ctl` shares them, so this imports nothing heavy."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

_FLAGS = [
    click.option("--sheet", metavar="WxH[@FPS]", help="The picture is a sprite sheet with cells of this size."),
    click.option("--crop", metavar="X,Y,W,H", help="Show only this part of the picture, in its own pixels."),
    click.option("--focus", metavar="X,Y", help="What stays in view under cover or a zoom: 0.5,0.2 or top."),
    click.option("--offset", metavar="X,Y", help="Move it right and down by this many LEDs."),
    click.option("--zoom", metavar="Z", help="Enlarge it: 2 is twice the size."),
    click.option("--contrast", metavar="C", help="1 leaves it as it is."),
    click.option("--saturation", metavar="S", help="0 is grey, and 1 leaves it as it is."),
    click.option("--auto-levels", is_flag=True, help="Stretch its colours from black to full."),
]


def picture_options(command: F) -> F:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command
