"""The chips: their settings, and the register writes that those come to. Nothing here touches a bus."""

import re
from importlib import import_module
from importlib.util import find_spec

from ledfx.chips.chip import Chip
from ledfx.errors import InputError, shorten, unknown


def chip_types() -> dict[str, type[Chip]]:
    """Every part, by name. Any module here may list some in `PARTS`."""
    import pkgutil

    return {name: part for module in pkgutil.iter_modules(__path__) for name, part in _parts(module.name).items()}


def chip_type(name: object) -> type[Chip]:
    """The part with this name, in any letter case, with or without `IS31FL`."""
    wanted = str(name).strip().upper()
    wanted = f"IS31FL{wanted}" if wanted[:1].isdigit() else wanted
    # The module that is named after the part comes first, so that a board imports only its own chips.
    if family := re.match(r"[A-Z][A-Z0-9]{0,30}\d", wanted, re.ASCII):
        module = family[0].lower()
        if find_spec(f"{__name__}.{module}") and (part := _parts(module).get(wanted)):
            return part
    if part := chip_types().get(wanted):
        return part
    if re.fullmatch(r"IS3\dFL\d{4}[A-Z]?(-.*)?|(?!IS)[A-Z]{2,}\d{3,}[\w-]*", wanted, re.ASCII):  # no slip
        raise InputError(f"ledfx does not drive the chip type {shorten(name)}; it drives {', '.join(chip_types())}")
    raise unknown("chip type", name, chip_types())


def _parts(module: str) -> dict[str, type[Chip]]:
    return {part.__name__: part for part in getattr(import_module(f"{__name__}.{module}"), "PARTS", ())}
