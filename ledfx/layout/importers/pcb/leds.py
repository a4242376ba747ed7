"""Following the nets from the chips' pins to the LEDs."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ledfx.errors import InputError, abridged, shorten
from ledfx.layout.importers.pcb.drivers import LED_PIN, DriverChip
from ledfx.layout.importers.pcb.nets import Netlist
from ledfx.layout.importers.pcb.parts import Component, Pad, natural_order, references

_SERIES_OHMS = 5000
"""A larger resistor is there to bleed a line, and passes too little current to light an LED."""
_MOST_PINS = 8
"""Of an RGBW LED. A part on more of them is a connector or a whole display."""
_COLOR = re.compile(r"(?i)[AKC]?_?(R|G|B|W|RED|GREEN|BLUE|WHITE)_?[-+AKC]?")
_ANODE = re.compile(r"(?i)[RGBW]?_?[A+]|A_?[RGBW]|ANODE|CA")
_CATHODE = re.compile(r"(?i)[RGBW]?_?[-K]|K_?[RGBW]|CATHODE|CC")


class Pin(NamedTuple):
    driver: DriverChip
    line: str
    """SW, CS, CA, CB or OUT."""
    number: int


class Terminal(NamedTuple):
    """A pad of an LED, and the pin that it reaches."""

    pad: Pad
    pin: Pin


class Die(NamedTuple):
    """One colour of an LED."""

    driver: DriverChip
    output: str
    pad: Pad
    """The pad that it does not share with the other colours."""
    is_backwards: bool = False


def trace_leds(
    parts: Sequence[Component],
    drivers: Sequence[DriverChip],
    netlist: Netlist,
    rails: Collection[str],
    anode: str | None,
    notes: list[str],
) -> dict[Component, list[Die]]:
    """The LEDs that reach a chip, each with its dies. `anode` names the anode pads of a charlieplexed LED."""
    pins = _pins_by_net(drivers, netlist, rails, notes)
    chips = {driver.part for driver in drivers}
    wired: dict[Component, list[Terminal]] = {}
    others = []
    for part in parts:
        if part not in chips and part.kind not in ("resistor", "link") and any(pad.net in pins for pad in part.pads):
            terminals = _terminals(part, pins)
            size = len({pad.name for pad in part.pads}) if part.kind == "unknown" else len(terminals)
            if part.kind != "other" and size <= _MOST_PINS:
                wired[part] = terminals
            elif len(terminals) > 1:
                others.append(part)
    leds = {part: _sink_dies(part, terminals, netlist) + _matrix_dies(terminals) for part, terminals in wired.items()}
    for part, dies in _charlieplexed(wired, parts, netlist, drivers, anode, notes).items():
        leds[part] += dies
    leds = {part: dies for part, dies in leds.items() if dies}
    if not leds:
        where = f"; the outputs go to {references(others)}. `ledfx layout map` finds LEDs that are plugged in there"
        names = abridged([driver.name for driver in drivers])
        raise InputError(f"the board has no LEDs on the outputs of {names}{where if others else ''}")
    if others:
        notes.append(f"Outputs also go to {references(others)}. Any LEDs there are not in the layout.")
    _note_untraced(parts, leds, {*chips, *others}, netlist, notes)
    if backwards := [part for part, dies in leds.items() if any(die.is_backwards for die in dies)]:
        notes.append(f"Warning: by the names of their pads, these LEDs are wired backwards: {references(backwards)}.")
    return leds


def _note_untraced(
    parts: Sequence[Component],
    leds: Collection[Component],
    skipped: Collection[Component],
    netlist: Netlist,
    notes: list[str],
) -> None:
    alike = {(led.value, led.footprint) for led in leds if led.kind == "unknown"}
    in_series, lost = [], []
    for part in parts:
        is_led = part.kind == "led" or (part.value, part.footprint) in alike
        if is_led and part.pads and part not in leds and part not in skipped:
            private_nets = (ends for pad in part.pads if len(ends := netlist.pads.get(pad.net, [])) == 2)
            if len(part.pads) == 2 and any(other in leds for ends in private_nets for other, _ in ends):
                in_series.append(part)
            else:
                lost.append(part)
    if in_series:
        notes.append(
            f"These LEDs are in series with another and light with it, so they are no pixels: {references(in_series)}."
        )
    if lost:
        notes.append(f"Warning: these LEDs reach no chip, and are left out: {references(lost)}.")


def color_of(pad: Pad) -> str | None:
    """`r`, `g`, `b` or `w`, if the pad's name says so."""
    match = _COLOR.fullmatch(pad.function or pad.name)
    return match[1][0].lower() if match else None


def _is_anode(pad: Pad) -> bool:
    return bool(_ANODE.fullmatch(pad.function or pad.name))


def _is_cathode(pad: Pad) -> bool:
    return bool(_CATHODE.fullmatch(pad.function or pad.name))


def _pins_by_net(
    drivers: Sequence[DriverChip], netlist: Netlist, rails: Collection[str], notes: list[str]
) -> dict[str, Pin]:
    """The pin that drives each net, straight or through series resistors."""
    pins: dict[str, Pin] = {}
    joined = []
    for driver in drivers:
        for name, pad in driver.pins:
            if (match := LED_PIN.fullmatch(name)) and pad.net and pad.net not in rails:
                pin = Pin(driver, match[1], int(match[2]))
                if (first := pins.setdefault(pad.net, pin)) != pin:
                    joined.append(f"{driver.name}.{name} to {first.driver.name}.{first.line}{first.number}")
    if joined:
        notes.append(f"Warning: outputs are joined, and only the first of each is used: {abridged(joined, 4)}.")
    queue, shared = list(pins), set()
    own_nets = set(pins)
    for net in queue:
        for far_net, ohms in netlist.resistors.get(net, ()):
            if (ohms or 0) < _SERIES_OHMS and far_net not in rails and far_net not in own_nets:
                if far_net not in pins:
                    pins[far_net] = pins[net]
                    queue.append(far_net)
                elif pins[far_net] != pins[net]:
                    shared |= {far_net}  # the LEDs' own supply, which resistors pull several outputs up to
    return {net: pin for net, pin in pins.items() if net not in shared}


def _terminals(part: Component, pins: dict[str, Pin]) -> list[Terminal]:
    """One for each pin, in the order of the pads. KiCad's LED_ARGB and its kin spell out their pins."""
    spelt = re.search(r"LED_([RGB]*[AK][RGB]*)(?![A-Z])", part.value.upper())
    functions = dict(zip("1234", spelt[1], strict=True)) if spelt and len(spelt[1]) == 4 else {}
    terminals: dict[Pin, Terminal] = {}
    for pad in sorted(part.pads, key=lambda pad: natural_order(pad.name)):
        if pin := pins.get(pad.net):
            terminals.setdefault(pin, Terminal(pad._replace(function=pad.function or functions.get(pad.name, "")), pin))
    return list(terminals.values())


def _sink_dies(part: Component, terminals: Sequence[Terminal], netlist: Netlist) -> list[Die]:
    """An output sinks the current of an LED whose other side goes to a supply."""
    nets = {terminal.pad.net for terminal in terminals}
    if not any(pad.net not in nets and netlist.is_connected(pad.net) for pad in part.pads):
        return []
    return [Die(pin.driver, f"OUT{pin.number}", pad, _is_anode(pad)) for pad, pin in terminals if pin.line == "OUT"]


def _matrix_dies(terminals: Sequence[Terminal]) -> list[Die]:
    """A die is between an SW and a CS line of one chip. The colours share one of the two, or have a pair each."""
    switches, sources = ([terminal for terminal in terminals if terminal.pin.line == line] for line in ("SW", "CS"))
    if len(switches) == 1 or len(sources) == 1:
        pairs = [(switch, source) for switch in switches for source in sources]
    elif all(color_of(terminal.pad) for terminal in terminals):
        pairs = [(one, other) for one in switches for other in sources if color_of(one.pad) == color_of(other.pad)]
    else:  # pads are numbered round the package, so that the first faces the last
        pairs = list(zip(switches, reversed(sources), strict=False))
    dies = []
    for switch, source in pairs:
        if (driver := switch.pin.driver) is source.pin.driver:
            anode, cathode = (source, switch) if driver.pinout.anode_line == "CS" else (switch, source)
            own = switch if len(switches) > 1 else source
            is_backwards = _is_anode(cathode.pad) or _is_cathode(anode.pad)
            dies.append(Die(driver, f"SW{switch.pin.number}_CS{source.pin.number}", own.pad, is_backwards))
    return dies


def _charlieplexed(
    wired: dict[Component, list[Terminal]],
    parts: Sequence[Component],
    netlist: Netlist,
    drivers: Sequence[DriverChip],
    anode: str | None,
    notes: list[str],
) -> dict[Component, list[Die]]:
    """The IS31FL3731's LEDs. Which way round one is decides its output, and only the names of its pads can tell."""
    kinds: defaultdict[tuple[str, ...], dict[Component, list[Terminal]]] = defaultdict(dict)
    for part, terminals in wired.items():
        if len(ends := [terminal for terminal in terminals if terminal.pin.line in ("CA", "CB")]) > 1:
            kinds[tuple(f"{end.pad.name} {end.pad.function}" for end in ends)][part] = ends
    leds: dict[Component, list[Die]] = {}
    for alike in kinds.values():
        first = next(iter(alike))
        pads = [terminal.pad for terminal in alike[first]]
        if anode:
            names = [pad.name.lower() for pad in pads]
            given = anode.lower().replace(",", " ").split()
            anodes = [n for n, name in enumerate(names) if name in given]
            cathodes = [n for n, name in enumerate(names) if name not in given]
            if not (anodes and cathodes) or 1 not in (len(anodes), len(cathodes)):
                known = abridged([pad.name for pad in pads])
                raise InputError(
                    f"--anode {shorten(anode)}: of {first.reference}'s pads {known}, give one or all but one"
                )
        else:
            anodes = [n for n, pad in enumerate(pads) if _is_anode(pad)]
            cathodes = [n for n, pad in enumerate(pads) if _is_cathode(pad)]
        if len(anodes) == 1 or len(cathodes) == 1:
            common, is_anode = (anodes[0], True) if len(anodes) == 1 else (cathodes[0], False)
        else:
            if len(pads) == 2:
                common = _likely_anode(first, pads, parts, netlist, drivers)
            else:
                common = _likely_common(list(alike.values()))
            is_anode = True
            notes.append(
                f"Pad {pads[common].name} of {first.reference} and its like is taken to be the anode, "
                "which decides their outputs; --anode changes that."
            )
        leds |= {part: _charlieplexed_dies(ends, common, is_anode) for part, ends in alike.items()}
    return leds


def _charlieplexed_dies(terminals: Sequence[Terminal], common: int, common_is_anode: bool) -> list[Die]:
    """Figure 8 of the datasheet: the cathode gives the row, and the anode its place among the other eight lines."""
    shared = terminals[common].pin
    dies = []
    for pad, pin in terminals:
        if pin != shared and (pin.driver, pin.line) == (shared.driver, shared.line):
            anode, cathode = (shared.number, pin.number) if common_is_anode else (pin.number, shared.number)
            column = anode - 1 if anode > cathode else anode
            dies.append(Die(pin.driver, f"C{cathode}_{column + 8 if pin.line == 'CB' else column}", pad))
    return dies


def _likely_common(leds: Sequence[Sequence[Terminal]]) -> int:
    """The place of the common anode: a pad named for no colour, which puts the fewest LEDs on one output."""

    def likelihood(common: int) -> tuple[bool, int]:
        outputs = {(die.driver, die.output) for led in leds for die in _charlieplexed_dies(led, common, True)}
        return not color_of(leds[0][common].pad), len(outputs)

    return max(range(len(leds[0])), key=likelihood)


def _likely_anode(
    led: Component, pads: Sequence[Pad], parts: Sequence[Component], netlist: Netlist, drivers: Sequence[DriverChip]
) -> int:
    """The second pad, as in KiCad's library, unless a status LED of the same symbol has that pad towards ground."""
    grounds = {net for driver in drivers for net in driver.nets("GND")}
    ends = grounds | {net for driver in drivers for net in driver.nets("VCC")}
    grounded = Counter(
        pad.name
        for part in parts
        if part.kind == "led" and part.value == led.value
        for pad in part.pads
        if not grounds.isdisjoint(netlist.reach(pad.net, under_ohms=_SERIES_OHMS, ends=ends))
    )
    return 0 if grounded[pads[1].name] > grounded[pads[0].name] else 1
