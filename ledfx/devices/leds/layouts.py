"""`--layout leds:NAME`, and the LEDs that are worth offering."""

import re
from pathlib import Path
from typing import NamedTuple

from ledfx.devices.leds.sysfs import SYSFS, list_leds
from ledfx.errors import HardwareError, InputError, NoSuchDeviceError, abridged, plural, shorten
from ledfx.layout.importers.imported import Imported

_COLOR = re.compile(r"(?<![a-z])(red|green|blue)(?![a-z])")


class LedGroup(NamedTuple):
    name: str
    """What follows `leds:`."""
    leds: list[str]


def list_groups() -> list[LedGroup]:
    """Backlights, multicolour LEDs and Lumissil's chips, by device. The rest are a computer's own status lights."""
    by_device: dict[str, list[str]] = {}
    for led in list_leds():
        driver = (led / "device/driver").resolve().name
        if "kbd_backlight" in led.name or _is_multicolor(led) or "is31fl" in driver:
            by_device.setdefault(_device_of(led) or led.name, []).append(led.name)
    names = [device if len(leds) > 1 else leds[0] for device, leds in by_device.items()]
    return [LedGroup(name, [led.name for led in _named(name)]) for name in names]


def read_layout(name: str) -> Imported:
    """The LEDs in a row, in the order of their names."""
    if not (present := [led.name for led in list_leds()]):
        raise HardwareError(f"there is no LED under {SYSFS}")
    if not name:
        raise InputError(f"say which LEDs, as leds:NAME with a part of their names; there is {abridged(present)}")
    if not (leds := _named(name)):
        raise NoSuchDeviceError(f"no LED has {shorten(name)} in its name; there is {abridged(present)}")
    names = _joined([led.name for led in leds])
    mono = len(names) == len(leds) and not any(map(_is_multicolor, leds))
    table = {
        "name": name,
        "description": f"{plural(len(names), 'LED')} that Linux drives",
        "output": {"mono": "balanced"},
        "leds": [{"name": "leds", "names": names} | ({"mono": True} if mono else {})],
        "pixel": [{"x": index, "index": index} for index in range(len(names))],
    }
    return Imported(table, ["Linux does not say where its LEDs are, so they stand in a row."] if names[1:] else [])


def _named(name: str) -> list[Path]:
    """A whole name goes before a device's name, such as 1-003c for a chip, and that before a part of a name."""
    leds, wanted = list_leds(), name.casefold()
    return (
        [led for led in leds if led.name.casefold() == wanted]
        or [led for led in leds if _device_of(led).casefold() == wanted]
        or [led for led in leds if wanted in led.name.casefold()]
    )


def _joined(names: list[str]) -> list[str | list[str]]:
    """Three LEDs whose names differ only by red, green and blue are one pixel."""
    entries: list[str | list[str]] = []
    for name in names:
        trio = [_COLOR.sub(color, name, count=1) for color in ("red", "green", "blue")]
        if len(set(trio)) < 3 or not set(trio) <= set(names):
            entries.append(name)
        elif trio not in entries:
            entries.append(trio)
    return entries


def _device_of(led: Path) -> str:
    return (led / "device").resolve().name if (led / "device").exists() else ""


def _is_multicolor(led: Path) -> bool:
    return (led / "multi_index").exists()
