"""What sysfs says about the I2C adapters of this machine."""

from pathlib import Path

from ledfx.errors import HardwareError

SYSFS = Path("/sys/bus/i2c/devices")


def adapter_names() -> dict[int, str]:
    """Each adapter's name, by its bus number."""
    numbers = sorted(int(path.name[4:]) for path in SYSFS.glob("i2c-*") if path.name[4:].isdigit())
    return {number: _read(number, "name").decode(errors="replace").strip() for number in numbers}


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


def _read(number: int, name: str) -> bytes:
    try:
        return (SYSFS / f"i2c-{number}" / name).read_bytes()
    except OSError:
        return b""
