"""`ledfx layout`: listing, checking and showing layouts."""

import json
import shutil
import string
import sys

import click
import numpy as np

from ledfx.cli import options
from ledfx.cli.console import LazyGroup, say
from ledfx.devices.layouts import find_layout
from ledfx.errors import plural
from ledfx.layout.loading import load_listed_layouts
from ledfx.layout.model import Layout
from ledfx.model.color.spaces import hsv
from ledfx.tools.doctor.ratings import describe, summary

COMMANDS = {
    "import": "importing:import_",
    "export": "importing:export",
    "map": "mapper:map_",
    "test": "layout_test:walk",
}

_MARKS = string.digits[1:] + string.ascii_letters


@click.group(cls=LazyGroup, lazy=COMMANDS)
def layout() -> None:
    """Work with layout files."""


@layout.command("list")
def list_() -> None:
    """List the bundled layouts, and those of installed packages."""
    layouts = load_listed_layouts()
    width = max(map(len, layouts))
    for name, one in layouts.items():
        say(f"{name:{width}}  {one.description}")


@layout.command()
@click.argument("source", metavar="[L]", required=False)
def check(source: str | None) -> None:
    """Check a layout, and give its worst-case current and heat."""
    loaded = find_layout(source)
    say("\n".join([summary(loaded), *describe(loaded)]))


@layout.command()
@click.argument("source", metavar="[L]", required=False)
@options.as_json
def show(source: str | None, as_json: bool) -> None:
    """Draw a layout, coloured by chip."""
    from ledfx.tools.preview.terminal import board_text

    loaded = find_layout(source)
    if as_json:
        click.echo(json.dumps(loaded.to_table(), indent=1))
        return
    color = sys.stdout.isatty()
    lines = [_chip_line(loaded, number) for number in range(len(loaded.chips))]
    owner = np.zeros(len(loaded.pixels), np.intp)
    owner[loaded.channels.pixel] = loaded.channels.chip
    for place in loaded.off_chips:
        owner[place.pixels] = len(lines)
        lines.append(f"{place}, {plural(len(place.pixels), 'pixel')}")
    hues = hsv(np.arange(len(lines)) * 0.381966, 0.85)  # the golden angle keeps neighbours apart
    light, marks = hues[owner] ** 2.2, {}
    if not color and (len(lines) > 1 or not any(loaded.pixels.board.keys)):
        marks = {pixel: _MARKS[number % len(_MARKS)] for pixel, number in enumerate(owner.tolist())}
    say(summary(loaded))
    click.echo(board_text(loaded.pixels, light, marks, color=color, columns=shutil.get_terminal_size().columns))
    for number, line in enumerate(lines):
        red, green, blue = (round(part * 255) for part in hues[number].tolist())
        click.echo(
            click.style("██ ", fg=(red, green, blue)) if color else f"{_MARKS[number % len(_MARKS)]}  ", nl=False
        )
        say(line)


def _chip_line(loaded: Layout, number: int) -> str:
    chip = loaded.chips[number]
    used = f"{len(loaded.used_outputs(number))} of {len(chip.outputs)} outputs"
    return f"{chip.name}: {chip.part} at {chip.address:#04x} on {loaded.buses[loaded.chip_buses[number]]}, {used}"
