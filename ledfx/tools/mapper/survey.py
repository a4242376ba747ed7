"""What the answers about one chip come to: what to ask next, and what follows from an answer."""

from collections.abc import Mapping

from ledfx.chips.chip import Chip
from ledfx.tools.mapper.answers import Answers, Color, Spot
from ledfx.tools.mapper.grouping import Grouping, fitting_grouping
from ledfx.tools.mapper.patterns import Places, propose


class Survey:
    def __init__(self, chip: Chip, answers: Answers, grouping: Grouping | None) -> None:
        """`grouping` is one that the user has accepted."""
        self.chip, self.answers, self.grouping = chip, answers, grouping
        self.leds = grouping.leds(chip) if grouping else []

    def open_outputs(self) -> list[int]:
        """Those still to ask about, with an LED's probable outputs together."""
        likely = self.grouping or fitting_grouping(self.chip, self.answers)[0]
        leds = likely.leds(self.chip) if likely else self.chip.leds(3)
        order = dict.fromkeys([*(output for led in leds for output in led), *range(len(self.chip.outputs))])
        return [output for output in order if output not in self.answers]

    def color_of(self, output: int) -> Color | None:
        return self._colors(output).get(output)

    def implied(self, output: int, spot: Spot | None) -> Answers:
        """The answer, and what it says about the LED's other outputs. An unexpected colour says nothing."""
        colors = self._colors(output)
        if (spot and spot.color != colors.get(output)) or any(other in self.answers for other in colors):
            return {output: spot}
        return {other: spot and Spot(spot.x, spot.y, colors[other], spot.key) for other in colors} | {output: spot}

    def _colors(self, output: int) -> dict[int, Color]:
        """The outputs of its LED."""
        led = next((led for led in self.leds if output in led), ())
        return dict(zip(led, self.grouping.colors, strict=False)) if self.grouping else {}

    def places(self) -> Places:
        found: dict[int, complex | None] = {}
        for number, led in enumerate(self.leds):
            if spots := [self.answers[output] for output in led if output in self.answers]:
                found[number] = next((complex(spot.x, spot.y) for spot in spots if spot), None)
        return found

    def proposal(self, other_chips: Mapping[str, Places]) -> tuple[str, Answers, int] | None:
        """A description, the answers that it would give, and the output to check it by."""
        latest = next((spot for spot in reversed(self.answers.values()) if spot), None)
        if not latest or latest.key:  # a pattern cannot name keys
            return None
        if not (found := propose(self.places(), len(self.leds), other_chips)):
            return None
        answers: Answers = {
            output: None if place is None else Spot(round(place.real, 6) + 0, round(place.imag, 6) + 0, color)
            for led, place in found.places.items()
            for output, color in self._colors(self.leds[led][0]).items()
        }
        fitted = sum(place is not None for place in found.places.values())
        reach = f"That would place {fitted} more LEDs; the last is lit." if fitted > 1 else "The lit LED will tell."
        return f"This looks like {found.description}. {reach}", answers, self.leds[found.check][0]
