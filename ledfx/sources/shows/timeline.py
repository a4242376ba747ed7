"""Which item plays when, in exact arithmetic, so that any time is reached at once and nothing drifts."""

import random
from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from ledfx.model.source import TIME_SLACK_S


class Slot(NamedTuple):
    """One turn of one item."""

    turn: int
    """Counts from 0 through all passes."""
    item: int
    """The item's place in the show as it is written, from 0."""
    start: Fraction
    duration: Fraction
    label: str


class Timeline:
    """`passes` over the items, or no end of them. `first_pass` lets a nested shuffle go on where it left off."""

    def __init__(
        self,
        durations: Sequence[Fraction],
        labels: Sequence[str],
        passes: int | None,
        shuffle_seed: int | None = None,
        first_pass: int = 0,
        is_due: Callable[[int], bool] = lambda item: True,
    ) -> None:
        self._labels, self._seed = labels, shuffle_seed
        self.passes, self.first_pass = passes, first_pass
        self.is_due = is_due
        """Whether an item may play at this hour."""
        self.origin = Fraction()
        """When the first pass began, or would have, had the items always had the durations that they have now."""
        self.keeps_hours = False
        """Whether a `ScheduledPlaylist` changes its durations and its origin."""
        self.set_durations(durations)

    def go_on_from(self, earlier: "Timeline") -> None:
        """So that an edit leaves a show where it is."""
        if self.keeps_hours:
            self.origin = earlier.origin

    def set_durations(self, durations: Sequence[Fraction]) -> None:
        """An item of no duration is passed over."""
        self.durations, self.pass_duration = durations, sum(durations, Fraction())
        self._plan = lru_cache(2)(self._make_plan)

    def __len__(self) -> int:
        return len(self.durations)

    def slots(self, pass_number: int = 0) -> list[Slot]:
        """One pass, in the order in which it plays."""
        return [self.slot(pass_number * len(self) + place) for place in range(len(self))]

    def at(self, t: float) -> Slot:
        """The slot that `t` falls in; past the end, the last."""
        if not (pass_duration := self.pass_duration):
            return self.slot(0)
        number, within = divmod(max(Fraction(), Fraction(max(0.0, t) + TIME_SLACK_S) - self.origin), pass_duration)
        if self.passes is not None and number >= self.passes:
            return self.neighbour(self.passes * len(self), -1) or self.slot(0)
        _, starts = self._plan(self._order_number(number))
        return self.slot(number * len(self) + bisect_right(starts, within) - 1)

    def slot(self, turn: int) -> Slot:
        number, place = divmod(turn, len(self))
        order, starts = self._plan(self._order_number(number))
        item = order[place]
        start = self.origin + number * self.pass_duration + starts[place]
        return Slot(turn, item, start, self.durations[item], self._labels[item])

    def neighbour(self, turn: int, by: int) -> Slot | None:
        """The nearest slot after (1) or before (-1) this turn that is not passed over, if there is one."""
        last = turn + 2 * len(self) if self.passes is None else self.passes * len(self) - 1
        turns = range(turn + 1, last + 1) if by > 0 else range(turn - 1, -1, -1)
        return next((slot for slot in map(self.slot, turns[: 2 * len(self)]) if slot.duration), None)

    def pass_of(self, slot: Slot) -> int:
        """Counting those of earlier turns of the whole show."""
        return self.first_pass + slot.turn // len(self)

    def is_last(self, slot: Slot) -> bool:
        return self.passes is not None and self.neighbour(slot.turn, 1) is None

    def _order_number(self, pass_number: int) -> int:
        # Two items that never repeat can only take turns.
        return self.first_pass + pass_number if self._seed is not None and len(self) > 2 else 0

    def _make_plan(self, number: int) -> tuple[list[int], list[Fraction]]:
        order = self._draw(number)
        # The swap leaves the last item alone, so a pass depends on the draw before it and on nothing earlier.
        if number and order[0] == self._draw(number - 1)[-1]:
            order[:2] = order[1], order[0]
        return order, list(accumulate((self.durations[item] for item in order[:-1]), initial=Fraction()))

    def _draw(self, number: int) -> list[int]:
        if self._seed is None:
            return list(range(len(self)))
        # Python promises that random() stays the same between versions, and does not promise it of shuffle().
        chance = random.Random(f"{self._seed}/{number}")
        return sorted(range(len(self)), key=lambda _: chance.random())
