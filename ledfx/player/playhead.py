"""Pause, seek and next, for the service and for Python alike."""

import math
from typing import NamedTuple

from ledfx.model.source import Source
from ledfx.sources.opening.opener import timeline_of


class Playhead(NamedTuple):
    """The source is at `position_s` when the player's time is `at_s`. The player's time never stops or jumps."""

    position_s: float = 0.0
    at_s: float = 0.0
    paused: bool = False

    def position_at(self, t: float) -> float:
        if self.paused or t <= self.at_s:
            return self.position_s
        return t + (self.position_s - self.at_s)  # exactly `t` until the first pause or seek

    def time_of(self, position_s: float) -> float:
        """The player's time at which the source gets there."""
        return math.inf if self.paused else position_s - (self.position_s - self.at_s)

    def pause(self, t: float, paused: bool) -> "Playhead":
        return self if paused == self.paused else Playhead(self.position_at(t), t, paused)

    def seek(self, t: float, position_s: float) -> "Playhead":
        return Playhead(position_s, t, self.paused)

    def step(self, t: float, source: Source, by: int) -> "Playhead | None":
        """At the next (1) or previous (-1) item, going round at the ends. None if the source is no show."""
        timeline = timeline_of(source)
        if timeline is None:
            return None
        turn = timeline.at(self.position_at(t)).turn
        beyond_other_end = -1 if by > 0 else len(timeline) * (timeline.passes or 1)
        slot = timeline.neighbour(turn, by) or timeline.neighbour(beyond_other_end, by)
        return self.seek(t, max(0.0, float(slot.start))) if slot else self

    def redrawn(self) -> "Playhead":
        """A copy. A paused picture is drawn again only for a new playhead, so use this after changing the source."""
        return Playhead(*self)
