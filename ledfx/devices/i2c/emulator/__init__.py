"""Register-level twins of the chips, written from the datasheets and sharing no code with the drivers.

A chip's twin is a `Twin` subclass that sets `part`, in any module here.
"""

import pkgutil
from functools import cache
from importlib import import_module

from ledfx.devices.i2c.emulator.twin import TimeSource, Twin
from ledfx.errors import choose

__all__ = ["Twin", "make_twin"]


def make_twin(part: str, address: int, resistor_kohm: float | None, clock: TimeSource) -> Twin:
    """A chip that has just been powered. Without a resistor it gets its datasheet's typical one."""
    twins = _twins_by_part()
    return twins[choose("chip type", part, twins)](address, resistor_kohm, clock)


@cache
def _twins_by_part() -> dict[str, type[Twin]]:
    return {
        member.part: member
        for module in pkgutil.iter_modules(__path__)
        for member in vars(import_module(f"{__name__}.{module.name}")).values()
        if isinstance(member, type) and issubclass(member, Twin) and "part" in vars(member)
    }
