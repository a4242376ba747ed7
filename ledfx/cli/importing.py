"""`ledfx layout import` and `export`."""

import sys
from pathlib import Path

import click

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.devices.layouts import ask_device, find_layout
from ledfx.errors import InputError, at
from ledfx.layout.importers.export import sheet_bytes
from ledfx.layout.importers.formats import import_path
from ledfx.layout.writing import refuse_to_overwrite, with_mono_rule, write_layout
from ledfx.parsing.files import write_atomically
from ledfx.tools.doctor.ratings import summary

_SEPARATORS = {"": ",", ".csv": ",", ".tsv": "\t", ".txt": "\t"}


@click.command("import")
@click.argument("path", type=click.Path())
@click.option("--output", "-o", required=True, type=click.Path(path_type=Path), help="The layout file to write.")
@click.option("--chip", metavar="TYPE", help="Wire a map that has only positions to chips of this type, in LED order.")
@click.option("--order", metavar="COLORS", help="With --chip, the colours of an LED's outputs: rgb, grb, rgbw, w...")
@options.force
def import_(path: str, output: Path, chip: str | None, order: str | None, force: bool) -> None:
    """Make a layout from a QMK keyboard, a CSV or TSV sheet, or a KLE, VIA, WLED, Pixelblaze or Fadecandy file.

    With `usb`, `usb:NAME` or `openrgb:NAME` for PATH, it comes from a device that is plugged in.
    """
    refuse_to_overwrite(output, force)
    given = ask_device(path)
    with at(path):
        if given and (chip or order):
            raise InputError("a device has its own wiring, so --chip and --order do not apply")
        imported = given or import_path(Path(path), chip, order)
        layout = write_layout(with_mono_rule(imported.table), output, imported.notes, force=force)
    for note in imported.notes:
        say(note)
    say(f"Wrote {output}. {summary(layout)}")


@click.command()
@click.argument("source", metavar="[L]", required=False)
@click.option("--output", "-o", type=click.Path(path_type=Path), help="A .csv or .tsv file; standard output if none.")
@options.force
def export(source: str | None, output: Path | None, force: bool) -> None:
    """Write a layout as a sheet, which `layout import` reads back."""
    layout = find_layout(source)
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
