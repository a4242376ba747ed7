"""The supervisor: it plays a source that may be slow or hang, without hanging with it."""

import math
from collections.abc import Hashable
from functools import partial

import numpy as np

from ledfx.errors import InputError
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.music import MusicPosition
from ledfx.model.source import Source, SourceContext
from ledfx.sources.timed_call import TimedCall

FRAME_LIMIT_S = 10.0

_WAIT_S = 0.25
_FIRST_WAIT_S = 1.0
_INLINE_LIMIT_S = 0.5
_SEEK_S = 2.0  # a player asks for a frame at least once a second, so a longer step is a seek
_LATE_S = 1.0
_POLL_S = 0.05
_NOTED_S = 2.0

_abandoned_calls: dict[Hashable, TimedCall[Frame]] = {}
"""For each `code_key`, the oldest frame that was given up and may still hold a thread."""


class CallerReplaced(BaseException):
    """Ends a thread that was stuck in a frame for so long that another has taken over its work."""


class Supervised(Source):
    """Draws another source's frames on a worker. While one is late, a real-time player gets the frame before it.

    After `limit_s` it gives the source up for good. `code_key` is the same for all sources that run the same code.
    With `inline` it saves the hand-off, and draws on the caller's thread until a frame has been slow.
    """

    def __init__(
        self,
        inner: Source,
        context: SourceContext,
        name: str,
        code_key: Hashable,
        limit_s: float | None = None,
        inline: bool = False,
    ) -> None:
        self._inner, self._live, self._name, self._code_key = inner, context.live, name, code_key
        self._limit_s, self._pixel_count, self._inline = limit_s or FRAME_LIMIT_S, len(context.pixels), inline
        self.effect = getattr(inner, "effect", None)
        self._call: TimedCall[Frame] | None = None
        self._asked_t = math.nan
        self._shown: Frame | None = None
        self._overruns = 0
        """How many frames in a row were late."""
        self._stale = False
        """Whether the last frame that was returned is not the one that was asked for."""
        self._needs_this_thread = False
        self._holds_caller = False

    @property
    def given_up(self) -> bool:
        call = self._call
        return call is not None and call.given_up

    @property
    def stuck(self) -> bool:
        """Whether it is given up, or on its way there."""
        call = self._call
        return call is not None and (call.given_up or (not call.done and call.age_s >= _LATE_S))

    def warm_up(self, t: float) -> None:
        """Before it plays: draw the first frame on this thread, however long that takes."""
        self._shown, self._asked_t = self._inner.frame(t), t

    def abandon_caller_if_stuck(self) -> bool:
        """For another thread. If an inline frame is stuck, its caller is written off, and another may call `frame`."""
        if self._holds_caller and self.stuck:
            self._holds_caller = self._inline = False
            return True
        return False

    def frame(self, t: float) -> Frame:
        if self._needs_this_thread:
            self._stale, self._shown = False, self._inner.frame(t)
            return self._shown
        if self._call is None and self._inline and 0 <= t - self._asked_t <= _SEEK_S:
            return self._draw_inline(t)
        return self._draw_on_worker(t)

    def _draw_inline(self, t: float) -> Frame:
        call = TimedCall(partial(self._inner.frame, t), self._limit_s)
        self._call, self._asked_t, self._holds_caller = call, t, True
        call.run()
        if not self._holds_caller:
            raise CallerReplaced
        self._holds_caller, self._call, self._stale = False, None, False
        self._inline = call.age_s < _INLINE_LIMIT_S
        self._shown = call.result()
        return self._shown

    def _draw_on_worker(self, t: float) -> Frame:
        if self._call is None:
            self._call, self._asked_t = self._start(t), t
            in_time = self._call.wait(_FIRST_WAIT_S if self._shown is None else _WAIT_S)
            self._overruns = 0 if in_time else self._overruns + 1
        call, must_wait = self._call, self._live.last_frame or not self._live.realtime
        done = call.wait(0)
        while not done and not call.given_up:
            if call.age_s >= _LATE_S or self._overruns > 1:
                self._note(f"is slow: it takes more than {_WAIT_S:g} s over a frame", warn=self._live.realtime)
            if not must_wait:
                break
            done = call.wait(call.age_s + _LATE_S)
        if call.given_up:
            text = f"was given up, as it took more than {self._limit_s:g} s over a frame"
            self._note(text, warn=False)  # whoever catches the error does
            raise InputError(f"{self._name} {text}")
        self._stale = not done or self._asked_t != t
        if done:
            self._call = None
            self._shown = call.result()
            self._needs_this_thread = call.on_wrong_thread
        if self._stale and must_wait:
            return self.frame(t)
        if self._stale:
            self._live.stale_frames += 1
        return self._shown if self._shown is not None else np.zeros((self._pixel_count, 4), np.float32)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        if self._call:
            return math.inf if self._call.given_up else t + _POLL_S
        return t if self._stale else self._inner.next_change(t, on_chips)

    def music_at(self, t: float) -> MusicPosition | None:
        return self._inner.music_at(t)

    def close(self) -> None:
        self._live.setbacks.clear(self)
        call, self._call = self._call, None
        for key, earlier in list(_abandoned_calls.items()):
            if earlier.done:
                _abandoned_calls.pop(key, None)
        if call and not call.done:
            call.give_up()
            _abandoned_calls.setdefault(self._code_key, call)
            if self._limit_s == math.inf:
                return  # the frame may hold the source's lock for ever, so the garbage collector closes it
        self._inner.close()

    def _start(self, t: float) -> TimedCall[Frame]:
        earlier = _abandoned_calls.get(self._code_key)
        if earlier and not earlier.done and earlier.age_s > self._limit_s:
            return earlier  # or a show would lose a thread each time that it came round to this
        return TimedCall(partial(self._inner.frame, t), self._limit_s if self._live.realtime else math.inf).start()

    def _note(self, text: str, warn: bool = True) -> None:
        self._live.setbacks.note(self, f"{self._name} {text}", self._live.clock.now() + _NOTED_S, warn=warn)
