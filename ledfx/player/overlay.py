"""A source with the idle fade and the indicators above it."""

import math

from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.music import MusicPosition
from ledfx.model.source import LiveInputs, Source
from ledfx.player.idle import Idle
from ledfx.player.indicators import Indicators


class Overlay(Source):
    def __init__(self, source: Source, idle: Idle, indicators: Indicators, live: LiveInputs) -> None:
        self.source, self._idle, self._indicators, self._live = source, idle, indicators, live
        self.duration, self.ends = source.duration, source.ends
        self.below: Frame | None = None
        """The source's own last frame."""
        self._last_s, self._press_count = math.inf, 0
        self._was_held = False

    def frame(self, t: float) -> Frame:
        # Also in the dark, where a player asks only now and then: a stream may end, and a show may be edited.
        self.below = self.source.frame(t)
        self.duration, self.ends = self.source.duration, self.source.ends
        if self._press_count != self._live.press_count or self._was_held:  # a scripted key counts as typing too
            self._idle.note_key()
        self._press_count, self._was_held = self._live.press_count, bool(self._live.held)
        self._idle.advance(max(0.0, t - self._last_s))
        self._last_s = t
        return self._indicators.draw(self._idle.draw(self.below))

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return math.inf if self._idle.dark else min(self.source.next_change(t, on_chips), t + self._idle.until_fade_s)

    def music_at(self, t: float) -> MusicPosition | None:
        return self.source.music_at(t)

    def close(self) -> None:
        self.source.close()
