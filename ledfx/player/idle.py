"""Fading the lights out when nobody types."""

import math

from ledfx.model.frames import Frame, with_alpha
from ledfx.model.source import TIME_SLACK_S
from ledfx.sources.shows.alpha import settle

FADE_S = 1.0


class Idle:
    """Counts the quiet seconds. It outlives any one source, so that a new effect does not wake the board."""

    def __init__(self, after_s: float | None) -> None:
        self._after_s = after_s or math.inf
        self.is_on = bool(after_s)
        self._quiet_s = 0.0
        self._keys = self._keys_seen = 0
        self.keys_down = False
        """A key that is held is activity for as long as it is down."""

    def note_key(self) -> None:
        """Any thread may call this."""
        self._keys += 1

    def advance(self, elapsed_s: float) -> None:
        keys = self._keys
        self._quiet_s = self._quiet_s + elapsed_s if keys == self._keys_seen and not self.keys_down else 0.0
        self._keys_seen = keys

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
