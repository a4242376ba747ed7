"""The pictures of `ledfx layout test`, each with what it should look like."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledfx.errors import plural
from ledfx.layout.model import Layout
from ledfx.model.frames import Frame, Indices, black
from ledfx.model.keynames import key_label
from ledfx.tools.mapper.answers import COLOR_NAMES

_MOST_BANDS = 32  # of scattered pixels, which have no rows of their own
_WHITE = (1, 1, 1)


class View(NamedTuple):
    expected: str
    lit: Indices
    color: tuple[int, int, int] = _WHITE

    def frame(self, pixel_count: int) -> Frame:
        frame = black(pixel_count)
        frame[self.lit] = self.color
        return frame


def views(layout: Layout) -> list[View]:
    """Colours, then chips, then rows from the top and columns from the left."""
    pixels = layout.pixels
    return [
        *_colors(layout),
        *_chips(layout),
        *_bands(layout, "Row", "top", pixels.row, pixels.position[:, 0].argsort(kind="stable")),
        *_bands(layout, "Column", "left", pixels.column, pixels.position[:, 1].argsort(kind="stable")),
    ]


def _colors(layout: Layout) -> Iterator[View]:
    channels = layout.channels
    colored, white = (np.unique(channels.pixel[channels.color == color]) for color in (0, 3))
    colored = np.concatenate([colored, *(place.pixels for place in layout.off_chips)])
    white_devices = [device.pixels for device in layout.peripherals if device.table.single_color]
    if white_devices:
        white = np.concatenate([white, *white_devices])
        colored = colored[~np.isin(colored, np.concatenate(white_devices))]
    if len(colored):
        which = "Every LED" if len(colored) == len(layout.pixels) else "Every RGB LED"
        for name, color in zip(COLOR_NAMES.values(), ((1, 0, 0), (0, 1, 0), (0, 0, 1)), strict=False):
            yield View(
                f"{which} is {name}. Another colour means swapped outputs; a dark LED, a wrong one", colored, color
            )
    if len(white):
        yield View(f"Every white or single-colour LED is lit: {_count(white)}", white)


def _chips(layout: Layout) -> Iterator[View]:
    for chip, channels in zip(layout.chips, layout.chip_channels, strict=True):
        lit = np.unique(layout.channels.pixel[channels])
        if len(layout.chips) + len(layout.off_chips) > 1 and len(lit):
            yield View(f"Chip {chip.name}, at {chip.address:#04x}, lights {_count(lit)}", lit)
    for remote in layout.remotes:
        yield View(f"Remote {remote.table.name}, at {remote.table.host}, lights {_count(remote.pixels)}", remote.pixels)
    for device in layout.peripherals if len(layout.chips) + len(layout.off_chips) > 1 else ():
        yield View(f"Device {device.table.name} lights {_count(device.pixels)}", device.pixels)


def _bands(layout: Layout, kind: str, side: str, band: Indices, order: Indices) -> Iterator[View]:
    if layout.pixels.grid_step is None:
        band = band * _MOST_BANDS // max(band.max() + 1, _MOST_BANDS)
    numbers = np.unique(band)
    if len(numbers) == 1:
        return
    for place, number in enumerate(numbers, 1):
        lit = order[band[order] == number]
        names = [layout.pixel_tables[pixel].key for pixel in lit]
        keys = [key_label(name) for name in names if name]
        span = f", {' to '.join(dict.fromkeys((keys[0], keys[-1])))}" if keys else ""
        yield View(f"{kind} {place} of {len(numbers)} from the {side} is lit: {_count(lit)}{span}", lit)


def _count(lit: Indices) -> str:
    return plural(len(lit), "LED")
