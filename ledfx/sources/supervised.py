"""Playing a source that may hang, without hanging with it."""

import math
from collections.abc import Hashable
from functools import partial

import numpy as np

from ledfx.errors import InputError
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.source import Source, SourceContext
from ledfx.sources.errands import Errand

FRAME_LIMIT_S = 10.0

_WAIT_S = 0.25
_FIRST_WAIT_S = 1.0
_LATE_S = 1.0
_LOOK_S = 0.05
_NOTED_S = 2.0

_left_behind: dict[Hashable, Errand[Frame]] = {}
"""For each culprit, the oldest frame that was given up and may still hold a thread."""


class Supervised(Source):
    """Makes another source's frames as errands. While one is late, a hurried player gets the frame before it.

    After `limit_s` it gives the source up for good. `culprit` is the same for all that run the same code.
    """

    def __init__(
        self, inner: Source, context: SourceContext, name: str, culprit: Hashable, limit_s: float | None = None
    ) -> None:
        self._inner, self._live, self._name, self._culprit = inner, context.live, name, culprit
        self._limit_s, self._pixel_count = limit_s or FRAME_LIMIT_S, len(context.pixels)
        self.effect = getattr(inner, "effect", None)
        self._errand: Errand[Frame] | None = None
        self._asked_t = math.nan
        self.shown: Frame | None = None
        self._overruns = 0
        """How many frames in a row were late."""
        self._stale = False
        """Whether the last frame that was given is not the one that was asked for."""
        self._needs_this_thread = False

    @property
    def given_up(self) -> bool:
        errand = self._errand
        return errand is not None and errand.given_up

    @property
    def stuck(self) -> bool:
        """Whether it is given up, or on its way there."""
        errand = self._errand
        return errand is not None and (errand.given_up or (not errand.done and errand.age_s >= _LATE_S))

    def frame(self, t: float) -> Frame:
        if self._needs_this_thread:
            self._stale, self.shown = False, self._inner.frame(t)
            return self.shown
        if self._errand is None:
            self._errand, self._asked_t = self._begin(t), t
            in_time = self._errand.wait(_LATE_S if self.shown is None else _WAIT_S)
            self._overruns = 0 if in_time else self._overruns + 1
        errand, patient = self._errand, self._live.last_frame or not self._live.hurried
        done = errand.wait(0)
        while not done and not errand.given_up:
            if errand.age_s >= _LATE_S or self._overruns > 1:
                self._note(f"is slow: it takes more than {_WAIT_S:g} s over a frame", warn=self._live.hurried)
            if not patient:
                break
            done = errand.wait(errand.age_s + _LATE_S)
        if errand.given_up:
            text = f"was given up, as it took more than {self._limit_s:g} s over a frame"
            self._note(text, warn=False)  # whoever catches the error does
            raise InputError(f"{self._name} {text}")
        self._stale = not done or self._asked_t != t
        if done:
            self._errand = None
            self.shown = errand.result()
            self._needs_this_thread = errand.on_wrong_thread
        if self._stale and patient:
            return self.frame(t)
        self._live.stale_frames += self._stale
        return self.shown if self.shown is not None else np.zeros((self._pixel_count, 4), np.float32)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        if self._errand:
            return math.inf if self._errand.given_up else t + _LOOK_S
        return t if self._stale else self._inner.next_change(t, on_chips)

    def close(self) -> None:
        self._live.setbacks.clear(self)
        errand, self._errand = self._errand, None
        for culprit, earlier in list(_left_behind.items()):
            if earlier.done:
                _left_behind.pop(culprit, None)
        if errand and not errand.done:
            errand.give_up()
            _left_behind.setdefault(self._culprit, errand)
        self._inner.close()

    def _begin(self, t: float) -> Errand[Frame]:
        earlier = _left_behind.get(self._culprit)
        if earlier and not earlier.done and earlier.age_s > self._limit_s:
            return earlier  # or a show would lose a thread each time that it came round to this
        return Errand(partial(self._inner.frame, t), self._limit_s if self._live.hurried else math.inf)

    def _note(self, text: str, warn: bool = True) -> None:
        self._live.setbacks.note(self, f"{self._name} {text}", self._live.clock.now() + _NOTED_S, warn=warn)
