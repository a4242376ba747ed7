"""The `[[bus]]` and `[[chip]]` tables: addresses, sync chains, and which chip is on which bus."""

import re
from collections.abc import Sequence

from msgspec.structs import replace

from ledfx.chips import chip_type
from ledfx.chips.chip import Chip
from ledfx.errors import InputError, at, check_limit, choose, shorten, unknown
from ledfx.layout.gpio_lines import declared
from ledfx.layout.schema import MAX_CHIPS, BusTable, SupplyTable
from ledfx.parsing.tables import Table, convert, fold_keys, number_in_quotes

_DEFAULT_BUS = 1  # a Raspberry Pi's header


class ChipList:
    def __init__(self, buses: Sequence[Table], supplies: Sequence[SupplyTable], chips: Sequence[Table]) -> None:
        self.buses: list[BusTable] = []
        self.chips: list[Chip] = []
        self.chip_buses: list[int] = []
        self.numbers: dict[str, int] = {}
        """Each chip's place, by its case-folded name."""
        self.groups: dict[str, list[int]] = {}
        """The chips that one table with a `count` made, by its case-folded name."""
        self._supplies = [supply.name for supply in supplies]
        check_limit(len(buses), MAX_CHIPS, "buses")
        for number, table in enumerate(buses, 1):
            with at(f"bus {number}"):
                self._add_bus(convert(table, BusTable))
        self._declared = len(self.buses)
        for number, table in enumerate(chips, 1):
            with at(f"chip {number}"):
                keys = fold_keys(table)
            joint = "" if "name" in keys else "_"  # or the second chip of the first table would read as the twelfth
            with at(f"chip {keys.setdefault('name', f'chip{number}')}"):
                self._add_chips(keys, joint)
        self._check_sync()
        list(declared(self.chips))  # which checks their GPIO lines

    def find(self, name: str) -> int:
        number = self.numbers.get(name.strip().casefold())
        return find_chip(self.chips, name) if number is None else number

    def _add_bus(self, bus: BusTable) -> None:
        if (bus.number is None) == (bus.adapter is None):
            raise InputError("give either its `number` (1 for /dev/i2c-1) or part of its `adapter` name")
        for key in ("name", "number", "adapter"):
            value = getattr(bus, key)
            if value is not None and any(str(getattr(b, key)).casefold() == str(value).casefold() for b in self.buses):
                raise InputError(f"another bus has {key} = {value!r} too")
        self.buses.append(bus)

    def _find_bus(self, wanted: int | str | None) -> int:
        if wanted is None:
            if self._declared > 1:
                raise InputError("there are several buses, so it needs a `bus` key")
            return 0 if self._declared else self._find_bus(_DEFAULT_BUS)
        names = {bus.name.casefold(): place for place, bus in enumerate(self.buses) if bus.name}
        if isinstance(wanted, str) and wanted.strip().casefold() in names:
            return names[wanted.strip().casefold()]
        if not (digits := re.fullmatch(r"(?:(?:/dev/)?i2c-)?([0-9]{1,6})", str(wanted).strip())):
            raise unknown("bus", wanted, (bus.name for bus in self.buses if bus.name))
        if int(digits[1]) not in (bus.number for bus in self.buses):
            self.buses.append(BusTable(number=int(digits[1])))
        return [bus.number for bus in self.buses].index(int(digits[1]))

    def _add_chips(self, keys: Table, joint: str) -> None:
        if "type" not in keys:
            raise InputError(f"the key 'type' is missing, among {', '.join(keys)}")
        part, count = chip_type(keys.pop("type")), number_in_quotes(keys.pop("count", None))
        if "address" in keys:
            keys["address"] = number_in_quotes(keys["address"])
        chip = convert(keys, part)
        chip = replace(chip, address=_address(chip, given="address" in keys))
        if not chip.name or chip.name != chip.name.strip():
            raise InputError(f"the name {chip.name!r} is empty, or starts or ends with a space")
        if count is None:
            self._add(chip)
            return
        addresses = [address for address in part.addresses() if address >= chip.address]
        room = len(addresses)
        if type(count) is not int or not 1 <= count <= room:
            raise InputError(f"count = {shorten(count)}: there are 1 to {room} addresses from {chip.address:#04x} on")
        self._check_name(chip.name)
        self.groups[chip.name.casefold()] = list(range(len(self.chips), len(self.chips) + count))
        for n in range(count):
            own: Table = {"name": f"{chip.name}{joint}{n + 1}", "address": addresses[n]} | dict.fromkeys(
                chip.address_pins
            )
            if chip.sync_role == "master":
                own |= {"sync": "slave" if n else "master", "sync_group": keys.get("sync_group", chip.name)}
            self._add(replace(chip, **own))

    def _add(self, chip: Chip) -> None:
        place = self._find_bus(chip.bus)
        bus = self.buses[place]
        if len(self.chips) == MAX_CHIPS:
            raise InputError(f"more than the limit of {MAX_CHIPS} chips")
        self._check_name(chip.name)
        if bus.clock_hz and bus.clock_hz > chip.max_clock_hz:
            raise InputError(
                f"{chip.part} takes a clock of at most {chip.max_clock_hz} Hz, but {bus} has {bus.clock_hz}"
            )
        for other, other_place in zip(self.chips, self.chip_buses, strict=True):
            if (other.address, other_place) == (chip.address, place):
                raise InputError(f"chip {other.name} has address {chip.address:#04x} on {bus} too; each needs its own")
        supply = chip.supply and choose("supply", chip.supply, self._supplies)
        named = isinstance(chip.bus, str) or bus.number is None
        self.numbers[chip.name.casefold()] = len(self.chips)
        self.chips.append(replace(chip, bus=bus.name if named and bus.name else bus.number, supply=supply))
        self.chip_buses.append(place)

    def _check_name(self, name: str) -> None:
        if name.casefold() in self.numbers or name.casefold() in self.groups:
            raise InputError(f"the name {name!r} is taken; give each chip a name of its own")

    def _check_sync(self) -> None:
        groups: dict[tuple[str | None, str], list[Chip]] = {}
        for chip in self.chips:
            if chip.sync_role:
                group = str(getattr(chip, "sync_group", None)).casefold()
                groups.setdefault((chip.sync_family, group), []).append(chip)
        for members in groups.values():
            masters = [chip.name for chip in members if chip.sync_role == "master"]
            if len(masters) > 1:
                raise InputError(
                    f"chips {masters[0]} and {masters[1]} are both sync masters in one group; "
                    "make one a slave, or give each chain a `sync_group` of its own"
                )
            if not masters:
                raise InputError(
                    f"chip {members[0].name}: a sync slave has no clock without a master in its group; "
                    "give it its master's `sync_group`, which for a table with a `count` is that table's name"
                )


def find_chip(chips: Sequence[Chip], name: object) -> int:
    """A chip's place. One of an unnamed table with a `count`, such as chip1_2, also answers to chip12."""
    names, wanted = [chip.name.casefold() for chip in chips], str(name).strip().casefold()
    for spellings in (names, [re.sub(r"^(chip\d+)_", r"\1", each) for each in names]):
        if wanted in spellings:
            return spellings.index(wanted)
    raise unknown("chip", name, (chip.name for chip in chips))


def _address(chip: Chip, given: bool) -> int:
    if not 0 <= chip.address <= 0xFF:
        raise InputError(f"address = {shorten(chip.address)}: an I2C address has 7 bits")
    valid = chip.addresses()
    straps = [getattr(chip, key) for key in chip.address_pins]
    if all(straps):
        strapped = chip.strapped_address(straps)
        if given and chip.address != strapped:
            raise InputError(f"address = {chip.address:#04x}, but its pin straps give {strapped:#04x}")
        return strapped
    if any(straps) or not given:
        raise InputError(f"give its `address`, or the strap of each address pin: {' and '.join(chip.address_pins)}")
    if chip.address in valid:
        return chip.address
    problem = f"{chip.address:#04x} is not an address of {chip.part} ({chip.address_summary()})"
    if chip.address >> 1 in valid:
        problem += f"; it looks like an 8-bit address, so write the 7-bit one, {chip.address >> 1:#04x}"
    elif int(str(chip.address), 16) in valid:
        problem += f"; did you mean 0x{chip.address}, in hexadecimal?"
    raise InputError(problem)
