"""`ledfx layout map`."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import click

from ledfx.cli import options
from ledfx.cli.console import ignore_signals, say
from ledfx.cli.layout_test import draw
from ledfx.devices.i2c.mapping import Mapping
from ledfx.devices.layouts import find_layout
from ledfx.errors import InputError, at
from ledfx.inputs.keys.evdev import KeyReader
from ledfx.layout.default import default_layout
from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.layout.single_chip import moved
from ledfx.layout.writing import chip_table, refuse_to_overwrite, with_mono_rule, write_layout
from ledfx.parsing.files import read_text
from ledfx.parsing.tables import Table, fold_keys, parse_toml
from ledfx.tools.doctor.ratings import summary
from ledfx.tools.mapper.assembly import assemble
from ledfx.tools.mapper.interview import Interview
from ledfx.tools.mapper.keyplaces import keys_of, standard_keys
from ledfx.tools.mapper.probe import Probe, with_every_output
from ledfx.tools.mapper.progress import FORMAT, Progress, load_progress
from ledfx.tools.mapper.prompt import Prompt


@click.command("map")
@click.option("--chip", "types", multiple=True, metavar="TYPE", help="The type of all chips, or repeated for each.")
@click.option("--address", "addresses", multiple=True, metavar="A", help="A chip's address, such as 0x50; repeatable.")
@click.option(
    "--bus", "buses", multiple=True, metavar="N", help="The bus of all chips (1 by default), or repeated for each."
)
@click.option("--layout", "-l", "source", metavar="L", help="Take the chips from this layout. It needs no pixels.")
@click.option(
    "--output",
    "-o",
    "path",
    type=click.Path(path_type=Path),
    default="layout.toml",
    show_default=True,
    help="The layout file to write.",
)
@click.option("--keys", metavar="NAME|PATH", help="Take presses from this keyboard: part of its name, or its device.")
@click.option("--limit-ma", type=float, help="Light each output with even less than 5 mA.")
@options.sim
@options.force
def map_(
    types: Sequence[str],
    addresses: Sequence[str],
    buses: Sequence[str],
    source: str | None,
    path: Path,
    keys: str | None,
    limit_ma: float | None,
    sim: bool,
    force: bool,
) -> None:
    """Light one output at a time, ask where it is, and write a layout."""
    saved = Path(f"{path}.progress")
    if not (source or types or os.path.lexists(saved)):
        source = default_layout()
    if source and types:
        raise InputError("give either --layout, or --chip and --address")
    refuse_to_overwrite(path, force)
    board, known = _from_layout(source, buses, addresses) if source else (_from_flags(types, addresses, buses), None)
    progress = _resumed(saved, board)
    with at(saved):
        probe_layout = with_every_output(progress.board, path)
        chips = probe_layout.chips
        progress.answers(chips)
    probe, prompt = Probe(probe_layout, limit_ma), Prompt()
    key_places = keys_of(known.pixel_tables if known else ()) or standard_keys()
    with ExitStack() as stack:
        stack.enter_context(prompt)
        if keys is not None:
            stack.enter_context(KeyReader(keys, prompt.press))
        progress.save(saved)  # to learn now if it cannot be
        if not progress.steps:
            saved.unlink()
        probe.output.start(sim=sim, realtime=False)
        stack.callback(probe.output.close, keep=False)
        stack.callback(ignore_signals)
        light: Callable[[tuple[int, int] | None], None] = partial(_emulated, probe, known) if sim else probe.light
        if progress.steps:
            say(f"Going on from {saved}.")
        try:
            Interview(chips, progress, saved, key_places, prompt, light, say).run()
        except (EOFError, KeyboardInterrupt) as stop:
            if progress.steps:
                say(f"Your answers are in {saved}. Run the same command to go on.")
            if isinstance(stop, KeyboardInterrupt):
                raise
            return
    answers = progress.answers(chips)
    pixels, notes = assemble(chips, answers, key_places)
    if not pixels:
        saved.unlink(missing_ok=True)
        raise InputError("no output was given a place, so there is no layout to write")
    layout = write_layout(with_mono_rule(progress.board | {"pixel": pixels}), path, notes, force=force)
    if left := len(probe_layout.pixel_tables) - sum(map(len, answers)):
        notes.append(
            f"{left} output{'s have' if left > 1 else ' has'} no answer yet. To go on, run this again with --force."
        )
    else:
        saved.unlink(missing_ok=True)
    say("\n".join([*notes, f"Wrote {path}. {summary(layout)}. Check it with: ledfx layout test {path}"]))


def _from_flags(types: Sequence[str], addresses: Sequence[str], buses: Sequence[str]) -> Table | None:
    if not (types or addresses or buses):
        return None
    if not types or not addresses:
        raise InputError("give each chip's --chip TYPE and --address A; no address is ever guessed")
    for flag, values in (("--chip", types), ("--bus", buses)):
        if len(values) not in (0, 1, len(addresses)):
            raise InputError(f"give {flag} once for all chips, or once for each --address")
    chips = [
        {"type": types[n % len(types)], "address": address, "bus": buses[n % len(buses)] if buses else None}
        for n, address in enumerate(addresses)
    ]
    return _board(with_every_output({"chip": chips}), with_name=False)


def _from_layout(source: str, buses: Sequence[str], addresses: Sequence[str]) -> tuple[Table, Layout | None]:
    """Its tables, and the layout itself if it has pixels."""
    if len(buses) > 1 or len(addresses) > 1:
        raise InputError("with a layout, give --bus and --address only once; they move its one chip")
    bus = options.BUS_NUMBER(buses[0]) if buses else None
    address = options.address(addresses[0]) if addresses else None
    if os.path.isfile(source):  # noqa: PTH113, as Path.is_file raises on an overlong name
        with at(source):
            table = fold_keys(parse_toml(read_text(Path(source))))
            if not (table.pop("pixel", None) or table.get("board")):
                chips = with_every_output(table, Path(source))
                if buses or addresses:
                    chips = build_layout(moved(chips, bus, address), Path(source))
                return _board(chips, "name" in table, with_mono="mono" in fold_keys(table.get("output", {}))), None
    layout = find_layout(source, bus=bus, address=address)
    if layout.peripherals and not layout.chips:
        raise InputError(f"{source}: a device tells its own layout, so use `ledfx layout import` instead")
    if not layout.chips:
        raise InputError(f"{source}: it has only remotes, so no chip to map; run this on each of them")
    if layout.off_chips:
        say(f"Only the chips are mapped: the new layout will not have the remotes or devices of {source}.")
    return _board(layout, with_name=True, with_mono=any(pixel.w for pixel in layout.pixel_tables)), layout


def _board(layout: Layout, with_name: bool, with_mono: bool = False) -> Table:
    """`with_mono` keeps the layout's rule for single-colour LEDs, where a new layout would get another."""
    table = layout.to_table()
    if with_mono:
        table["output"]["mono"] = layout.output.mono
    table["chip"] = list(map(chip_table, layout.chips))
    gamma = layout.output.gamma
    if isinstance(gamma, str) and (layout.folder / gamma).is_file():
        table["output"]["gamma"] = str((layout.folder / gamma).resolve())
    kept = ["output", "bus", "supply", "chip"]
    if with_name:
        kept = ["name", "description", *kept]
    return {key: table[key] for key in kept}


def _resumed(saved: Path, board: Table | None) -> Progress:
    """The saved progress, or a new one. With no `board`, the chips are those of the saved answers."""
    progress = load_progress(saved) if os.path.lexists(saved) else None
    if progress and progress.steps:
        if board is None:
            return progress
        with at(saved):
            if _places(board) != _places(progress.board):
                raise InputError(
                    f"these answers are about other chips ({', '.join(_places(progress.board))}); "
                    "choose another --output, or remove the file to start afresh"
                )
        return Progress(FORMAT, board, progress.steps)
    if board is None:
        raise InputError("name the chips, as in --chip IS31FL3733A --address 0x50, or a --layout that has them")
    return Progress(FORMAT, board, [])


def _places(board: Table) -> list[str]:
    return [f"{chip.part} at {chip.address:#04x} on bus {chip.bus}" for chip in with_every_output(board).chips]


def _emulated(probe: Probe, known: Layout | None, lit: tuple[int, int] | None) -> None:
    """Light an output, and show what the emulated chips made of it: on the board, if a layout gives one."""
    probe.light(lit)
    drawn_ma, layout = probe.output.i2c.channel_ma(), probe.output.layout
    if lit and known:
        firsts = [channels.start for channels in layout.chip_channels]
        on = drawn_ma[known.channels.output + [firsts[chip] for chip in known.channels.chip]] > 0
        draw(known, Mapping(known).to_pixels(on.astype(float)))
    for channel in drawn_ma.nonzero()[0]:
        say(f"(emulated: {layout.pixel_tables[channel].w} draws {drawn_ma[channel]:.2f} mA)")
