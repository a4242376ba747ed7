"""The layouts that a request can name or send. None of them reads a file of the machine, or asks another host."""

import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Annotated

from msgspec import Struct

from ledfx.devices.layouts import find_layout
from ledfx.errors import InputError, at, unknown
from ledfx.layout.importers.formats import import_path
from ledfx.layout.loading import build_layout, bundled_layouts, load_layout, load_listed_layouts, package_layouts
from ledfx.layout.model import Layout
from ledfx.layout.single_chip import bare_chip
from ledfx.model.color.gamma import NAMED
from ledfx.parsing.files import read_text
from ledfx.parsing.tables import Table, doc, fold_keys, parse_toml
from ledfx.tools.setup.inventory import Connected, Inventory, products

_CONTROLS = {"`ledfx layout test`": "the wiring test", "; --order": "; Colour order", "; --side": "; Mirror"}
_LAYOUT_FILE = re.compile(r"(?mi)^\s*(?:\[\[\s*(?:pixel|chip|board)\s*\]\]|pixel\s*=\s*\[)")


class BundledLayout(Struct):
    """A layout that comes with ledfx, or with an installed package."""

    layout: Annotated[str, doc("what to choose it by")]
    name: str
    description: str
    product: Annotated[bool, doc("whether it is a board that can be bought")]


class OfferedDevice(Connected, kw_only=True):
    """A connected device, as `ledfx devices --json` gives it."""

    in_use: bool


class BoardChoices(Struct, kw_only=True):
    """What can be chosen as the board."""

    layouts: list[BundledLayout]
    chips: Annotated[list[str], doc("the types of chips")]
    default: Annotated[str | None, doc("the name of the layout that `ledfx setup` saved")]
    uploaded: Annotated[str | None, doc("the name of the layout that was last uploaded")]
    devices: list[OfferedDevice]
    advice: Annotated[list[str], doc("what to do about devices that are missing from the list")]


@cache
def describe_bundled() -> list[BundledLayout]:
    layouts = load_listed_layouts()
    return [BundledLayout(name, one.name, one.description, name in products()) for name, one in layouts.items()]


def named_layout(name: str, connected: Callable[[], Inventory]) -> Layout:
    """A bundled or installed layout, a bare chip, or the layout of a device that is listed as connected."""
    if path := bundled_layouts().get(name):
        return load_layout(path)
    if table := bare_chip(name):
        return build_layout(table)
    if file := package_layouts().get(name):
        return load_layout(file.path)
    own = [layout for device in connected().devices if device.kind != "i2c" for layout in device.layouts]
    if name not in own:
        raise unknown("layout", name, [*bundled_layouts(), *own])
    return find_layout(name)


def uploaded_layout(name: str, data: bytes, chip: str | None, order: str | None, notes: list[str]) -> Layout:
    """A layout file, or a map that `ledfx layout import` takes as one file."""
    with tempfile.TemporaryDirectory() as folder, at(name):
        path = Path(folder, "upload")  # under no name that would make an importer look at its neighbours
        path.write_bytes(data)
        if name.lower().endswith(".toml") or _LAYOUT_FILE.search(data.decode(errors="replace")):
            table = parse_toml(read_text(path))
        else:
            table = _imported(path, chip, order, notes)
        table = _without_files(fold_keys(table), notes)
        return build_layout(table | {"name": table.get("name") or Path(name).stem[:100]})


def _imported(path: Path, chip: str | None, order: str | None, notes: list[str]) -> Table:
    try:
        imported = import_path(path, chip, order)
    except InputError as error:
        if error.code != "no_chip_type":
            raise
        # The importer's own advice names a flag of the command.
        raise InputError(
            "it does not say what drives its LEDs; choose the type of its chips", code=error.code, path=["chip"]
        ) from None
    notes += [_for_the_studio(note) for note in imported.notes]
    return imported.table


def _for_the_studio(note: str) -> str:
    """An importer's note names flags. Name the studio's control where it has one, and else the flag's command."""
    for flag, control in _CONTROLS.items():
        note = note.replace(flag, control)
    return re.sub(r"(?<=[;.] )--", "ledfx layout import --", note)


def _without_files(table: Table, notes: list[str]) -> Table:
    if not isinstance(table.get("output"), dict):
        return table
    output = fold_keys(table["output"])
    gamma = output.get("gamma")
    if (
        isinstance(gamma, str)
        and gamma.lower().replace("_", "-") not in NAMED
        and not re.fullmatch(r"\d[\d.,]*", gamma)
    ):
        notes.append("Its gamma table is a file, which an upload cannot name, so the usual curve is used.")
        del output["gamma"]
    return table | {"output": output}
