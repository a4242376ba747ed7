"""Each chip's `[[chip]]` table, from how its pins are wired, with warnings of what is wrong there."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from ledfx.errors import InputError, abridged, at, choose, plural, shorten
from ledfx.layout.chiplist import ChipList
from ledfx.layout.importers.imported import ImportOptions
from ledfx.layout.importers.pcb.drivers import DriverChip
from ledfx.layout.importers.pcb.nets import Netlist
from ledfx.parsing.tables import Table, parse_toml

_PULL_OHMS = 500
"""On a bus or a sync line, a smaller resistor is in series, and a larger one pulls it up."""


def chip_tables(
    drivers: Sequence[DriverChip], netlist: Netlist, rails: dict[str, str], options: ImportOptions, notes: list[str]
) -> list[Table]:
    settings = _settings(drivers, options.settings)
    tables = {}
    for driver, bus in zip(drivers, _buses(drivers, netlist, rails, options.buses, notes), strict=True):
        table: Table = {"name": driver.name, "type": driver.type.__name__, "package": driver.package, "bus": bus}
        given = settings[driver.name]
        if given.keys().isdisjoint({"address", *driver.type.address_pins}):
            table["address"] = _address(driver, netlist, rails, notes)
        if driver.pinout.rated_kohm and "resistor_kohm" not in given:
            table["resistor_kohm"] = _resistor_kohm(driver, netlist, rails, notes)
        tables[driver] = {key: value for key, value in table.items() if value is not None} | given
    _share_clocks(tables, netlist, rails, notes)
    findings: defaultdict[str, list[str]] = defaultdict(list)
    for driver, table in tables.items():
        for finding in (*_control_pin_findings(driver, netlist, rails), *_limit_current(driver, table)):
            findings[finding].append(driver.name)
    notes += [finding.format(chips=abridged(names)) for finding, names in findings.items()]
    _separate_clashes(list(tables.values()), notes)
    ChipList([], [], list(tables.values()))  # which refuses a resistor that is far too small
    return list(tables.values())


def find_rails(drivers: Sequence[DriverChip], netlist: Netlist) -> dict[str, str]:
    """The nets that are ground or a supply, each with `GND` or `VCC`."""
    rails: dict[str, str] = {}
    for rail in ("GND", "VCC"):
        for net in (net for driver in drivers for net in driver.nets(rail)):
            if net not in rails:
                rails = dict.fromkeys(netlist.reach(net, under_ohms=1), rail) | rails
    for driver in drivers:  # what pulls up both lines of a bus is the host's supply, which may not be the chips'
        sda, scl = ({end.far_net for end in netlist.resistors.get(driver.net(pin), ())} for pin in ("SDA", "SCL"))
        rails = dict.fromkeys(sda & scl, "VCC") | rails
    return rails


def _settings(drivers: Sequence[DriverChip], settings: Sequence[str]) -> dict[str, Table]:
    """What `--set` gives each chip, by its name."""
    given: dict[str, Table] = {driver.name: {} for driver in drivers}
    for setting in settings:
        with at(f"--set {shorten(setting)}"):
            target, equals, text = (word.strip() for word in setting.partition("="))
            chip, _, key = target.lower().rpartition(".")
            if not (key and equals):
                raise InputError("expected CHIP.KEY=VALUE, such as U1.address=0x51")
            if key in ("name", "type", "count"):
                raise InputError(f"{key} cannot be set; --chip gives the type")
            value = None if text.lower() == "none" else text
            with suppress(InputError):
                value = parse_toml(f"value = {text}")["value"]
            for name in [choose("chip", chip, given)] if chip else given:
                given[name][key] = value
    return given


def _line(driver: DriverChip, pin: str, netlist: Netlist, rails: dict[str, str]) -> frozenset[str]:
    """The nets of a signal, on both sides of any series resistor."""
    return frozenset(netlist.reach(driver.net(pin), under_ohms=_PULL_OHMS, ends=rails).keys() - rails.keys())


def _buses(
    drivers: Sequence[DriverChip], netlist: Netlist, rails: dict[str, str], numbers: Sequence[int], notes: list[str]
) -> list[int]:
    """Each chip's bus number."""
    lines = [(_line(driver, "SDA", netlist, rails), _line(driver, "SCL", netlist, rails)) for driver in drivers]
    buses = list(dict.fromkeys(lines))
    if numbers and len(numbers) != len(buses):
        raise InputError(
            f"--bus gives {plural(len(numbers), 'number')}, but the board has {plural(len(buses), 'bus', 'buses')}"
        )
    number_of = dict(zip(buses, numbers or count(1), strict=False))
    if not numbers:
        firsts = [f"{drivers[lines.index(bus)].name}'s is bus {number}" for bus, number in number_of.items()]
        guess = f"Of its {len(buses)} buses, {abridged(firsts)}" if len(buses) > 1 else "Its bus is taken to be bus 1"
        notes.append(f"{guess}; --bus changes that.")
    return [number_of[line] for line in lines]


def _address(driver: DriverChip, netlist: Netlist, rails: dict[str, str], notes: list[str]) -> int:
    ends = {net: pin for pin in ("SDA", "SCL") for net in _line(driver, pin, netlist, rails)} | rails
    straps = {}
    for pin in driver.type.address_pins:
        reached = netlist.reach(driver.net(pin), under_ohms=math.inf, ends=ends)
        straps[pin] = next((ends[net] for net in reached if net in ends), None)
    address = driver.type.strapped_address([strap or "GND" for strap in straps.values()])
    if loose := [pin.upper() for pin, strap in straps.items() if strap is None]:
        notes.append(
            f"Warning: nothing on the board ties {' and '.join(loose)} of {driver.name} to GND, VCC, SCL or SDA. "
            f"Its address is taken to be {address:#04x}; --set {driver.name}.address=... changes that."
        )
    return address


def _resistor_kohm(driver: DriverChip, netlist: Netlist, rails: dict[str, str], notes: list[str]) -> float | None:
    """All that leads from the pin to ground. A resistor that leads elsewhere may be switched to ground."""
    paths = []
    is_switched = False
    start = driver.net("ISET")
    for far_net, ohms in netlist.resistors.get(start, ()):
        reached = netlist.reach(far_net, under_ohms=math.inf, ends={start, *rails})
        rest = next((rest for net, rest in reached.items() if rails.get(net) == "GND"), None)
        is_switched |= rest is None
        if ohms is not None and ohms + (rest or 0) > 0:
            paths.append(ohms + (rest or 0))
    flag = f"--set {driver.name}.resistor_kohm=..."
    if not paths:
        default = driver.type(name="").resistor
        notes.append(
            f"Warning: found no resistor with a value from the current pin of {driver.name} to ground. "
            f"It is taken to be {default:g} kΩ; {flag} changes that."
        )
        return None
    kohm = float(f"{1 / sum(1000 / ohms for ohms in paths):.4g}")
    if is_switched:
        notes.append(f"The current resistor of {driver.name} is taken at its lowest, {kohm:g} kΩ; {flag} changes that.")
    return kohm


def _control_pin_findings(driver: DriverChip, netlist: Netlist, rails: dict[str, str]) -> Iterator[str]:
    """Notes, with `{chips}` in place of the name."""
    needed = ("VCC", "GND", "SDA", "SCL", "SDB")
    if loose := [pin for pin in needed if not any(map(netlist.is_connected, driver.nets(pin)))]:
        yield f"Warning: {{chips}} cannot work, as nothing is connected to {' or '.join(loose)}."
    reached = netlist.reach(driver.net("SDB"), under_ohms=math.inf, ends=rails)
    rail, ohms = next(((rails[net], ohms) for net, ohms in reached.items() if net in rails), (None, 0))
    if rail == "GND" and not ohms:
        yield "Warning: {chips} can never light, as SDB is tied to ground."
    elif rail != "VCC" and "SDB" not in loose:
        yield "{chips} will stay dark until the host drives SDB high."


def _share_clocks(tables: dict[DriverChip, Table], netlist: Netlist, rails: dict[str, str], notes: list[str]) -> None:
    """Of the chips on one sync line, the first is the master, unless `--set` has named another."""
    chains: defaultdict[object, list[Table]] = defaultdict(list)
    for driver, table in tables.items():
        if (line := _line(driver, "SYNC", netlist, rails)) and table.get("sync", "") is not None:
            chains[line, driver.type.sync_family].append(table)
    shared = [chain for chain in chains.values() if len(chain) > 1]
    for chain in shared:
        master = next((table for table in chain if table.get("sync") == "master"), None)
        if master is None:
            master = next((table for table in chain if "sync" not in table), chain[0])
            notes.append(
                f"{abridged([table['name'] for table in chain])} share a sync line. {master['name']} is taken to be "
                f"the master; --set {chain[-1]['name']}.sync=master changes that."
            )
        for table in chain:
            table.setdefault("sync", "master" if table is master else "slave")
            if len(shared) > 1:
                table.setdefault("sync_group", master["name"])


def _limit_current(driver: DriverChip, table: Table) -> Iterator[str]:
    """Lower the global current if the resistor sets too much. Gives a warning, with `{chips}` in place of the name."""
    kohm, pinout = table.get("resistor_kohm"), driver.pinout
    if not isinstance(kohm, int | float) or not 0 < kohm < pinout.rated_kohm:
        return
    warning = (
        f"Warning: on {{chips}}, a resistor of {kohm:g} kΩ sets a current of "
        f"{pinout.rated_ma * pinout.rated_kohm / kohm:.3g} mA, beyond the chip's rating of {pinout.rated_ma:g} mA. "
        f"Fit {pinout.rated_kohm:g} kΩ or more."
    )
    if "global_current" in driver.type.__struct_fields__ and "global_current" not in table:
        table["global_current"] = max(1, int(256 * kohm / pinout.rated_kohm))
        warning += f" Until then, keep global_current = {table['global_current']}, which makes up for it."
    yield warning


def _separate_clashes(tables: Sequence[Table], notes: list[str]) -> None:
    """A layout cannot hold two chips at one address. The second gets a bus of its own, so that it can be previewed."""
    chips = []
    for table in tables:
        alone = {key: value for key, value in table.items() if key not in ("sync", "resistor_kohm")}
        chips.append(ChipList([], [], [alone]).chips[0])
    spare_buses = (number for number in count(1) if all(chip.bus != number for chip in chips))
    owners: dict[object, str] = {}
    for table, chip in zip(tables, chips, strict=True):
        if (owner := owners.setdefault((chip.bus, chip.address), chip.name)) != chip.name:
            table["bus"] = next(spare_buses)
            notes.append(
                f"Warning: {owner} and {chip.name} both have address {chip.address:#04x} on one bus, so they cannot be "
                f"told apart. Rewire an address pin. Until then, the layout has {chip.name} on bus {table['bus']}."
            )
