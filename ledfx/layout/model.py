"""A layout once it is read and checked."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from ledfx.chips.chip import Chip
from ledfx.layout.peripherals import Peripheral
from ledfx.layout.remotes import Remote
from ledfx.layout.schema import (
    DEVICE_TABLES,
    FORMAT,
    BusTable,
    FrameworkTable,
    LedClassTable,
    OpenRgbTable,
    OutputTable,
    Pixel,
    SupplyTable,
    UsbTable,
)
from ledfx.model.frames import Indices
from ledfx.model.pixels import Board, Pixels


class Channels(NamedTuple):
    """Every output that a pixel uses, in order of chip and output. Each array has shape (channels,)."""

    chip: Indices
    output: Indices
    pixel: Indices
    color: Indices
    """0 to 3, for r, g, b and w."""


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    description: str
    folder: Path
    """Where the files that the layout names are."""
    output: OutputTable
    buses: tuple[BusTable, ...]
    supplies: tuple[SupplyTable, ...]
    chips: tuple[Chip, ...]
    chip_buses: tuple[int, ...]
    """For each chip, its bus's place in `buses`."""
    pixel_tables: tuple[Pixel, ...]
    channels: Channels
    remotes: tuple[Remote, ...] = ()
    usb: tuple[Peripheral[UsbTable], ...] = ()
    openrgb: tuple[Peripheral[OpenRgbTable], ...] = ()
    framework: tuple[Peripheral[FrameworkTable], ...] = ()
    leds: tuple[Peripheral[LedClassTable], ...] = ()

    @property
    def peripherals(self) -> list[Peripheral[Any]]:
        """Of every kind."""
        return [one for kind in DEVICE_TABLES for one in getattr(self, kind)]

    @property
    def off_chips(self) -> list[Remote | Peripheral[Any]]:
        """All that shows pixels, other than chips."""
        return [*self.remotes, *self.peripherals]

    @property
    def single_color(self) -> bool:
        """Whether no pixel can change its colour."""
        devices = all(device.table.single_color for device in self.peripherals)
        return devices and not self.remotes and bool((self.channels.color == 3).all())

    @cached_property
    def pixels(self) -> Pixels:
        tables = self.pixel_tables
        position = np.array([(pixel.x, pixel.y) for pixel in tables], np.float64)
        size = np.array([(pixel.width or 0, pixel.height or 0) for pixel in tables], np.float64)
        mono = self.output.mono == "balanced" and self.single_color
        return Pixels(Board(position, size, [pixel.key for pixel in tables], [pixel.tags for pixel in tables], mono))

    @cached_property
    def chip_channels(self) -> list[slice]:
        """For each chip, its part of any array over channels."""
        edges = np.searchsorted(self.channels.chip, range(len(self.chips) + 1)).tolist()
        return list(map(slice, edges, edges[1:]))

    def used_outputs(self, chip: int) -> list[int]:
        outputs: list[int] = self.channels.output[self.chip_channels[chip]].tolist()
        return outputs

    @cached_property
    def full_ma(self) -> NDArray[np.float64]:
        """Shape (channels,): each one's average current when fully lit."""
        return np.array([chip.full_ma(out) for n, chip in enumerate(self.chips) for out in self.used_outputs(n)])

    def to_table(self) -> dict[str, Any]:
        """The same layout with the file's keys, and nothing left to generate."""
        return {
            "format": FORMAT,
            "name": self.name,
            "description": self.description,
            "output": msgspec.to_builtins(self.output),
            "bus": msgspec.to_builtins(list(self.buses)),
            "supply": msgspec.to_builtins(list(self.supplies)),
            "chip": [{"name": chip.name, "type": chip.part, **_without_none(chip)} for chip in self.chips],
            **({"remote": [msgspec.to_builtins(remote.table) for remote in self.remotes]} if self.remotes else {}),
            **{
                kind: [msgspec.to_builtins(one.table) for one in getattr(self, kind)]
                for kind in DEVICE_TABLES
                if getattr(self, kind)
            },
            "pixel": [
                {"x": _plain(pixel.x), "y": _plain(pixel.y)}
                | {key: value for key, value in msgspec.to_builtins(pixel).items() if key not in ("x", "y")}
                for pixel in self.pixel_tables
            ],
        }


def _without_none(chip: Chip) -> dict[str, Any]:
    return {key: value for key, value in msgspec.to_builtins(chip).items() if value is not None}


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number
