"""A playlist whose items play only at certain hours, weekdays or dates."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.source import Source
from ledfx.sources.shows.alpha import clear
from ledfx.sources.shows.playlist import Playlist
from ledfx.sources.shows.timeline import Slot, Timeline
from ledfx.sources.shows.transitions import Transition

_LOOK_S = 1.0  # the wall clock may be set at any time, so it is not enough to work out the next opening


class Programme(Playlist):
    """Passes over the items that are not due, and shows nothing while none is. One that stops being due ends then."""

    def __init__(
        self,
        timeline: Timeline,
        open_item: Callable[[Slot], Source],
        transitions: Sequence[Transition | None],
        pixel_count: int,
        ends: bool,
    ) -> None:
        super().__init__(timeline, open_item, transitions)
        self._nothing, self._ends = clear(pixel_count), ends
        self._shown: Slot | None = None
        self._before: Slot | None = None

    def frame(self, t: float) -> Frame:
        slot = self._due_slot(t)
        if slot != self._shown:
            self._before, self._shown = self._leaving(slot), slot
            if slot:
                self._enter(slot)
        if slot is None:
            self.close()
            return self._nothing
        return super().frame(t)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return min(super().next_change(t, on_chips) if self._shown else math.inf, t + _LOOK_S)

    def _slot_before(self) -> Slot | None:
        return self._before

    def _leaving(self, slot: Slot | None) -> Slot | None:
        """The slot that was shown, as long as it turned out to be, if the transition into `slot` starts from it."""
        shown = self._shown
        if shown is None or slot is None or not shown.start < slot.start <= shown.start + shown.duration:
            return None
        return shown._replace(duration=slot.start - shown.start)

    def _due_slot(self, t: float) -> Slot | None:
        """Takes what is not due out of the timeline, so that the next item that is due begins now."""
        timeline, shown = self.timeline, self._shown
        slot = timeline.at(t)
        if timeline.is_due(slot.item):
            return slot
        in_its_turn = shown is not None and slot.turn == shown.turn + 1 and t - slot.start < _LOOK_S
        now = slot.start if in_its_turn else Fraction(t)
        if (following := timeline.next_due(slot.turn, 1)) is not None:
            timeline.skipped += following.start - now
            return timeline.slot(following.turn)
        if self._ends and timeline.passes:
            timeline.skipped = max(timeline.skipped, timeline.passes * timeline.pass_duration - now)
        return None
