"""Which outputs of a chip belong to one LED."""

from collections.abc import Iterator
from itertools import product
from typing import Annotated, Literal

from msgspec import Meta, Struct

from ledfx.chips.chip import Chip
from ledfx.tools.mapper.answers import Answers, Color

_FEWEST_SINGLE_LEDS = 4  # by then a matrix has been asked about along both of its axes


class Grouping(Struct, frozen=True):
    """The arguments of `Chip.leds`, with the colour of each of an LED's outputs."""

    colors: Annotated[tuple[Color, ...], Meta(min_length=1, max_length=4)]
    first: Annotated[int, Meta(ge=0)] = 0
    along: Literal["sw", "cs"] = "sw"

    def leds(self, chip: Chip) -> list[tuple[int, ...]]:
        return chip.leds(len(self.colors), self.first, self.along)


def fitting_grouping(chip: Chip, answers: Answers) -> tuple[Grouping | None, int]:
    """The grouping that no answer contradicts and that most whole LEDs bear out, with their number."""
    return max(_fits(chip, answers), key=lambda fit: fit[1], default=(None, 0))


def _fits(chip: Chip, answers: Answers) -> Iterator[tuple[Grouping, int]]:
    lit = {output: spot for output, spot in answers.items() if spot}
    colors, places = {spot.color for spot in lit.values()}, {spot.place for spot in lit.values()}
    if len(colors) == 1 and len(places) == len(lit) >= _FEWEST_SINGLE_LEDS:
        yield Grouping(tuple(colors)), len(lit)
    alongs: tuple[Literal["sw", "cs"], ...] = ("sw", "cs")
    for wanted, along, first in product(("rgbw", "rgb"), alongs, sorted({0, min(lit, default=0)})):
        leds = [[lit.get(output) for output in led] for led in chip.leds(len(wanted), first, along)]
        slots = [{spot.color for spot in slot if spot} for slot in zip(*leds, strict=True)]
        order = tuple(color for slot in slots for color in slot)
        together = all(len({spot.place for spot in led if spot}) <= 1 for led in leds)
        whole = sum(all(led) for led in leds)
        if sorted(order) == sorted(wanted) and together and whole:
            yield Grouping(order, first, along), whole
