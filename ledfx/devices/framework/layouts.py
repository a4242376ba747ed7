"""`--layout framework` and `framework:PATH`."""

import os

from ledfx.devices.framework.port import list_modules
from ledfx.errors import HardwareError, NoSuchDeviceError, abridged, shorten
from ledfx.layout.importers.imported import Imported
from ledfx.layout.schema import FrameworkTable


def read_layout(path: str) -> Imported:
    """All modules side by side, or the one at this serial port."""
    present = list_modules()
    if not present:
        raise HardwareError("no LED matrix module of a Framework Laptop 16 is plugged in")
    modules = [module for module in present if not path or os.path.realpath(module.path) == os.path.realpath(path)]
    if not modules:
        paths = abridged([module.path for module in present])
        raise NoSuchDeviceError(f"{shorten(path)} is no LED matrix module; there is {paths}")
    columns, rows = FrameworkTable.size
    names = ["left", "right"] if len(modules) == 2 else [f"matrix{n + 1}" for n in range(len(modules))]
    several = len(present) > 1
    tables = [
        {"name": name} | ({"port": one.usb_port} if several else {}) for name, one in zip(names, modules, strict=True)
    ]
    grids = [
        {"shape": "grid", "columns": columns, "rows": rows, "x": columns * n, "device": name}
        for n, name in enumerate(names)
    ]
    table = {
        "name": "Framework LED matrix",
        "description": f"{columns * len(modules)} × {rows} white LEDs",
        "output": {"mono": "balanced"},
        "framework": tables,
        "pixel": grids,
    }
    return Imported(table, ["If left and right are swapped, swap the two ports."] if len(modules) == 2 else [])
