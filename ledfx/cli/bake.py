"""`ledfx bake`."""

from functools import partial
from pathlib import Path
from typing import Any, get_args

import click

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.cli.keyboard import script_keys
from ledfx.cli.picture_options import picture_options
from ledfx.cli.run import PlayFlags
from ledfx.errors import InputError, log
from ledfx.inputs.sound.opening import open_sound
from ledfx.model.source import Fit, Source
from ledfx.output.output import OutputOptions
from ledfx.parsing.files import make_folder, write_atomically
from ledfx.player.player import Player
from ledfx.player.timing import Overload
from ledfx.sources.opening.opener import source_name
from ledfx.tools.bake import baking
from ledfx.tools.bake.files import is_users_own
from ledfx.tools.bake.options import DEFAULT_FPS, DEFAULT_MAX_WRITE, BakeOptions, Platform

UNO_SHOW_BYTES = 25_000  # what an ATmega328P has left beside its boot loader, Wire and the player

_NEED_A_HOST = {"keys": "keys", "feed": "fed values", "idle": "keys", "lock_color": "keys"}


def _refuse(context: click.Context, flag: click.Parameter, value: str | None) -> None:
    if value is not None:
        raise InputError(f"{flag.opts[0]}: a baked show cannot have {_NEED_A_HOST[flag.name or '']}")


def _refused_flags(command: Any) -> Any:
    for name in _NEED_A_HOST:
        command = click.option(f"--{name.replace('_', '-')}", hidden=True, expose_value=False, callback=_refuse)(
            command
        )
    return command


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@options.layout()
@options.place
@click.option("--output", "-o", "folder", required=True, type=click.Path(path_type=Path), help="The folder to write.")
@click.option(
    "--for",
    "platform",
    type=click.Choice(get_args(Platform), False),
    default="c",
    help="The kind of firmware: c by default.",
)
@click.option(
    "--max-write", type=int, default=DEFAULT_MAX_WRITE, metavar="N", help="The longest I2C write: 32 bytes by default."
)
@click.option("--max-bytes", type=int, metavar="N", help="Fit in this much flash, by leaving out faint detail.")
@click.option(
    "--overload",
    type=click.Choice(get_args(Overload), False),
    help="Fit a show that the bus cannot carry: send what is most visible first, or skip frames.",
)
@click.option("--fps", type=float, default=DEFAULT_FPS, help="Frames a second: 30 by default.")
@options.time_option("--duration", "Bake exactly this much: 90, 500ms, 10s, 2m.")
@click.option("--frames", type=int, help="Bake this many frames.")
@options.time_option("--start", "Begin this far in.", default=0)
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a setting; repeatable.")
@click.option(
    "--fit",
    type=click.Choice(get_args(Fit), False),
    default="contain",
    help="How to scale a picture of another shape; contain by default.",
)
@picture_options
@click.option("--seed", type=int, default=0, help="The seed for random effects. The same seed gives the same frames.")
@click.option("--press", multiple=True, metavar="T:KEY", help="Press KEY at the time T, as in 0.5:G; repeatable.")
@click.option(
    "--release", multiple=True, metavar="T:KEY", help="Let go of KEY at the time T. Without it, a --press is a tap."
)
@click.option("--sound", metavar="FILE", help="What sound effects listen to.")
@click.option("--size", metavar="WxH", help="The frames on standard input are pictures of this size.")
@options.effects_dir
@options.light
@click.option("--force", is_flag=True, help="Also replace the sketch, main.py or rules.mk that you may have changed.")
@click.option("--sim", is_flag=True, expose_value=False, hidden=True)
@_refused_flags
def bake(
    sources: tuple[str, ...],
    folder: Path,
    platform: Platform,
    max_write: int,
    max_bytes: int | None,
    overload: Overload | None,
    force: bool,
    **flags: Any,
) -> None:
    """Make firmware that plays effects, pictures or shows on a microcontroller."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: it is a file, and baking writes a folder")
    run = PlayFlags(sim=True, realtime=False, **flags)
    flags["layout"] = layout = run.runtime.layout
    chosen = BakeOptions(
        platform=platform,
        timing=run.timing,
        output=OutputOptions(gamma=run.gamma, brightness=run.brightness, limit_ma=run.limit_ma, dither=run.dither),
        max_write=max_write,
        max_bytes=max_bytes,
        overload=overload,
        sketch_name=folder.resolve().name,
    )
    baked = baking.bake(layout, [(source_name(name), partial(_open, name, flags)) for name in sources], chosen)
    written = _write(folder, baked.files, force)
    for show in baked.shows:
        say(show.describe())
    if platform == "arduino" and sum(len(show.data) for show in baked.shows) > UNO_SHOW_BYTES:
        log.info("this is too large for an Uno or a Nano; for one of those, add --max-bytes %d", UNO_SHOW_BYTES)
    if pins := [chip.name for chip in layout.chips if chip.sdb is not None and platform != "qmk"]:
        log.info("the player drives no pin: hold SDB of %s high", ", ".join(pins))
    say(f"Wrote {folder}: {', '.join(written)}")


def _open(source: str, flags: dict[str, Any], player: Player) -> Source:
    run = PlayFlags(sim=True, realtime=False, **flags)
    run.player = player
    script_keys(player, run.runtime.layout.pixels, run.press, run.release)
    if run.sound is not None:
        if not Path(run.sound).expanduser().is_file():
            raise InputError(f"--sound {run.sound}: there is no such file, and a baked show cannot have live sound")
        player.live.sound = open_sound(run.sound, live=False)
    return run.open(source)


def _write(folder: Path, files: dict[str, bytes], force: bool) -> list[str]:
    """Gives the names of the files that it wrote."""
    make_folder(folder)
    written = []
    for name, data in files.items():
        path = folder / name
        if force or not (is_users_own(name) and path.is_file()):
            with write_atomically(path) as file:
                file.write(data)
            written.append(name)
        elif data not in path.read_bytes():
            wanted = f"; see that it has: {'; '.join(data.decode().splitlines())}" if len(data) < 100 else ""
            log.info("kept your own %s, which --force would replace%s", path, wanted)
    return written
