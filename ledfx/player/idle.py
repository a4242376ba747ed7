"""Fading the lights out when nobody types."""

import math

from ledfx.model.frames import Frame, with_alpha
from ledfx.model.source import TIME_SLACK_S, LiveInputs
from ledfx.sources.shows.alpha import settle

FADE_S = 1.0


class Idle:
    """Counts the quiet seconds. It outlives any one source, so that a new effect does not wake the board."""

    def __init__(self, live: LiveInputs, after_s: float | None) -> None:
        self._live, self._after_s = live, after_s or math.inf
        self._quiet_s = 0.0
        self._wakes = 0
        self._seen = (self._wakes, live.press_count)

    def wake(self) -> None:
        """For a key that reaches no effect; the others are noticed anyway. Any thread may call this."""
        self._wakes += 1
        self._live.changed.set()

    def advance(self, elapsed_s: float) -> None:
        activity = (self._wakes, self._live.press_count)
        self._quiet_s = self._quiet_s + elapsed_s if activity == self._seen else 0.0
        self._seen = activity

    @property
    def until_fade_s(self) -> float:
        return max(0.0, self._after_s - self._quiet_s)

    @property
    def dark(self) -> bool:
        return self._quiet_s + TIME_SLACK_S >= self._after_s + FADE_S

    def draw(self, frame: Frame) -> Frame:
        """One alpha on every pixel, so that the chips' current does the fading and colours keep their depth."""
        if self.until_fade_s:
            return frame
        return with_alpha(settle(frame), 0.0 if self.dark else 1 - (self._quiet_s - self._after_s) / FADE_S)
