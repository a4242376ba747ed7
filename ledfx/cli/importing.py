"""`ledfx layout import` and `export`."""

import re
import sys
from pathlib import Path
from typing import Any

import click

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.devices.layouts import ask_device, find_layout
from ledfx.errors import InputError, at
from ledfx.layout.importers.export import sheet_bytes
from ledfx.layout.importers.formats import import_path
from ledfx.layout.writing import refuse_to_overwrite, with_mono_rule, write_layout
from ledfx.parsing.files import write_atomically
from ledfx.tools.doctor.ratings import heat_warnings, summary

_SEPARATORS = {"": ",", ".csv": ",", ".tsv": "\t", ".txt": "\t"}


def _bus_numbers(_context: click.Context, _option: click.Parameter, text: str | None) -> list[int]:
    numbers: list[int] = []
    for piece in [] if text is None else text.split(","):
        span = re.fullmatch(r"\s*([0-9]{1,3})(?:-([0-9]{1,3}))?\s*", piece)
        if not span or not (more := range(int(span[1]), int(span[2] or span[1]) + 1)):
            raise click.BadParameter("expected bus numbers, such as 1, 1,3 or 3-6")
        numbers += more
    return numbers


@click.command("import")
@click.argument("path", type=click.Path())
@click.option("--output", "-o", required=True, type=click.Path(path_type=Path), help="The layout file to write.")
@click.option("--chip", metavar="TYPE", help="The type of the chips. A map with only positions is wired in LED order.")
@click.option("--order", metavar="COLORS", help="The colours of an LED's outputs: rgb, grb, rgbw, w...")
@click.option("--bus", "buses", metavar="N,N...", callback=_bus_numbers, help="The buses of the chips: 1, 1,3 or 3-6.")
@click.option(
    "--side",
    type=click.Choice(["front", "back"], case_sensitive=False),
    help="The side that a circuit board is seen from.",
)
@click.option("--anode", metavar="PAD", help="The anode pad or pads of a board's LEDs, on an IS31FL3731.")
@click.option("--keys", type=click.Path(path_type=Path), help="Name a board's keys from a KLE file or a QMK keymap.")
@click.option("--set", "settings", metavar="CHIP.KEY=VALUE", multiple=True, help="A setting of a board's chip.")
@options.force
def import_(path: str, output: Path, force: bool, **choices: Any) -> None:
    """Make a layout from a KiCad or Eagle board, a QMK keyboard, a CSV or TSV sheet, or another program's map.

    With `usb`, `usb:NAME` or `openrgb:NAME` for PATH, it comes from a device that is plugged in.
    """
    refuse_to_overwrite(output, force)
    given = ask_device(path)
    with at(path):
        if given and any(choices.values()):
            raise InputError(
                "a device has its own wiring, so --chip and --order do not apply, nor does any other choice"
            )
        imported = given or import_path(Path(path), **choices)
        layout = write_layout(with_mono_rule(imported.table), output, imported.notes, force=force)
    for note in [*imported.notes, *heat_warnings(layout)]:
        say(note)
    say(f"Wrote {output}. {summary(layout)}")


@click.command()
@click.argument("source", metavar="[L]", required=False)
@click.option("--output", "-o", type=click.Path(path_type=Path), help="A .csv or .tsv file; standard output if none.")
@click.option("--for", "firmware", type=click.Choice(["qmk"], False), help="Write QMK's tables, into the folder -o.")
@options.force
def export(source: str | None, output: Path | None, firmware: str | None, force: bool) -> None:
    """Write a layout as a sheet or as QMK's tables, which `layout import` reads back."""
    layout = find_layout(source)
    if firmware:
        from ledfx.cli.qmk_export import write_qmk_tables

        write_qmk_tables(layout, output, force)
        return
    if output is None or str(output) == "-":
        sheet = sheet_bytes(layout)
        if sys.stdout.isatty():
            say("\n".join(sheet.decode("utf-8-sig").splitlines()))
        else:
            sys.stdout.buffer.write(sheet)
        return
    if (separator := _SEPARATORS.get(output.suffix.lower())) is None:
        raise InputError(f"{output}: a layout exports to .csv or .tsv")
    refuse_to_overwrite(output, force)
    with write_atomically(output) as file:
        file.write(sheet_bytes(layout, separator))
    say(f"Wrote {output}. {summary(layout)}")
