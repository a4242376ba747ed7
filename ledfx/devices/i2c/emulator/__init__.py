"""Register-level twins of the chips, written from the datasheets and sharing no code with the drivers.

A chip's twin is a `Twin` subclass that sets `part`, in a module here whose name starts with `is31`.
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
    names = (module.name for module in pkgutil.iter_modules(__path__) if module.name.startswith("is31"))
    return {
        member.part: member
        for name in names
        for member in vars(import_module(f"{__name__}.{name}")).values()
        if isinstance(member, type) and issubclass(member, Twin) and "part" in vars(member)
    }
