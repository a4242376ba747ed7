"""Finding the chips among a board's parts, and the net on each of their pins."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ledfx.chips import chip_type, chip_types
from ledfx.chips.chip import Chip
from ledfx.errors import InputError, abridged, check_limit, shorten
from ledfx.layout.importers.pcb.parts import Component, Pad
from ledfx.layout.importers.pcb.pinouts import PINOUTS, Pinout
from ledfx.layout.schema import MAX_CHIPS

LED_PIN = re.compile(r"(SW|CS|CA|CB|OUT)(\d+)")
_PART_NAME = re.compile(r"(?i)(?:3[12]|(?<![a-z\d])|(?<=IS))FL[-_ ]?(3\d{3})([A-C]?)")
_FEWEST_PINS = 12


@dataclass(eq=False)
class DriverChip:
    name: str
    type: type[Chip]
    pinout: Pinout
    package: str
    part: Component
    pins: list[tuple[str, Pad]]
    """Each pad, after its name in the pin-out."""

    def nets(self, pin: str) -> list[str]:
        return [pad.net for name, pad in self.pins if name == pin and pad.net]

    def net(self, pin: str) -> str:
        return next(iter(self.nets(pin)), "")


def find_drivers(parts: Sequence[Component], chip: str | None, notes: list[str]) -> list[DriverChip]:
    """`chip` is the type of those of its family or, if the board names none of ours, of the parts that it fits."""
    wanted = chip_type(chip) if chip else None
    candidates = [part for part in parts if len(part.pads) >= _FEWEST_PINS and part.kind != "other"]
    named = {part: name for part in candidates if (name := _part_name(part))}
    foreign = [f"{part.reference} ({name})" for part, name in named.items() if _family(name) not in PINOUTS]
    types = {part: _type(name, wanted, notes) for part, name in named.items() if _family(name) in PINOUTS}
    if wanted and not types:
        pinout = PINOUTS[_family(wanted.__name__)]
        types = {part: wanted for part in candidates if part not in named and _looks_like(part, pinout)}
    if not types:
        has = f"only {abridged(foreign)}" if foreign else "by the values of its parts"
        raise InputError(
            f"the board has no chip that ledfx drives, {has}. Those are {', '.join(PINOUTS)}; "
            "if one of them is there under another name, give its type with --chip"
        )
    if wanted and wanted not in types.values():
        notes.append(f"The board names its chips, and none is an {wanted.__name__}, so --chip changes nothing.")
    if foreign:
        notes.append(f"ledfx does not drive these chips, which are left out: {abridged(foreign)}.")
    check_limit(len(types), MAX_CHIPS, "chips")
    seen: Counter[str] = Counter()
    drivers = []
    for part, kind in types.items():
        name = re.sub(r"[^\w$]", "", part.reference) or "chip"
        seen[name.casefold()] += 1
        if (count := seen[name.casefold()]) > 1:
            name += f"-{count}"
        drivers.append(_driver(name, part, kind, notes))
    return drivers


def _part_name(part: Component) -> str | None:
    match = _PART_NAME.search(part.description)
    return f"IS31FL{match[1]}{match[2].upper()}" if match else None


def _family(name: str) -> str:
    return name.rstrip("ABC")


def _type(name: str, wanted: type[Chip] | None, notes: list[str]) -> type[Chip]:
    if wanted and _family(wanted.__name__) == _family(name):
        return wanted
    if name in chip_types():
        return chip_type(name)
    notes.append(f"The {name} is taken for an {_family(name)}.")
    return chip_type(_family(name))


def _numbered_pads(part: Component) -> dict[int, Pad]:
    """Eagle's pads may be called P$1, P$2 and so on."""
    numbers = ((re.fullmatch(r"(?:P\$?)?([0-9]{1,3})", pad.name), pad) for pad in part.pads)
    return {int(number[1]): pad for number, pad in numbers if number}


def _packages(part: Component, pinout: Pinout) -> list[str]:
    """Those whose pins the footprint has, the likeliest first."""
    pads = _numbered_pads(part)

    def misfit(package: str) -> tuple[int, int, bool]:
        pins = pinout.pins(package)
        grounds = {pads[number].net for number, name in pins.items() if name == "GND"}
        is_named = {"eTQFP": "TQ|QFP", "SSOP": "SOP|-SA"}.get(package)
        return len(grounds), -len(pins), not (is_named and re.search(is_named, part.description.upper()))

    return sorted((package for package in pinout.packages if pinout.pins(package).keys() <= pads.keys()), key=misfit)


def _looks_like(part: Component, pinout: Pinout) -> bool:
    """Whether it has this package, with one ground, and with supplies and a bus that are not that ground."""
    pads = _numbered_pads(part)
    for package in _packages(part, pinout)[:1]:
        pins = pinout.pins(package)
        grounds = {pads[number].net for number, name in pins.items() if name == "GND"}
        live = {pads[number].net for number, name in pins.items() if name in ("VCC", "SDA", "SCL")}
        return len(pads) <= max(pins) + 1 and len(grounds) == 1 and "" not in grounds | live and not grounds & live
    return False


def _driver(name: str, part: Component, kind: type[Chip], notes: list[str]) -> DriverChip:
    pinout, pads = PINOUTS[_family(kind.__name__)], _numbered_pads(part)
    if not (packages := _packages(part, pinout)):
        sizes = " or ".join(dict.fromkeys(str(max(pinout.pins(package))) for package in pinout.packages))
        raise InputError(
            f"{name}: an {kind.__name__} has {sizes} pins, "
            f"but its footprint {shorten(part.footprint)} has {len(pads)} numbered pads"
        )
    pins = [(pin, pads[number]) for number, pin in pinout.pins(packages[0]).items()]
    if wrong := [
        f"pin {pad.name} is {pin}, not {pad.function}"
        for pin, pad in pins
        if LED_PIN.fullmatch(pad.function) and pad.function != pin
    ]:
        notes.append(f"Warning: the symbol of {name} differs from the datasheet, where {abridged(wrong, 3)}.")
    return DriverChip(name, kind, pinout, packages[0], part, pins)
