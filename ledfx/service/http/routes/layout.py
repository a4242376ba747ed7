"""The route that tells a client how to draw the board."""

import asyncio
from typing import Annotated

import numpy as np
from msgspec import Struct

from ledfx.layout.model import Layout
from ledfx.model.keygroups import GROUPS
from ledfx.parsing.tables import doc
from ledfx.service.control.controller import Controller
from ledfx.service.http.routing import route
from ledfx.tools.preview.legends import legends
from ledfx.tools.preview.shapes import Shapes


class PixelInfo(Struct):
    x: float
    y: float
    key: str | None
    tags: list[str]


class KeycapInfo(Struct):
    key: str | None
    legends: Annotated[list[str], doc("its labels, longest first")]
    pixels: Annotated[list[int], doc("the numbers of those under it")]
    x: float
    y: float
    width: float
    height: float


class ChipInfo(Struct):
    name: str
    type: str


class LayoutInfo(Struct):
    """The board. Lengths are in keys on a keyboard and in LED pitches elsewhere, from the top left corner."""

    name: str
    width: float
    height: float
    grid: Annotated[bool, doc("whether the bare LEDs form a matrix")]
    led_size: Annotated[float, doc("how wide to draw a bare LED")]
    pixels: Annotated[list[PixelInfo], doc("their centres. One that is under no keycap is a bare LED")]
    groups: Annotated[dict[str, list[int]], doc("the pixels of each [group of keys](keyboards.md#groups-and-ranges)")]
    keys: Annotated[list[KeycapInfo], doc("the keycaps, each from its top left corner")]
    chips: list[ChipInfo]


class LayoutApi:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller

    @route("GET", "/api/layout")
    async def layout(self) -> LayoutInfo:
        """The board's pixels, keys and chips."""
        return await asyncio.to_thread(_describe, self._controller.runtime.layout)


def _describe(layout: Layout) -> LayoutInfo:
    shapes, board = Shapes(layout.pixels), layout.pixels.board
    width, height = shapes.extent.round(3).tolist()
    pixels = zip(shapes.centre.round(3).tolist(), board.keys, board.tags, strict=True)
    return LayoutInfo(
        name=layout.name,
        width=width,
        height=height,
        grid=shapes.is_grid,
        led_size=shapes.led_size,
        pixels=[PixelInfo(x, y, key or None, list(tags)) for (x, y), key, tags in pixels],
        groups={name: found for name in GROUPS if (found := board.lookup(name))},
        keys=[
            KeycapInfo(
                cap.key or None, legends(cap.key), cap.members, *np.r_[cap.low, cap.high - cap.low].round(3).tolist()
            )
            for cap in shapes.caps
        ],
        chips=[ChipInfo(chip.name, chip.part) for chip in layout.chips],
    )
