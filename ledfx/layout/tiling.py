"""`[[board]]` tables: copies of a bundled product side by side, turned into chips, supplies and pixels."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta, Struct
from msgspec.structs import replace

from ledfx.errors import InputError, at, check_limit, unknown
from ledfx.layout.model import Layout
from ledfx.layout.schema import COLORS, MAX_CHIPS, MAX_PIXELS, Coordinate, Count, LayoutFile, Milliamps
from ledfx.layout.turning import ColorOrder, Mounting, QuarterTurn, turned
from ledfx.parsing.tables import Table, convert, fold_keys


class BoardTable(Struct, kw_only=True):
    """Any other key of the table goes to each board's chip."""

    product: str
    name: str | None = None
    address: int | str | list[int | str] | None = None
    columns: Count | None = None
    x: Coordinate = 0.0
    y: Coordinate = 0.0
    gap: Annotated[float, Meta(ge=0, le=1e6)] = 0.0
    rotate: QuarterTurn = 0
    mirror: bool = False
    order: ColorOrder = "rgb"
    limit_ma: Milliamps | None = None


def with_boards(file: LayoutFile, load_product: Callable[[str], Layout]) -> LayoutFile:
    """The same file with its boards written out, after its own chips and pixels."""
    load_product = cache(load_product)
    file = replace(file, supply=[*file.supply], chip=[*file.chip], pixel=[*file.pixel])
    first_chip = len(file.chip)
    for number, table in enumerate(file.board, 1):
        with at(f"board {number}"):
            keys = fold_keys(table)
            own = {key: keys.pop(key) for key in BoardTable.__struct_fields__ if key in keys}
            board = convert(own, BoardTable)
            product = load_product(board.product)
            _add_boards(file, board, product, keys, len(file.chip) - first_chip)
        defaults = msgspec.to_builtins(replace(product.output, limit_ma=None))
        with at("[output]"):
            file.output = defaults | fold_keys(file.output)
    return file


def _add_boards(file: LayoutFile, board: BoardTable, product: Layout, chip_keys: Table, boards_before: int) -> None:
    _check_keys(board, product, chip_keys)
    tables = turned(product, Mounting(board.rotate, board.mirror, board.order))
    chip = {key: value for key, value in tables["chip"][0].items() if key != "bus"} | chip_keys
    if board.address is None:
        board = replace(board, address=chip["address"])
    addresses = board.address if isinstance(board.address, list) else [board.address]
    if not addresses:
        raise InputError("address = []: give one for each board")
    check_limit(len(file.chip) + len(addresses), MAX_CHIPS, "chips")
    check_limit(len(file.pixel) + len(addresses) * len(product.pixel_tables), MAX_PIXELS, "pixels")
    if board.name is None:
        names = [f"board{boards_before + n + 1}" for n in range(len(addresses))]
    else:
        names = [f"{board.name}{n + 1}" for n in range(len(addresses))] if len(addresses) > 1 else [board.name]
    for name, address in zip(names, addresses, strict=True):
        file.chip.append({"supply": name} | chip | {"name": name, "address": address})
        if "supply" not in chip_keys:
            file.supply.append({"name": name, "limit_ma": board.limit_ma or product.output.limit_ma})
    file.pixel += sorted(_pixels(board, product, tables["pixel"], names), key=lambda pixel: (pixel["y"], pixel["x"]))


def _check_keys(board: BoardTable, product: Layout, chip_keys: Table) -> None:
    if len(product.chips) != 1:
        raise InputError(f"{board.product} has {len(product.chips)} chips; a board has one")
    if fixed := chip_keys.keys() & {"type", "count", *product.chips[0].address_pins}:
        raise InputError(f"a board has no `{min(fixed)}`; give its `product`, and an `address` for each copy")
    known = {*BoardTable.__struct_fields__, *product.chips[0].__struct_fields__}
    if strange := chip_keys.keys() - known:
        raise unknown("key", min(strange), known)
    if board.limit_ma and "supply" in chip_keys:
        raise InputError("give `limit_ma` for each board, or a `supply` for them all, but not both")


def _pixels(board: BoardTable, product: Layout, tables: list[Table], names: list[str]) -> Iterator[Table]:
    position, grid_step = np.array([(table["x"], table["y"]) for table in tables]), product.pixels.grid_step
    step = np.full(2, product.pixels.pitch) if grid_step is None else grid_step
    if board.rotate % 180:
        step = step[::-1]
    position = position - position.min(axis=0)
    stride = position.max(axis=0) + step + board.gap
    for number, name in enumerate(names):
        row, column = divmod(number, board.columns or len(names))
        places = (position + stride * (column, row) + (board.x, board.y)).round(9).tolist()
        for table, (x, y) in zip(tables, places, strict=True):
            outputs = {color: table[color].rpartition(".")[2] for color in COLORS if color in table}
            yield table | outputs | {"x": x, "y": y, "chip": name, "tags": [*table.get("tags", ()), name]}
