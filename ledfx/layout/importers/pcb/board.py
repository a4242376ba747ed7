"""A board's parts, put together as a layout's tables."""

import re
from collections import Counter
from collections.abc import Sequence

from ledfx.errors import InputError, abridged, shorten
from ledfx.layout.importers.imported import Imported, ImportOptions
from ledfx.layout.importers.pcb.chip_tables import chip_tables, find_rails
from ledfx.layout.importers.pcb.drivers import find_drivers
from ledfx.layout.importers.pcb.leds import Die, color_of, trace_leds
from ledfx.layout.importers.pcb.nets import Netlist
from ledfx.layout.importers.pcb.parts import Component, in_order, references
from ledfx.layout.importers.pcb.placing import place_leds
from ledfx.layout.importers.positions import check_count
from ledfx.layout.importers.wiring import color_order
from ledfx.parsing.tables import Table

_NOT_FITTED = re.compile(r"(?i)(?<![a-z])(?:DN[FIP]|NOPOP|do not (?:fit|place|populate))(?![a-z])|\A(?:NC|NP|NF)\Z")


def import_board(all_parts: Sequence[Component], options: ImportOptions) -> Imported:
    notes: list[str] = []
    parts = _fitted(in_order(all_parts), notes)
    netlist = Netlist(parts)
    drivers = find_drivers(parts, options.chip, notes)
    rails = find_rails(drivers, netlist)
    leds = trace_leds(parts, drivers, netlist, rails, options.anode, notes)
    leds = _one_for_each_output(_with_all_colors(leds, notes), notes)
    check_count(leds)
    outputs = _outputs(leds, options.order, notes, name_chips=len(drivers) > 1)
    places = place_leds(list(leds), parts, options, notes)
    used = {die.driver for dies in leds.values() for die in dies}
    if unused := [driver.name for driver in drivers if driver not in used]:
        notes.append(f"No LED on the board is on {abridged(unused)}.")
    try:
        chips = chip_tables(drivers, netlist, rails, options, notes)
    except InputError as error:  # such as a resistor that no layout takes. The other faults must not be lost.
        raise InputError("\n".join([str(error), *filter(_is_warning, notes)])) from None
    pixels = [place | pixel for led, place in zip(leds, places, strict=True) for pixel in outputs[led]]
    return Imported({"chip": chips, "pixel": pixels}, sorted(dict.fromkeys(notes), key=_is_warning))


def _fitted(parts: Sequence[Component], notes: list[str]) -> list[Component]:
    """Makers also mark what they solder themselves as not fitted: the switches, and sometimes all the LEDs."""
    marked = {part for part in parts if not part.fitted or _NOT_FITTED.search(part.value)}
    leds = [part for part in parts if part.kind == "led"]
    by_hand = ("switch", "led") if sum(led in marked for led in leds) > len(leds) * 0.9 else ("switch",)
    left_out = {part for part in marked if part.kind not in by_hand}
    if left_out:
        notes.append(f"Parts that are marked as not fitted are left out: {references(in_order(left_out))}.")
    return [part for part in parts if part not in left_out]


def _is_warning(note: str) -> bool:
    return note.startswith("Warning")


def _with_all_colors(leds: dict[Component, list[Die]], notes: list[str]) -> dict[Component, list[Die]]:
    """Without the RGB LEDs of which a colour is not connected."""
    most: Counter[tuple[str, str]] = Counter()
    for led, dies in leds.items():
        is_rgb = "RGB" in led.value.upper() or {"r", "g", "b"} <= set(map(color_of, led.pads))
        most[led.value, led.footprint] = max(most[led.value, led.footprint], len(dies), 3 if is_rgb else 0)
    whole = {led: dies for led, dies in leds.items() if len(dies) >= min(3, most[led.value, led.footprint])}
    if broken := [led for led in leds if led not in whole]:
        problem = f"a colour of these LEDs reaches no chip, or shares its output with another: {references(broken)}"
        if not whole:
            raise InputError(problem)
        notes.append(f"Warning: {problem}. They are left out.")
    return whole


def _one_for_each_output(leds: dict[Component, list[Die]], notes: list[str]) -> dict[Component, list[Die]]:
    owners: dict[str, Component] = {}
    kept, clashes = {}, []
    for led, dies in leds.items():
        outputs = [f"{die.driver.name}.{die.output}" for die in dies]
        if taken := next((output for output in outputs if output in owners), None):
            clashes.append(f"{owners[taken].reference} and {led.reference} on {taken}")
        else:
            owners |= dict.fromkeys(outputs, led)
            kept[led] = dies
    if clashes:
        notes.append(f"Warning: two LEDs are on one output, and the layout has only the first: {abridged(clashes)}.")
    return kept


def _outputs(
    leds: dict[Component, list[Die]], order: str | None, notes: list[str], *, name_chips: bool
) -> dict[Component, list[Table]]:
    """Each LED's pixels, with only their outputs. An LED of two colours is two pixels of one."""
    given = color_order(order) if order else ""
    if given and all(len(dies) != len(given) for dies in leds.values()):
        raise InputError(f"--order {shorten(order)}: none of the board's LEDs has that many colours")
    pixels: dict[Component, list[Table]] = {}
    assumed: dict[str, Component] = {}
    for led, dies in leds.items():
        if len(dies) not in (3, 4):
            pixels[led] = [_pixel({"w": die}, name_chips) for die in dies]
            continue
        colors = "rgbw"[: len(dies)]
        named = {color_of(die.pad): die for die in dies}
        ordered = [named[color] for color in colors] if named.keys() == set(colors) else dies
        if len(given) == len(dies):
            colors = given
        pixels[led] = [_pixel(dict(zip(colors, ordered, strict=True)), name_chips)]
        pads = ", ".join(f"{color} on pad {die.pad.name}" for color, die in zip(colors, ordered, strict=True))
        assumed.setdefault(pads, led)
    for pads, led in assumed.items():
        notes.append(f"{led.reference} and its like are taken to have {pads}; --order changes that.")
    return pixels


def _pixel(dies: dict[str, Die], name_chips: bool) -> Table:
    chips = {die.driver.name for die in dies.values()}
    if len(chips) > 1:
        return {color: f"{die.driver.name}.{die.output}" for color, die in dies.items()}
    return {color: die.output for color, die in dies.items()} | {"chip": chips.pop() if name_chips else None}
