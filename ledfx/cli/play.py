"""`ledfx play` and `ledfx demo`."""

import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.cli.run import PlayFlags
from ledfx.errors import plural
from ledfx.layout.default import default_layout
from ledfx.player.status import Meter

DEMO_SHOW = Path(__file__).with_name("demo.toml")
DEMO_LAYOUT = "keyboard-tkl"

_preview = click.option(
    "--preview/--no-preview", default=None, help="Draw the board in the terminal. On by default for emulated chips."
)


@click.command()
@click.argument("source")
@options.layout()
@options.place
@options.sim
@options.source
@options.light
@options.keys
@options.screen
@options.music
@options.chips
@_preview
def play(source: str, preview: bool | None, **flags: Any) -> None:
    """Play an effect, a picture, a show, or - for raw frames."""
    _play(PlayFlags(**flags), source, preview)


@click.command()
@options.layout(without=f"the saved one, or else {DEMO_LAYOUT}", default=DEMO_LAYOUT)
@click.option("--sim", is_flag=True, expose_value=False, hidden=True)
@options.source
@options.light
@options.keys
@options.chips
@_preview
def demo(preview: bool | None, **flags: Any) -> None:
    """Play a bundled show on emulated chips, in the terminal."""
    run = PlayFlags(sim=True, **flags)
    if default_layout() and click.get_current_context().get_parameter_source("layout") == ParameterSource.DEFAULT:
        run.layout = None
    if not sys.stdout.isatty() and run.duration is None and run.frames is None:
        run.duration = 3.0  # nobody is watching, and nobody could stop it
    _play(run, DEMO_SHOW, preview)


def _play(run: PlayFlags, source: str | Path, preview: bool | None) -> None:
    with closing(run.open(source, watch=True)) as opened, run.lit() as runtime:
        meter = Meter(runtime.output)
        with ExitStack() as extras, suppress(KeyboardInterrupt):
            if sys.stdout.isatty() and (run.sim if preview is None else preview):
                from ledfx.cli.preview import watching

                extras.enter_context(watching(runtime.output))
            extras.enter_context(runtime.listen(run.terminal))  # after the preview, which also sets the terminal
            runtime.play(run.player, opened, run.timing)
        status = meter.read()
    frames = plural(status.frames, "frame")
    say(f"{frames} in {status.seconds:.2f} s: {status}, {status.bits / max(status.frames, 1):.0f} bits a frame")
