"""Chips for a map that names none."""

from collections.abc import Iterator, Sequence
from itertools import count

from ledfx.chips.chip import Chip
from ledfx.errors import InputError, plural, shorten
from ledfx.layout.importers.imported import Imported
from ledfx.layout.schema import MAX_CHIPS
from ledfx.parsing.tables import Table


def free_places(part: type[Chip]) -> Iterator[tuple[int, int]]:
    """Bus and address for one chip after another: every address on bus 1, then on bus 2, and so on."""
    return ((bus, address) for bus in count(1) for address in part.addresses())


def color_order(order: str) -> str:
    """The value of `--order`, checked and in lower case."""
    order = order.strip().lower()
    if sorted(order) not in (sorted("rgb"), sorted("rgbw"), ["w"]):
        raise InputError(f"--order {shorten(order)}: expected the letters of rgb or rgbw in any order, or w")
    return order


def wire_in_order(imported: Imported, part: type[Chip], order: str = "rgb", buses: Sequence[int] = ()) -> Imported:
    """Give each LED the next outputs, on as many chips as that takes. The chips are shared evenly among `buses`."""
    order = color_order(order)
    leds, unwired = part.leds(len(order)), imported.table["pixel"]
    needed = -(-len(unwired) // len(leds))
    if needed > MAX_CHIPS:
        raise InputError(f"{len(unwired)} LEDs need {needed} of {part.__name__}; the limit is {MAX_CHIPS} chips")
    places = _spread(part, needed, buses) if buses else free_places(part)
    chips: list[Table] = [
        {"name": f"chip{n + 1}", "type": part.__name__, "bus": bus, "address": address}
        for n, (bus, address) in zip(range(needed), places, strict=False)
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
    if not buses and (last_bus := chips[-1]["bus"]) > 1:
        notes.append(
            f"A bus has room for {len(part.addresses())} of {part.__name__}, so the {needed} chips are on "
            f"buses 1 to {last_bus}. With --bus, such as --bus 1,3,4,5, they are spread over your own."
        )
    return Imported(imported.table | {"chip": chips, "pixel": pixels}, imported.notes + notes)


def _spread(part: type[Chip], chips: int, buses: Sequence[int]) -> Iterator[tuple[int, int]]:
    buses, addresses = list(dict.fromkeys(buses)), part.addresses()
    if chips > len(buses) * len(addresses):
        raise InputError(
            f"--bus gives {plural(len(buses), 'bus', 'buses')}, but {chips} of {part.__name__} "
            f"need {-(-chips // len(addresses))}, as a bus has room for {len(addresses)}"
        )
    each, extra = divmod(chips, len(buses))
    for place, bus in enumerate(buses):
        yield from ((bus, address) for address in addresses[: each + 1 if place < extra else each])
