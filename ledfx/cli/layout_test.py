"""`ledfx layout test`."""

import os
import shutil
import sys
import time
from contextlib import ExitStack, suppress

import click
import numpy as np

from ledfx.cli import options
from ledfx.cli.console import ignore_signals, say
from ledfx.devices.layouts import find_layout
from ledfx.layout.model import Layout
from ledfx.model.frames import Light
from ledfx.output.output import Output, OutputOptions
from ledfx.tools.mapper.prompt import Prompt
from ledfx.tools.mapper.walk import views
from ledfx.tools.preview.terminal import board_text

_DEFAULT_STEP_S = 1.0
_MOVES = {"": 1, "space": 1, "right": 1, "down": 1, "b": -1, "back": -1, "left": -1, "up": -1}


@click.command("test")
@click.argument("source", metavar="[L]", required=False)
@options.place
@options.time_option("--step", "Move on after this long. Without it, a terminal waits for Enter.")
@options.light
@options.holding
@options.sim
def walk(
    source: str | None,
    bus: int | None,
    address: int | None,
    step: float | None,
    brightness: float,
    gamma: str | None,
    limit_ma: float | None,
    dither: bool | None,
    refresh: float | None,
    keep: bool,
    sim: bool,
) -> None:
    """Light colours, chips, rows and columns in turn, and say what you should see."""
    layout = find_layout(source, bus=bus, address=address)
    settings = OutputOptions(gamma=gamma, brightness=brightness, limit_ma=limit_ma, refresh_s=refresh, dither=dither)
    output, pictures = Output(layout, settings), views(layout)
    if step is None and not os.isatty(0):
        step = _DEFAULT_STEP_S
    with ExitStack() as stack, suppress(EOFError):
        prompt = stack.enter_context(Prompt())
        output.start(sim=sim, realtime=False)
        stack.callback(output.close, keep)
        stack.callback(ignore_signals)
        number = 0
        while number < len(pictures):
            output.send(pictures[number].frame(len(layout.pixels)))
            light = output.light()
            if sys.stdout.isatty():
                draw(layout, light / (light.max() or 1))
            say(f"[{number + 1}/{len(pictures)}] {pictures[number].expected}.")
            if step is None:
                number = max(0, number + _move(prompt))
            else:
                time.sleep(step)
                number += 1


def _move(prompt: Prompt) -> int:
    answer = prompt.ask("Enter goes on. Or type b to go back, q to quit:", by_key=True).strip().casefold()
    if answer in ("q", "quit", "esc"):
        raise EOFError
    return _MOVES.get(answer, 0)


def draw(layout: Layout, light: Light) -> None:
    """The board: in colour on a terminal, and elsewhere with a mark on each lit pixel."""
    color = sys.stdout.isatty()
    marks = {} if color else dict.fromkeys(np.flatnonzero(light.any(axis=1)).tolist(), "#")
    click.echo(board_text(layout.pixels, light, marks, color=color, columns=shutil.get_terminal_size().columns))
