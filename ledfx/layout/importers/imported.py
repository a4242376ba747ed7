"""What every importer takes and gives."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from ledfx.parsing.tables import Table


class Imported(NamedTuple):
    table: Table
    """What `build_layout` takes. A map with only positions has no chips, and its pixels are in LED order,
    without outputs; an empty one is an LED that the map leaves out."""
    notes: list[str]
    """What was guessed or left out, a sentence each. They are printed, and kept as comments in the file."""


class ImportOptions(NamedTuple):
    """What a file cannot tell. Each field is a flag of `ledfx layout import`."""

    chip: str | None = None
    order: str | None = None
    buses: Sequence[int] = ()
    side: Literal["front", "back"] | None = None
    anode: str | None = None
    keys: Path | None = None
    settings: Sequence[str] = ()
    """Each is `KEY=VALUE` for every chip, or `CHIP.KEY=VALUE` for one."""
