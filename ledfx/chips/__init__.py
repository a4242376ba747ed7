"""The chips: their settings, and the register writes that those come to. Nothing here touches a bus."""

import re
from importlib import import_module
from pathlib import Path

from ledfx.chips.chip import Chip
from ledfx.errors import unknown


def chip_types() -> dict[str, type[Chip]]:
    """Every part, by name. Each `is31*.py` here lists its own in `PARTS`."""
    files = sorted(Path(__file__).parent.glob("is31*.py"))
    return {name: part for file in files for name, part in _parts(file).items()}


def chip_type(name: object) -> type[Chip]:
    """The part with this name, in any letter case, with or without `IS31FL`."""
    wanted = str(name).strip().upper()
    wanted = f"IS31FL{wanted}" if wanted[:1].isdigit() else wanted
    # The file that is named after the part comes first, so that a board imports only its own chips.
    if family := re.match(r"IS31FL\d{4}", wanted):
        file = Path(__file__).with_name(f"{family[0].lower()}.py")
        if file.exists() and (part := _parts(file).get(wanted)):
            return part
    if part := chip_types().get(wanted):
        return part
    raise unknown("chip type", name, chip_types())


def _parts(file: Path) -> dict[str, type[Chip]]:
    return {part.__name__: part for part in getattr(import_module(f"{__name__}.{file.stem}"), "PARTS", ())}
