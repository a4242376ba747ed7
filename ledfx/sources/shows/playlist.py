"""Items one after another. Only those that show are open."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.music import MusicPosition, Passage, Soundtrack
from ledfx.model.source import TIME_SLACK_S, Source
from ledfx.sources.shows.alpha import settle
from ledfx.sources.shows.timeline import Slot, Timeline
from ledfx.sources.shows.transitions import Transition

if TYPE_CHECKING:
    from ledfx.inputs.sound.soundtrack import MusicHearing

_LAST_MOMENT_S = 100 * TIME_SLACK_S


class Playlist(Source):
    """Plays items in turn. Past its end the last plays on, so a nested show moves under the next transition."""

    def __init__(
        self, timeline: Timeline, open_item: Callable[[Slot], Source], transitions: Sequence[Transition | None]
    ) -> None:
        self.timeline, self._open_item, self._transitions = timeline, open_item, transitions
        self._open: dict[int, Source] = {}
        self._enter(timeline.slot(0))

    def frame(self, t: float) -> Frame:
        self._seek(t)
        turn, transition = self._slot.turn, self._transitions[self._slot.item]
        mixing = t + TIME_SLACK_S < self._start + self._transition_s
        if transition is None or not mixing or (before := self._slot_before()) is None:
            self._close_all_but(turn)
            return self._source(self._slot).frame(max(0.0, t - self._start))
        self._close_all_but(turn, before.turn)
        within = max(0.0, t - self._start)
        old = self._source(before).frame(float(before.duration) + within)
        return transition.mix(old, self._source(self._slot).frame(within), within / self._transition_s)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        self._seek(t)
        if t + TIME_SLACK_S < self._start + self._transition_s or self._slot.turn not in self._open:
            return t
        within = max(0.0, t - self._start)
        change = self._source(self._slot).next_change(within, on_chips)
        return t if change <= within else min(self._start + change, self._end)

    def close(self) -> None:
        self._close_all_but()

    def _slot_before(self) -> Slot | None:
        return self.timeline.neighbour(self._slot.turn, -1)

    def _seek(self, t: float) -> None:
        if not self._start <= t + TIME_SLACK_S < self._end:
            self._enter(self.timeline.at(t))

    def _enter(self, slot: Slot) -> None:
        self._slot, self._start = slot, float(slot.start)
        self._end = math.inf if self.timeline.is_last(slot) else float(slot.start + slot.duration)
        transition = self._transitions[slot.item]
        self._transition_s = float(min(transition.duration, slot.duration)) if transition and slot.turn else 0.0

    def _source(self, slot: Slot) -> Source:
        # By turn, not by item: an item that follows itself is at two times at once.
        if slot.turn not in self._open:
            self._open[slot.turn] = self._open_item(slot)
        return self._open[slot.turn]

    def _close_all_but(self, *turns: int) -> None:
        for turn in self._open.keys() - turns:
            self._open.pop(turn).close()


class PlayingShow(Source):
    """The outermost show: it lies over black, and stands still at its end."""

    def __init__(
        self, playlist: Playlist, passes: int, ends: bool, music: Soundtrack | None, hearing: "MusicHearing | None"
    ) -> None:
        self._playlist, self._passes, self.ends, self._music = playlist, passes, ends, music
        self._hearing = hearing
        self.timeline = playlist.timeline
        self._measured: tuple[Fraction, Fraction] | None = None
        self._measure()

    def frame(self, t: float) -> Frame:
        self._measure()
        if self._hearing:
            self._hearing.move_to(self._soundtrack, min(t, self._end - _LAST_MOMENT_S))
        frame = settle(self._playlist.frame(min(t, self._end - _LAST_MOMENT_S)))
        self._measure()
        return frame

    def _measure(self) -> None:
        """Its length changes as items fall due. With none, it still has one dark frame."""
        origin, pass_duration = self.timeline.origin, self.timeline.pass_duration
        if self._measured == (origin, pass_duration):
            return
        self._measured = origin, pass_duration
        length = self._passes * pass_duration
        self._end = max(float(origin + length), _LAST_MOMENT_S) if self.ends else math.inf
        self.duration = self._end if self.ends else float(length) or None

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        if t >= self._end - _LAST_MOMENT_S:
            return math.inf
        return min(self._playlist.next_change(t, on_chips), self._end)

    def music_at(self, t: float) -> MusicPosition | None:
        return MusicPosition(self._soundtrack, t) if self._music and t < self._end else None

    def _soundtrack(self, t: float) -> Passage:
        if t < 0:
            return Passage(length_s=-t)
        return self._music(t).cut_to(self._end - t) if self._music and t + TIME_SLACK_S < self._end else Passage()

    def close(self) -> None:
        self._playlist.close()
        if self._hearing:
            self._hearing.close()
