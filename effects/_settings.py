"""Settings that mean the same in many effects."""

from pathlib import Path
from typing import Annotated, TypeAlias

from ledfx import Range

Density: TypeAlias = Annotated[float, Range(0.1, 4), "How many there are; 1 suits the board"]
Font: TypeAlias = Annotated[Path | None, "A TTF, OTF or BDF file, or the name of an installed font"]
Scale: TypeAlias = Annotated[float, Range(0.1, 10), "How large the shapes are"]
Tail: TypeAlias = Annotated[float, Range(0.05, 1), "The tail's length, as a share of the way"]
