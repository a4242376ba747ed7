"""What no request may raise. Each place has a ceiling, which comes from its owner's layout and can only fall."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import replace

from ledfx.chips import chip_type
from ledfx.chips.chip import Chip
from ledfx.errors import Forbidden
from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.layout.schema import BusTable, Milliamps, Share, SupplyTable
from ledfx.layout.writing import chip_table
from ledfx.model.color.gamma import load_curve
from ledfx.parsing.tables import Table
from ledfx.service.boards.places import Place, bus_name, hosts_of, places_of
from ledfx.tools.setup.inventory import products

UNKNOWN_BOARD_MA = 200.0
"""For a chip that is on no known product. It is the lowest limit of any bundled layout."""

# A request may set these chip keys towards less current. A smaller resistor only makes the limiter expect more.
_GENTLER = {"global_current": min, "output_current": min, "max_current_ma": min, "resistor_kohm": min}
_GENTLER |= {"current_divisor": max, "low_current": max}


class Ceiling(msgspec.Struct, kw_only=True, frozen=True, omit_defaults=True):
    place: Place
    limit_ma: Milliamps | None = None
    """Of any whole board that includes this place."""
    max_brightness: Share = 1.0
    gamma: float | str | None = None
    """What turns `max_brightness` into current."""
    apply_gamma: bool | None = None
    """Whether a host gets `max_brightness` through that curve."""
    chip: dict[str, Any] = {}
    """Its type and settings."""
    supply: SupplyTable | None = None
    bus: BusTable | None = None


def ceilings_of(layout: Layout) -> dict[Place, Ceiling]:
    output, places = layout.output, places_of(layout)
    ceilings = {
        place: Ceiling(
            place=place, limit_ma=output.limit_ma, max_brightness=output.max_brightness, gamma=_gamma(layout)
        )
        for place in places
    }
    supplies = {supply.name: supply for supply in layout.supplies}
    for place, chip, bus in zip(places, layout.chips, layout.chip_buses, strict=False):
        supply = supplies[chip.supply] if chip.supply else None
        ceilings[place] = replace(ceilings[place], chip=_settings(chip), supply=supply, bus=layout.buses[bus])
    for place, host in hosts_of(layout):
        ceilings[place] = replace(ceilings[place], apply_gamma=ceilings[place].apply_gamma or host.apply_gamma)
    return ceilings


def held_under(layout: Layout, owners: Layout | None, lowered: Sequence[Ceiling], notes: list[str]) -> Layout:
    """The same pixels, with no limit above those of the owner's layout, or of any earlier request for its places.

    `notes` gets what had to be changed.
    """
    own, places = ceilings_of(layout), places_of(layout)
    owned = ceilings_of(owners) if owners else {}
    known = owned | {ceiling.place: ceiling for ceiling in lowered}
    ceilings = [known.get(place, Ceiling(place=place)) for place in places]
    for number, chip in enumerate(layout.chips):
        if places[number] not in owned:
            ceilings[number] = _cautious(ceilings[number], chip, owners)
    table = layout.to_table()
    table["output"] |= _output(layout, ceilings, notes)
    _keep_hosts_curves(layout, table, known, notes)
    table["chip"], buses = [], {}
    known_buses = {place.where: ceiling.bus for place, ceiling in known.items() if ceiling.bus}
    supplies: dict[str, SupplyTable] = {}
    for chip, ceiling in zip(layout.chips, ceilings, strict=False):
        asked = own[ceiling.place]
        bus = known_buses.get(ceiling.place.where, asked.bus)
        assert bus
        buses[ceiling.place.where] = msgspec.to_builtins(bus) | {"name": f"i2c-{bus_name(bus)}"}
        keys = {"name": chip.name, "address": chip.address, "bus": buses[ceiling.place.where]["name"]}
        if supply := ceiling.supply or asked.supply:
            same = [supplies.get(supply.name.casefold()), ceiling.supply, asked.supply]
            limit_ma = min((one.limit_ma for one in same if one and one.limit_ma), default=None)
            supplies[supply.name.casefold()] = replace(supply, limit_ma=limit_ma)
            keys["supply"] = supply.name
        table["chip"].append(_chip_settings(chip, ceiling, notes) | keys)
    table["bus"], table["supply"] = list(buses.values()), msgspec.to_builtins(list(supplies.values()))
    held = build_layout(table)
    _check_no_brighter(held, layout)
    return held


def _cautious(ceiling: Ceiling, chip: Chip, owners: Layout | None) -> Ceiling:
    """The owner has not said which board this chip is on, so it is taken for the frailest product that it could be.

    It may also share a supply with the owner's board.
    """
    alike = (product for product in products().values() if _family(product.chips[0].part) == _family(chip.part))
    frailest = min(alike, key=lambda product: product.output.limit_ma or UNKNOWN_BOARD_MA, default=None)
    limits = [ceiling.limit_ma, owners.output.limit_ma if owners else None]
    limits.append((frailest.output.limit_ma if frailest else None) or UNKNOWN_BOARD_MA)
    settings = (_settings(frailest.chips[0]) if frailest else {}) | {"type": chip.part}
    return replace(ceiling, limit_ma=min(filter(None, limits)), chip=_gentlest(settings, ceiling.chip))


def _gentlest(settings: Table, wishes: Table) -> Table:
    """All the settings of a chip, with those wishes that ask for less current."""
    settings = _settings_and_defaults(settings)
    for key in _GENTLER.keys() & settings.keys():
        if isinstance(settings[key], int | float) and isinstance(wishes.get(key), int | float):
            settings[key] = _GENTLER[key](settings[key], wishes[key])
    return settings


def _settings_and_defaults(settings: Table) -> Table:
    defaults: Table = msgspec.to_builtins(chip_type(settings["type"])(name=""))
    return {key: value for key, value in (defaults | settings).items() if value is not None}


def _family(part: str) -> str:
    """Revisions of a part have the same outputs, and cannot be told apart on the bus."""
    return part.rstrip("AB")


def _output(layout: Layout, ceilings: Sequence[Ceiling], notes: list[str]) -> Table:
    asked = layout.output
    limit_ma = min(filter(None, [asked.limit_ma, *(ceiling.limit_ma for ceiling in ceilings)]), default=None)
    if limit_ma != asked.limit_ma:
        notes.append(f"The current is held to {limit_ma:g} mA. Only `ledfx setup`, or --layout, can allow more.")
    keys: Table = {"limit_ma": limit_ma, "gamma": _gamma(layout)}
    if capped := [ceiling for ceiling in ceilings if ceiling.max_brightness < 1]:
        darkest = min(capped, key=lambda one: load_curve(one.gamma)(np.array([one.max_brightness], np.float32))[0])
        most = min(asked.max_brightness, *(ceiling.max_brightness for ceiling in capped))
        if most < asked.max_brightness:
            notes.append(f"The brightness is held to {most:.0%}.")
        keys |= {"max_brightness": most, "gamma": darkest.gamma}
    return keys


def _keep_hosts_curves(layout: Layout, table: Table, known: Mapping[Place, Ceiling], notes: list[str]) -> None:
    """The same `max_brightness` sends a host other levels with `apply_gamma` than without."""
    for (place, host), keys in zip(hosts_of(layout), table.get("remote", []) + table.get("openrgb", []), strict=True):
        ceiling = known.get(place)
        if ceiling and ceiling.max_brightness < 1 and ceiling.apply_gamma not in (None, host.apply_gamma):
            keys["apply_gamma"] = ceiling.apply_gamma
            notes.append(f"{host.name} does not take apply_gamma from this layout, as its brightness is held.")


def _chip_settings(chip: Chip, ceiling: Ceiling, notes: list[str]) -> Table:
    if _family(chip.part) != _family(ceiling.chip["type"]):
        raise Forbidden(
            f"the chip at {ceiling.place} is set up as an {ceiling.chip['type']}, not an {chip.part}; "
            "if it has been exchanged, run `ledfx setup` on the service's machine"
        )
    settings = _gentlest(ceiling.chip, msgspec.to_builtins(chip))
    if kept := [key for key, value in _settings(chip).items() if _plain(settings.get(key)) != _plain(value)]:
        notes.append(f"Chip {chip.name} does not take {', '.join(kept)} from this layout. That needs `ledfx setup`.")
    return settings


def _check_no_brighter(held: Layout, asked: Layout) -> None:
    """A layout may spare frail LEDs through a key that a request cannot set. It must not then run without it."""
    for chip, wanted, channels in zip(held.chips, asked.chips, held.chip_channels, strict=True):
        real_ma = held.full_ma[channels] * (chip.resistor or 1) / (wanted.resistor or 1)
        if (real_ma > 1.001 * asked.full_ma[channels]).any():
            raise Forbidden(f"chip {chip.name} has settings that only `ledfx setup`, or --layout, can give it")


def _settings(chip: Chip) -> Table:
    placing = ("name", "bus", "address", "supply", *chip.address_pins)
    return {key: value for key, value in chip_table(chip).items() if key not in placing}


def _gamma(layout: Layout) -> float | str | None:
    gamma = layout.output.gamma
    is_file = isinstance(gamma, str) and (layout.folder / gamma).is_file()
    return str(Path(layout.folder, str(gamma)).resolve()) if is_file else gamma


def _plain(value: object) -> object:
    """A list that has been through a file equals the tuple that it was."""
    return list(value) if isinstance(value, tuple) else value
