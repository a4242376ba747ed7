"""Layouts that a device gives, such as `usb:NAME`. Front ends look every layout up here."""

import os
import re
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from ledfx.errors import InputError, NoSuchDeviceError, at
from ledfx.layout.default import VARIABLE, default_layout, layout_in_environment
from ledfx.layout.importers.imported import Imported
from ledfx.layout.loading import load_layout
from ledfx.layout.model import Layout

# The word before the colon, and the module whose `read_layout` takes what follows it.
_GIVERS = {
    "usb": "ledfx.devices.usb.layouts",
    "openrgb": "ledfx.devices.openrgb.layouts",
    "framework": "ledfx.devices.framework.layouts",
    "leds": "ledfx.devices.leds.layouts",
}


def find_layout(
    source: str | Path | Mapping[str, Any] | None, *, bus: int | None = None, address: int | None = None
) -> Layout:
    """What `load_layout` gives, or else the layout of the device that this names. None is the default layout."""
    if source is None:
        return _find_default(bus, address)
    if isinstance(source, Mapping) or (given := ask_device(source)) is None:
        return load_layout(source, bus=bus, address=address)
    with at(source):
        return load_layout(given.table, bus=bus, address=address)


def _find_default(bus: int | None, address: int | None) -> Layout:
    source = default_layout()
    if source is None:
        ways = f"Python's `layout=`, --layout or {VARIABLE}"
        raise InputError(f"no layout is named; give one with {ways}, or save one with `ledfx setup`")
    try:
        return find_layout(source, bus=bus, address=address)
    except NoSuchDeviceError:
        raise  # as it is, so that the service can wait for the device
    except InputError:
        with at(VARIABLE if layout_in_environment() else "the default layout"):
            raise


def ask_device(source: str | Path) -> Imported | None:
    """The tables of the device that this names. None if it names none, or if there is such a file."""
    match = re.fullmatch(r"(?s)([a-zA-Z]+)(?::(.*))?", str(source).strip())
    if not match or match[1].lower() not in _GIVERS or (os.path.exists(source) and not Path(source).is_dir()):  # noqa: PTH110
        return None
    given: Imported = import_module(_GIVERS[match[1].lower()]).read_layout((match[2] or "").strip())
    return given
