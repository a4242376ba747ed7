"""A playlist whose items play only at certain hours, weekdays or dates, or `when` fed values say so."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.source import TIME_SLACK_S, Source
from ledfx.sources.shows.alpha import clear
from ledfx.sources.shows.playlist import Playlist
from ledfx.sources.shows.timeline import Slot, Timeline
from ledfx.sources.shows.transitions import Transition

_LOOK_S = 1.0  # the wall clock may be set at any time, so it is not enough to work out the next opening
_MOMENT = Fraction(1, 1000)


class ScheduledPlaylist(Playlist):
    """Gives its items the durations that they have now: none, if they are not due.

    While those stay the same it is a playlist like any other, in which each time has its frame. When they change, the
    timeline is moved so that what plays goes on, or else so that the next item begins.
    """

    def __init__(
        self,
        timeline: Timeline,
        open_item: Callable[[Slot], Source],
        transitions: Sequence[Transition | None],
        pixel_count: int,
        durations_now: Callable[[], list[Fraction]],
        follows_clock: bool,
    ) -> None:
        self._look_s = _LOOK_S if follows_clock else math.inf  # a fed value wakes the player
        self._nothing, self._durations_now = clear(pixel_count), durations_now
        self._durations = durations_now()
        timeline.keeps_hours = True
        timeline.set_durations(self._durations)
        super().__init__(timeline, open_item, transitions)
        self._begun = False
        self._shown: Slot | None = None
        self._before: Slot | None = None

    def frame(self, t: float) -> Frame:
        timeline = self.timeline
        if t == 0 or t + TIME_SLACK_S < timeline.origin:  # a seek to before the last change
            timeline.origin = Fraction()
        if (durations := self._durations_now()) != self._durations:
            self._change_to(durations, Fraction(t))
        self._begun = True
        if not timeline.pass_duration:
            self._shown = None
            self.close()
            return self._nothing
        slot = timeline.at(t)
        if self._shown is None or (slot.turn, slot.start) != (self._shown.turn, self._shown.start):
            self._before = self._leaving(slot)
        self._shown = slot
        self._enter(slot)
        return super().frame(t)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return min(super().next_change(t, on_chips) if self._shown else math.inf, t + self._look_s)

    def _slot_before(self) -> Slot | None:
        return self._before

    def _leaving(self, slot: Slot) -> Slot | None:
        """What the transition into `slot` starts from: if it follows on, the slot that was shown, as long as it was."""
        shown = self._shown
        if shown is not None and shown.start < slot.start <= shown.start + shown.duration:
            return shown._replace(duration=slot.start - shown.start)
        return self.timeline.neighbour(slot.turn, -1)

    def _change_to(self, durations: list[Fraction], now: Fraction) -> None:
        timeline, self._durations = self.timeline, durations
        playing = timeline.at(float(now)) if timeline.pass_duration else None
        timeline.set_durations(durations)
        if not self._begun:
            return
        if playing and durations[playing.item] >= min(playing.duration, now - playing.start + _MOMENT):
            timeline.origin += playing.start - timeline.slot(playing.turn).start
        elif following := timeline.neighbour(playing.turn if playing else -1, 1):
            timeline.origin += now - following.start
        else:
            timeline.set_durations([Fraction()] * len(durations))
            timeline.origin = now
