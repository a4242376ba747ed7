"""What sysfs says about the I2C adapters of this machine."""

import re
from pathlib import Path
from typing import NamedTuple

from ledfx.errors import HardwareError

SYSFS = Path("/sys/bus/i2c/devices")

_PC_BUS = re.compile(
    r"^SMBus |i915|gmbus|DPDDC|^AUX |^DPMST|AMDGPU|Radeon|^card\d|nvkm|nouveau|NVIDIA|"
    r"^intel drm|^(mga|AST) |HDMI|\bDDC\b",
    re.IGNORECASE,
)
"""The names that Linux's drivers give to a mainboard's SMBus, and to the buses of graphics cards."""
_MULTIPLEXED = re.compile(r"i2c-(\d+)-mux")
_DISPLAY_CLASS = "0x03"  # of a PCI device


class Traits(NamedTuple):
    """What must be known of an adapter beforehand, as trying it out would do harm or tell nothing."""

    has_memories: bool = False
    one_address_a_call: bool = False
    """A DesignWare adapter notices a second address in mid-transfer, and gives up with no STOP."""
    max_write_bytes: int | None = None
    """Linux 6.1 cuts a longer message to an FT260 into several, and reports success."""


def adapter_traits(number: int) -> Traits:
    """A multiplexer's channel has those of its parent. An adapter with no name might be a DesignWare."""
    name = _name(number)
    if (channel := _MULTIPLEXED.match(name)) and int(channel[1]) != number:
        return adapter_traits(int(channel[1]))
    return Traits(
        has_memories=bool(_PC_BUS.search(name)) or _leads_to_a_monitor(number),
        one_address_a_call=not name or "designware" in name.casefold(),
        max_write_bytes=60 if "ft260" in name.casefold() else None,
    )


def _leads_to_a_monitor(number: int) -> bool:
    """Whatever its name: it belongs to a graphics card, or a display connector points to it."""
    connectors = SYSFS.parent.parent.parent.glob("class/drm/*/ddc")
    on_a_card = _read(number, "../class").decode(errors="replace").startswith(_DISPLAY_CLASS)
    return on_a_card or any(link.resolve().name == f"i2c-{number}" for link in connectors)


def adapter_names() -> dict[int, str]:
    """Each adapter's name, by its bus number."""
    numbers = sorted(int(path.name[4:]) for path in SYSFS.glob("i2c-*") if path.name[4:].isdigit())
    return {number: _name(number) for number in numbers}


def find_adapter(part_of_name: str) -> int:
    names = adapter_names()
    found = [number for number, name in names.items() if part_of_name.casefold() in name.casefold()]
    if len(found) == 1:
        return found[0]
    listed = "; ".join(f"i2c-{number} is {names[number]!r}" for number in found or names) or "there are none"
    if found:
        raise HardwareError(f"several I2C adapters are named {part_of_name!r} ({listed}); give more of the name")
    raise HardwareError(f"no I2C adapter is named {part_of_name!r} ({listed}); plug it in, or correct `adapter`")


def nominal_clock_hz(number: int) -> int | None:
    """Known on device-tree systems only. The real rate can lie well under it."""
    return int.from_bytes(_read(number, "of_node/clock-frequency"), "big") or None


def _name(number: int) -> str:
    return _read(number, "name").decode(errors="replace").strip()


def _read(number: int, name: str) -> bytes:
    try:
        return (SYSFS / f"i2c-{number}" / name).read_bytes()
    except OSError:
        return b""
