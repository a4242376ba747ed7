"""From a name, a file or a table to a checked layout."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from ledfx.errors import InputError, at, check_limit, log, unknown
from ledfx.layout.chiplist import ChipList
from ledfx.layout.generators import generate, generate_numbered
from ledfx.layout.model import Channels, Layout
from ledfx.layout.numbering import Numbering
from ledfx.layout.peripherals import PeripheralList
from ledfx.layout.remotes import RemoteList
from ledfx.layout.schema import COLORS, FORMAT, MAX_PIXELS, LayoutFile, OutputTable, Pixel, SupplyTable
from ledfx.layout.single_chip import bare_chip, moved
from ledfx.layout.tiling import with_boards
from ledfx.model.color.gamma import load_curve
from ledfx.parsing.files import bundled, read_text
from ledfx.parsing.packages import PackageFile, package_files
from ledfx.parsing.tables import Table, check_format, convert, fold_keys, parse_toml


def bundled_layouts() -> dict[str, Path]:
    return {file.stem: file for file in sorted(bundled("layouts").glob("*.toml"), key=lambda file: file.stem)}


def package_layouts() -> dict[str, PackageFile]:
    """Those of installed packages, whose names are not ours."""
    files = {_bundled_name(name): file for name, file in package_files("layouts", ".toml").items()}
    ours = bundled_layouts()
    return {name: file for name, file in files.items() if name not in ours and not bare_chip(name)}


def load_listed_layouts() -> dict[str, Layout]:
    """The bundled ones, and then those of packages, which say so in their descriptions."""
    layouts = {name: load_layout(path) for name, path in bundled_layouts().items()}
    for name, file in package_layouts().items():
        try:
            layout = load_layout(file.path)
        except InputError as error:
            log.warning("%s; this layout of %s is left out", error, file.package)
        else:
            layouts[name] = dataclasses.replace(layout, description=f"{layout.description} (from {file.package})")
    return layouts


def load_layout(
    source: str | Path | Mapping[str, Any], *, bus: int | None = None, address: int | None = None
) -> Layout:
    """The layout in this file or, if there is none, the bundled one or the bare chip of this name; or in these tables.

    `bus` and `address` move a layout of one chip.
    """
    layout = build_layout(dict(source)) if isinstance(source, Mapping) else _load_named(source)
    if bus is None and address is None:
        return layout
    with at(layout.name):
        return build_layout(moved(layout, bus, address), layout.folder / "layout")


def _load_named(source: str | Path) -> Layout:
    path = Path(source)
    if not os.path.exists(path) or path.is_dir():  # noqa: PTH110, as Path.exists raises on an overlong name
        known = bundled_layouts()
        if (found := known.get(_bundled_name(str(source)))) is None:
            if path.suffix or len(path.parts) > 1:
                raise InputError(f"{source}: there is no such layout file")
            if table := bare_chip(str(source)):
                return build_layout(table)
            found = _package_layout("layout", str(source))
        path = found
    with at(source):
        return build_layout(parse_toml(read_text(path)), path)


def _bundled_name(name: str) -> str:
    return name.strip().lower().replace("_", "-")


def _load_bundled(name: str) -> Layout:
    return _load_named(bundled_layouts().get(_bundled_name(name)) or _package_layout("product", name))


def _package_layout(kind: str, name: str) -> Path:
    files = package_layouts()
    if _bundled_name(name) not in files:
        raise unknown(kind, name, [*bundled_layouts(), *files])
    return files[_bundled_name(name)].path


def build_layout(table: Table, path: Path = Path("layout")) -> Layout:
    """The layout that a file at `path` with these tables would be."""
    check_format(table, FORMAT)
    if "item" in fold_keys(table):
        raise InputError("this is a show, not a layout")
    file = with_boards(convert(table, LayoutFile), _load_bundled)
    with at("[output]"):
        output = convert(file.output, OutputTable)
        load_curve(output.gamma, path.parent, warns=False)  # the output does, when it is used
        if output.white_balance and len(output.white_balance) < 3:
            raise InputError("white_balance: expected [r, g, b] or [r, g, b, w]")
    supplies = _read_supplies(file.supply)
    chips = ChipList(file.bus, supplies, file.chip)
    peripherals = PeripheralList(file)
    if not (chips.chips or file.remote or peripherals.tables) or not file.pixel:
        raise InputError(
            "a layout needs at least one [[chip]] and one [[pixel]]; a [[remote]] or [[usb]] may stand in for the chip"
        )
    wiring = _PixelCollector(chips, RemoteList(file.remote), peripherals)
    for number, pixel_table in enumerate(file.pixel, 1):
        with at(f"pixel {number}"):
            wiring.add(fold_keys(pixel_table), number)
    return Layout(
        name=file.name or path.stem,
        description=file.description,
        folder=path.parent,
        output=output,
        buses=tuple(chips.buses),
        supplies=supplies,
        chips=tuple(chips.chips),
        chip_buses=tuple(chips.chip_buses),
        pixel_tables=tuple(wiring.pixels),
        channels=wiring.channels(),
        remotes=wiring.remotes.remotes(),
        **peripherals.by_kind(),
    )


def _read_supplies(tables: Sequence[Table]) -> tuple[SupplyTable, ...]:
    supplies: dict[str, SupplyTable] = {}
    for number, table in enumerate(tables, 1):
        with at(f"supply {number}"):
            supply = convert(table, SupplyTable)
            if supplies.setdefault(supply.name.casefold(), supply) is not supply:
                raise InputError(f"another supply is named {supply.name!r} too")
    return tuple(supplies.values())


class _PixelCollector:
    """Collects a layout's pixels table by table, with the outputs that they have taken."""

    def __init__(self, chips: ChipList, remotes: RemoteList, peripherals: PeripheralList) -> None:
        self.chips, self.remotes, self.peripherals = chips, remotes, peripherals
        self.pixels: list[Pixel] = []
        self.tables: list[int] = []
        self.taken: dict[tuple[int, int], int] = {}
        """By chip and output: four times the pixel's number, plus the colour's."""

    def add(self, table: Table, number: int) -> None:
        if isinstance(table.get("tags"), str):
            table["tags"] = [table["tags"]]
        if type(table.get("key")) is int:
            table["key"] = str(table["key"])
        numbering = self._numbering_of(table)
        if "shape" not in table:
            pixels = [convert(table, Pixel)]
        else:
            pixels = generate_numbered(table, numbering) if numbering else generate(table, self.chips)
        check_limit(len(self.pixels) + len(pixels), MAX_PIXELS, "pixels")
        if numbering:
            self.tables += [number] * len(pixels)
            self.pixels += [numbering.take(pixel, n) for n, pixel in enumerate(pixels, len(self.pixels))]
        else:
            self._wire(pixels, number)

    def _numbering_of(self, table: Table) -> Numbering | None:
        """None for a pixel on chips. A layout's only device need not be named."""
        devices = self.peripherals.tables
        if len(devices) == 1 and "remote" not in table and ("index" in table or not self.chips.chips):
            table.setdefault("device", devices[0][1].name)
        if "device" in table or (devices and "index" in table and "remote" not in table):
            return self.peripherals
        if "remote" in table or "index" in table:
            return self.remotes
        if not self.chips.chips:
            raise InputError(f"the layout has no [[chip]], so it needs a `{'device' if devices else 'remote'}` key")
        return None

    def _wire(self, pixels: list[Pixel], number: int) -> None:
        colors = "".join(color for color in COLORS if getattr(pixels[0], color) is not None)
        if colors not in ("rgb", "w", "rgbw"):
            raise InputError(f"it has {' '.join(colors) or 'no output'}; a pixel is `r g b`, `w` alone, or `r g b w`")
        if (balance := pixels[0].white_balance) and len(balance) != len(colors):
            raise InputError(f"white_balance: expected [{', '.join(colors)}]")
        for pixel in pixels:
            self.tables.append(number)
            outputs = {color: self._take(getattr(pixel, color), pixel.chip, color) for color in colors}
            self.pixels.append(replace(pixel, chip=None, **outputs))

    def _take(self, name: str, own_chip: str | None, color: str) -> str:
        chip_name, _, output_name = name.rpartition(".")
        if not chip_name and not own_chip and len(self.chips.chips) > 1:
            raise InputError(f'{color} = {name!r}: on which chip? Add a `chip` key, or write "CHIP.{name}"')
        default = self.chips.find(own_chip) if own_chip else 0
        number = self.chips.find(chip_name) if chip_name else default
        chip = self.chips.chips[number]
        output = chip.output_number(output_name)
        chip.check_output(output)
        full_name = f"{chip.name}.{chip.outputs[output]}"
        if (owner := self.taken.get((number, output))) is not None:
            raise InputError(
                f"{full_name} is already used by pixel {self.tables[owner // 4]}; an output drives one LED"
            )
        self.taken[number, output] = 4 * len(self.pixels) + COLORS.index(color)
        return full_name

    def channels(self) -> Channels:
        chip, output = np.array(list(self.taken), np.intp).reshape(-1, 2).T
        order = np.lexsort((output, chip))
        pixel, color = np.divmod(np.array(list(self.taken.values()), np.intp)[order], 4)
        return Channels(chip[order], output[order], pixel, color)
