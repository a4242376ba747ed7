"""`board.json`: the board that was chosen in the studio."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from ledfx.errors import InputError, log
from ledfx.layout.turning import Mounting
from ledfx.parsing.files import read_text
from ledfx.parsing.tables import check_format
from ledfx.service.boards.ceilings import Ceiling
from ledfx.service.boards.places import Place

FILE_NAME = "board.json"
FORMAT = 1


class SavedBoard(msgspec.Struct, kw_only=True, frozen=True):
    format: int = FORMAT
    setup: str | None = None
    """The revision of the default layout when this was chosen. Another one is the owner's newer word."""
    emulated: bool = False
    notes: list[str] = []
    mountings: dict[str, Mounting] = {}
    """By the layout's name."""
    found: list[Place] = []
    """Those that were allowed because they were connected before there was any setup."""
    ceilings: list[Ceiling] = []
    layout: dict[str, Any] | None = None
    uploaded: dict[str, Any] | None = None
    """The last layout that was uploaded, which stays on offer while another is in use."""


def load_board(folder: Path) -> SavedBoard:
    path = folder / FILE_NAME
    if not os.path.lexists(path):
        return SavedBoard()
    try:
        table = msgspec.json.decode(read_text(path))
        check_format(table, FORMAT)
        return msgspec.convert(table, SavedBoard)
    except (InputError, msgspec.MsgspecError, RecursionError) as error:
        log.warning("%s: %s; it is kept as board.kept.json, and not used", path, error)
        with suppress(OSError):
            path.replace(path.with_name("board.kept.json"))
        return SavedBoard()
