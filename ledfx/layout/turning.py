"""The same board, mounted another way round or with its colours in another order."""

from typing import Literal, NamedTuple, TypeAlias

from ledfx.layout.model import Layout
from ledfx.parsing.tables import Table

QuarterTurn: TypeAlias = Literal[0, 90, 180, 270]
ColorOrder: TypeAlias = Literal["rgb", "rbg", "grb", "gbr", "brg", "bgr"]


class Mounting(NamedTuple):
    """How a real board differs from its layout. The fields are keys of `[[board]]`, and mean what a grid's do."""

    rotate: QuarterTurn = 0
    """The board is turned clockwise by this many degrees."""
    mirror: bool = False
    """Its own left and right are swapped, before it is turned."""
    order: ColorOrder = "rgb"
    """The colours that its red, green and blue outputs really light."""


def turned(layout: Layout, mounting: Mounting) -> Table:
    """The tables of a layout on which a picture is upright and true. Every pixel keeps its number."""
    position = layout.pixels.position * (-1 if mounting.mirror else 1, 1)
    for _ in range(mounting.rotate // 90):
        position = position[:, ::-1] * (-1, 1)
    position = (position - position.min(axis=0) + layout.pixels.position.min(axis=0)).round(9)
    renamed = dict(zip("rgb", mounting.order, strict=True))
    if mounting.rotate % 180:
        renamed |= {"width": "height", "height": "width"}
    table = layout.to_table()
    table["pixel"] = [
        {renamed.get(key, key): value for key, value in pixel.items()} | {"x": x, "y": y}
        for pixel, (x, y) in zip(table["pixel"], position.tolist(), strict=True)
    ]
    return table
