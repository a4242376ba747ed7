"""`ledfx layout export --for qmk`."""

from pathlib import Path

from ledfx.cli.console import say
from ledfx.errors import InputError, at
from ledfx.layout.importers.qmk.export import export_qmk
from ledfx.layout.model import Layout
from ledfx.layout.writing import refuse_to_overwrite
from ledfx.parsing.files import make_folder, write_atomically


def write_qmk_tables(layout: Layout, folder: Path | None, force: bool) -> None:
    if folder is None or str(folder) == "-":
        raise InputError("--for qmk writes several files; name their folder with -o")
    with at(layout.name):
        exported = export_qmk(layout, folder.resolve().name)
    for name in exported.files:
        refuse_to_overwrite(folder / name, force)
    make_folder(folder)
    for name, text in exported.files.items():
        with write_atomically(folder / name) as file:
            file.write(text.encode())
    for note in exported.notes:
        say(note)
    say(f"Wrote {folder}: {', '.join(exported.files)}")
