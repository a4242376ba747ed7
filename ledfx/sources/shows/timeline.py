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
        keeps_hours: bool = True,
    ) -> None:
        self._durations, self._labels, self._seed = durations, labels, shuffle_seed
        self.passes, self.first_pass = passes, first_pass
        self._keeps_hours, self.is_due = keeps_hours, is_due
        """Whether an item may play at this hour."""
        self.skipped = Fraction()
        """The time that items were passed over for, as they were not due. All slots are that much earlier."""
        self.pass_duration = sum(durations, Fraction())
        self._plan = lru_cache(2)(self._make_plan)

    def __len__(self) -> int:
        return len(self._durations)

    def slots(self, pass_number: int = 0) -> list[Slot]:
        """One pass, in the order in which it plays."""
        return [self.slot(pass_number * len(self) + place) for place in range(len(self))]

    def at(self, t: float) -> Slot:
        """The slot that `t` falls in; past the end, the last."""
        number, within = divmod(Fraction(max(0.0, t) + TIME_SLACK_S) + self.skipped, self.pass_duration)
        if self.passes is not None and number >= self.passes:
            return self.slot(self.passes * len(self) - 1)
        _, starts = self._plan(self._order_number(number))
        return self.slot(number * len(self) + bisect_right(starts, within) - 1)

    def slot(self, turn: int) -> Slot:
        number, place = divmod(turn, len(self))
        order, starts = self._plan(self._order_number(number))
        item = order[place]
        start = number * self.pass_duration + starts[place] - self.skipped
        return Slot(turn, item, start, self._durations[item], self._labels[item])

    def next_due(self, turn: int, by: int) -> Slot | None:
        """The nearest slot after (1) or before (-1) this turn whose item plays at this hour, if there is one."""
        due = [not self._keeps_hours or self.is_due(item) for item in range(len(self))]
        last = turn + 2 * len(self) if self.passes is None else self.passes * len(self) - 1
        turns = range(turn + 1, last + 1) if by > 0 else range(turn - 1, -1, -1)
        return next((slot for slot in map(self.slot, turns) if due[slot.item]), None) if any(due) else None

    def is_last(self, slot: Slot) -> bool:
        return self.passes is not None and slot.turn == self.passes * len(self) - 1

    def _order_number(self, pass_number: int) -> int:
        # Two items that never repeat can only take turns.
        return self.first_pass + pass_number if self._seed is not None and len(self) > 2 else 0

    def _make_plan(self, number: int) -> tuple[list[int], list[Fraction]]:
        order = self._draw(number)
        # The swap leaves the last item alone, so a pass depends on the draw before it and on nothing earlier.
        if number and order[0] == self._draw(number - 1)[-1]:
            order[:2] = order[1], order[0]
        return order, list(accumulate((self._durations[item] for item in order[:-1]), initial=Fraction()))

    def _draw(self, number: int) -> list[int]:
        if self._seed is None:
            return list(range(len(self)))
        # Python promises that random() stays the same between versions, and does not promise it of shuffle().
        chance = random.Random(f"{self._seed}/{number}")
        return sorted(range(len(self)), key=lambda _: chance.random())
