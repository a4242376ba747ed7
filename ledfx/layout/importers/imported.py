"""What every importer gives."""

from typing import NamedTuple

from ledfx.parsing.tables import Table


class Imported(NamedTuple):
    table: Table
    """What `build_layout` takes. A map with only positions has no chips, and its pixels are in LED order,
    without outputs; an empty one is an LED that the map leaves out."""
    notes: list[str]
    """What was guessed or left out, a sentence each. They are printed, and kept as comments in the file."""
