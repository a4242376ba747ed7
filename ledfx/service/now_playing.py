"""The sources that the player's thread runs for good. Other threads steer them by replacing one attribute."""

import math
import time
from contextlib import suppress
from typing import NamedTuple

from ledfx.errors import Error, log
from ledfx.model.frames import Frame, black, flatten
from ledfx.model.source import EndOfInput, Source, SourceContext
from ledfx.service.tracks import Track


class Playhead(NamedTuple):
    """A track that is at `position_s` when the player's clock shows `at_s`."""

    track: Track
    position_s: float
    at_s: float
    paused: bool = False

    def position_at(self, t: float) -> float:
        return self.position_s + (0.0 if self.paused else max(0.0, t - self.at_s))


class NowPlaying(Source):
    """Plays whichever `cue` it was last given, and outlives any failure of it."""

    def __init__(self, context: SourceContext, cue: Playhead) -> None:
        self.cue, self._live = cue, context.live
        self._drawn: Playhead | None = None
        self._frame = self._black = black(len(context.pixels))
        self._change = 0.0

    def frame(self, t: float) -> Frame:
        cue = self.cue
        if cue.paused and cue is self._drawn:
            return self._frame
        self._change = t
        if cue.track.busy.acquire(blocking=False):  # otherwise a seek has it, and the last frame stays
            try:
                self._draw(cue, t)
            finally:
                cue.track.busy.release()
        return self._frame

    def _draw(self, cue: Playhead, t: float) -> None:
        track, position_s = cue.track, cue.position_at(t)
        self._drawn, self._change = cue, math.inf
        try:
            self._frame, track.error = track.source.frame(position_s), None
            if cue.paused:
                self._live.offers.clear()  # or the chips would breathe on by themselves
            else:
                self._change = t + (track.source.next_change(position_s) - position_s)
        except EndOfInput:
            pass
        except Exception as error:
            self._frame = self._black
            _report(track, error)

    def next_change(self, t: float) -> float:
        return self._change


class Notice(NamedTuple):
    track: Track
    start_s: float
    """By the player's clock."""
    until_s: float
    """By `time.monotonic`, as at 0 fps the player's clock runs at the pace of the bus."""
    opaque: bool

    def left_s(self) -> float:
        return self.until_s - time.monotonic()


class PowerAndNotice(Source):
    """The last word on every frame: a notification above all that is `below`, and the power switch above that."""

    def __init__(self, context: SourceContext, below: Source, start_s: float) -> None:
        self.below = below
        self.power = True
        self.notice: Notice | None = None
        self._black = black(len(context.pixels))
        self._clock: tuple[float, float | None] = (start_s, None)
        self._change = math.inf

    def now(self) -> float:
        """The player's clock, which runs on while the player sleeps."""
        t, read_at = self._clock
        return t if read_at is None else t + time.monotonic() - read_at

    def frame(self, t: float) -> Frame:
        self._clock, self._change = (t, time.monotonic()), math.inf
        if not self.power:
            return self._black
        frame, notice = self.below.frame(t), self.notice
        if notice and notice.left_s() > 0:
            with notice.track.busy:
                frame = self._with_notice(frame, notice, t)
        return frame

    def _with_notice(self, below: Frame, notice: Notice, t: float) -> Frame:
        source, within_s = notice.track.source, max(0.0, t - notice.start_s)
        try:
            above = source.frame(within_s)
            self._change = t + max(0.0, min(notice.left_s(), source.next_change(within_s) - within_s))
        except Exception as error:
            _report(notice.track, error)
            return below
        if notice.opaque or above.shape[1] == 3:
            return flatten(above)
        return flatten(above) + flatten(below) * (1 - above[:, 3:])

    def next_change(self, t: float) -> float:
        return min(self._change, self.below.next_change(t)) if self.power else math.inf


def retire(track: Track) -> None:
    with track.busy, suppress(Error):
        track.source.close()


def _report(track: Track, error: Exception) -> None:
    known, track.error = track.error, str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
    if known is None:
        log.warning("%s; the service goes on without it", track.error)
