"""A source with the idle fade and the indicators above it."""

import math

from ledfx.model.frames import Frame
from ledfx.model.source import Source
from ledfx.player.idle import Idle
from ledfx.player.indicators import Indicators


class Overlay(Source):
    def __init__(self, source: Source, idle: Idle, indicators: Indicators) -> None:
        self.source, self._idle, self._indicators = source, idle, indicators
        self.duration, self.ends = source.duration, source.ends
        self.below: Frame | None = None
        """The source's own last frame."""
        self._last_s = math.inf

    def frame(self, t: float) -> Frame:
        # Also in the dark, where a player asks only now and then: a stream may end, and a show may be edited.
        self.below = self.source.frame(t)
        self.duration, self.ends = self.source.duration, self.source.ends
        self._idle.advance(max(0.0, t - self._last_s))
        self._last_s = t
        return self._indicators.draw(self._idle.draw(self.below))

    def next_change(self, t: float) -> float:
        return math.inf if self._idle.dark else min(self.source.next_change(t), t + self._idle.until_fade_s)

    def close(self) -> None:
        self.source.close()
