"""Fading the lights out, or down, when nobody types or moves the mouse."""

import math

from ledfx.errors import InputError, shorten
from ledfx.model.frames import Frame, with_alpha
from ledfx.model.source import TIME_SLACK_S, LiveInputs, fed_name, fed_truth
from ledfx.sources.shows.alpha import settle

FADE_S = 1.0
_FED_IDLE_LAG_S = 2.0  # `idle_s` comes in whole seconds, and a little late


class Idle:
    """Counts the quiet seconds. It outlives any one source, so that a new effect does not wake the board.

    It fades to `brightness`, a share of the usual one, but not while the fed value that `unless` names is true.
    """

    def __init__(self, after_s: float | None, brightness: float = 0.0, unless: str | None = None) -> None:
        if not (isinstance(brightness, int | float) and 0 <= brightness <= 1):
            raise InputError(f"an idle brightness of {shorten(brightness)}: expected a number from 0 to 1")
        if after_s is None and (brightness or unless is not None):
            raise InputError("--idle-brightness and --idle-unless need an idle time, such as --idle 5m")
        self._brightness, self._unless = brightness, None if unless is None else fed_name(unless)
        self._kept_on = False
        self._after_s = after_s or math.inf
        self.is_on = bool(after_s)
        self._quiet_s = 0.0
        self._keys = self._keys_seen = 0
        self.keys_down = False
        """A key that is held is activity for as long as it is down."""

    def note_key(self) -> None:
        """Any thread may call this."""
        self._keys += 1

    def advance(self, elapsed_s: float, live: LiveInputs) -> None:
        """The fed `idle_s` is the desktop's own count, which the mouse starts again too."""
        keys, desktop_idle_s = self._keys, live.fed.get("idle_s", math.inf)
        kept_on = desktop_idle_s <= 0 or bool(self._unless and fed_truth(live.fed_text.get(self._unless)))
        if keys != self._keys_seen or self.keys_down or kept_on or self._kept_on:
            self._quiet_s = 0.0
        else:
            self._quiet_s = min(self._quiet_s + elapsed_s, desktop_idle_s + _FED_IDLE_LAG_S)
        self._keys_seen, self._kept_on = keys, kept_on

    @property
    def until_change_s(self) -> float:
        """How long `draw` stays as it is, if no key is pressed and nothing is fed."""
        return math.inf if self._faded or self._kept_on else max(0.0, self._after_s - self._quiet_s)

    @property
    def dark(self) -> bool:
        return self._faded and not self._brightness

    @property
    def _faded(self) -> bool:
        return self._quiet_s + TIME_SLACK_S >= self._after_s + FADE_S

    def draw(self, frame: Frame) -> Frame:
        """One alpha on every pixel, so that the chips' current does the fading and colours keep their depth."""
        if self._quiet_s < self._after_s:
            return frame
        progress = 1.0 if self._faded else (self._quiet_s - self._after_s) / FADE_S
        return with_alpha(settle(frame), 1 - progress * (1 - self._brightness))
