"""Chips for a map that names none."""

from collections.abc import Iterator
from itertools import count

from ledfx.chips.chip import Chip
from ledfx.errors import InputError, shorten
from ledfx.layout.importers.imported import Imported
from ledfx.layout.schema import MAX_CHIPS
from ledfx.parsing.tables import Table


def free_places(part: type[Chip]) -> Iterator[tuple[int, int]]:
    """Bus and address for one chip after another: every address on bus 1, then on bus 2, and so on."""
    return ((bus, address) for bus in count(1) for address in part.addresses())


def wire_in_order(imported: Imported, part: type[Chip], order: str = "rgb") -> Imported:
    """Give each LED the next outputs, on as many chips as that takes."""
    order = order.strip().lower()
    if sorted(order) not in (sorted("rgb"), sorted("rgbw"), ["w"]):
        raise InputError(f"--order {shorten(order)}: expected the letters of rgb or rgbw in any order, or w")
    leds, unwired = part.leds(len(order)), imported.table["pixel"]
    needed = -(-len(unwired) // len(leds))
    if needed > MAX_CHIPS:
        raise InputError(f"{len(unwired)} LEDs need {needed} of {part.__name__}; the limit is {MAX_CHIPS} chips")
    chips: list[Table] = [
        {"name": f"chip{n + 1}", "type": part.__name__, "bus": bus, "address": address}
        for n, (bus, address) in zip(range(needed), free_places(part), strict=False)
    ]
    pixels = []
    for number, pixel in enumerate(unwired):
        chip, led = divmod(number, len(leds))
        if pixel:
            outputs = {color: part.outputs[output] for color, output in zip(order, leds[led], strict=True)}
            pixels.append(pixel | outputs | {"chip": chips[chip]["name"] if needed > 1 else None})
    first = ", ".join(f"{color} on {part.outputs[output]}" for color, output in zip(order, leds[0], strict=True))
    notes = [
        f"The wiring is assumed: LEDs in the map's order, {len(leds)} to a chip, beginning with {first}. "
        "Check it with `ledfx layout test`."
    ]
    if (buses := chips[-1]["bus"]) > 1:
        notes.append(
            f"A bus has room for {len(part.addresses())} of {part.__name__}, so the {needed} chips are on "
            f"buses 1 to {buses}. Change those numbers to your own."
        )
    return Imported(imported.table | {"chip": chips, "pixel": pixels}, imported.notes + notes)
