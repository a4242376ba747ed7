"""The flags that several commands share. Each means the same wherever it is."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from ledfx.cli.picture_options import picture_options
from ledfx.errors import shorten
from ledfx.model.source import Fit
from ledfx.parsing.durations import seconds
from ledfx.player.timing import Overload

F = TypeVar("F", bound=Callable[..., Any])

BUS_NUMBER = click.IntRange(0, 1 << 20)


def time_option(name: str, help: str, default: float | None = None) -> Callable[[F], F]:
    """A flag that takes `90`, `500ms`, `10s` or `2m`, and gives seconds."""
    return click.option(name, type=seconds, metavar="T", default=default, help=help)


def _together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def layout(without: str = "the one that `ledfx setup` saved", default: str | None = None) -> Callable[[F], F]:
    return click.option(
        "--layout",
        "-l",
        metavar="L",
        default=default,
        help="A layout file, a name from `ledfx layout list`, a chip's type, `usb` for a keyboard, `openrgb:NAME`, "
        f"`framework` or `leds:NAME`. Without it, LEDFX_LAYOUT or {without}.",
    )


def address(text: str) -> int:
    from ledfx.parsing.tables import number_in_quotes  # not at the top, as `--help` has no use for msgspec

    number = number_in_quotes(text)
    if not isinstance(number, int):
        raise click.BadParameter(f"{shorten(text)} is not an address; write it as 0x50")
    return number


place = _together(
    click.option("--bus", type=BUS_NUMBER, metavar="N", help="Move a layout of one chip to /dev/i2c-N."),
    click.option("--address", type=address, metavar="A", help="Move a layout of one chip to this address, as 0x50."),
)

sim = click.option("--sim", is_flag=True, help="Emulate the board, and use no hardware.")
force = click.option("--force", is_flag=True, help="Replace the file if it exists.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
effects_dir = click.option(
    "--effects-dir", multiple=True, type=click.Path(path_type=Path), help="A folder of your own effects; repeatable."
)

source = _together(
    click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a setting; repeatable."),
    click.option(
        "--fps",
        type=float,
        help="Frames a second, up to 1000: 60 by default, 30 in an .mp4, 25 in a .gif. 0 is as fast as the bus allows.",
    ),
    click.option(
        "--fit",
        type=click.Choice(get_args(Fit), False),
        default="contain",
        help="How to scale a picture of another shape; contain by default.",
    ),
    picture_options,
    click.option("--frames", type=int, help="End after this many frames."),
    time_option("--duration", "End after this long: 90, 500ms, 10s, 2m."),
    time_option("--start", "Begin this far in.", default=0),
    click.option(
        "--seed", type=int, default=0, help="The seed for random effects. The same seed gives the same frames."
    ),
    click.option("--press", multiple=True, metavar="T:KEY", help="Press KEY at the time T, as in 0.5:G; repeatable."),
    click.option(
        "--release", multiple=True, metavar="T:KEY", help="Let go of KEY at the time T. Without it, a --press is a tap."
    ),
    click.option(
        "--sound",
        metavar="FILE|DEVICE",
        help="What sound effects hear: `output` (what the computer plays), `default` (its input), a file or a FIFO.",
    ),
    click.option(
        "--feed",
        multiple=True,
        metavar="FILE|system|desktop",
        help="Values for meters, readouts and `when`: a file, a FIFO, - for a pipe, the computer's load, or what "
        "the desktop does; repeatable.",
    ),
    click.option("--size", metavar="WxH", help="The frames on standard input are pictures of this size."),
    click.option("--live", is_flag=True, help="Read standard input as it comes, and show only the newest frame."),
    effects_dir,
)

light = _together(
    click.option("--brightness", type=float, default=1.0, help="The brightness, from 0 to 1 (the default)."),
    click.option(
        "--gamma",
        metavar="G",
        help="The curve from colour to light: a number (2.2), cie1931, srgb, datasheet-32, datasheet-64, linear or "
        "a table file.",
    ),
    click.option("--limit-ma", type=float, help="The most current that all LEDs together may draw."),
    click.option(
        "--dither/--no-dither", default=None, help="Alternate between PWM steps for finer shades. Off by default."
    ),
)

overlay = _together(
    click.option("--indicator", multiple=True, metavar="KEY=COLOR", help="Light a key above the effect; repeatable."),
    time_option("--idle", "Fade out after this long without a key; a key brings the lights back."),
    click.option("--idle-brightness", default=0.0, metavar="B", help="Fade to this share of the brightness, not to 0."),
    click.option("--idle-unless", metavar="NAME", help="Do not fade while this fed value is true, such as `playing`."),
)

keys = _together(
    click.option("--keys", metavar="NAME|PATH", help="React to this keyboard: part of its name, or its event device."),
    click.option(
        "--lock-color",
        multiple=True,
        metavar="[LOCK=]COLOR",
        help="The colour of Caps, Num and Scroll Lock while on: white by default, or off.",
    ),
    overlay,
)

screen = click.option("--screen", is_flag=True, help="Let the effect `screen` capture the screen.")

music = _together(
    click.option("--mute", is_flag=True, help="Keep a show's music off the speakers."),
    time_option("--speaker-delay", "How late the speakers are, such as 200ms. The light waits as long.", default=0),
)

holding = _together(
    time_option("--refresh", "How often to rewrite each chip, in case it lost power: about 2s by default. 0 is never."),
    click.option("--keep", is_flag=True, help="Leave the last frame lit on exit."),
)

chips = _together(
    click.option(
        "--overload",
        type=click.Choice(get_args(Overload), False),
        default="auto",
        help="When the bus is too slow, auto (the default) sends what is most visible first, and skip drops frames.",
    ),
    holding,
)
