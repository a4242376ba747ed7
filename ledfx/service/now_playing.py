"""The sources that the player's thread runs for good. Other threads steer them by replacing one attribute."""

import math
from contextlib import suppress
from typing import NamedTuple

from ledfx.errors import Error, log
from ledfx.model.breathing_frames import OnChips, breaths_of, carrying, over_black, still_bare
from ledfx.model.frames import Frame, black, flatten
from ledfx.model.source import EndOfInput, Source, SourceContext
from ledfx.service.tracks import Track


class Playhead(NamedTuple):
    """A track that is at `position_s` when the player's time is `at_s`."""

    track: Track
    position_s: float
    at_s: float
    paused: bool = False

    def position_at(self, t: float) -> float:
        return self.position_s + (0.0 if self.paused else max(0.0, t - self.at_s))


class NowPlaying(Source):
    """Plays whichever `playhead` it was last given, and outlives any failure of it."""

    def __init__(self, context: SourceContext, playhead: Playhead) -> None:
        self.playhead, self._context, self._live = playhead, context, context.live
        self._drawn: Playhead | None = None
        self._frame = self._black = black(len(context.pixels))
        self._standing = False
        """Whether the last frame stays until the playhead is replaced."""

    def frame(self, t: float) -> Frame:
        playhead = self.playhead
        if playhead.paused and playhead is self._drawn and self._standing:
            return self._frame
        self._standing = False
        if playhead.track.busy.acquire(blocking=False):  # otherwise a seek has it, and the last frame stays
            try:
                self._draw(playhead, t)
            finally:
                playhead.track.busy.release()
        return self._frame

    def _draw(self, playhead: Playhead, t: float) -> None:
        track, position_s = playhead.track, playhead.position_at(t)
        self._drawn, self._standing = playhead, True
        self._live.source_name, stale_before = track.label, self._live.stale_frames
        try:
            self._frame, track.error = track.frame(position_s, self._context), None
            if playhead.paused:
                self._frame = carrying(self._frame, ())  # or the chips would breathe on by themselves
            self._standing = playhead.paused and self._live.stale_frames == stale_before
        except EndOfInput:
            pass
        except Exception as error:
            self._frame = self._black
            _report(track, error)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        playhead = self._drawn
        if self._standing:
            return math.inf
        if playhead is None or not playhead.track.busy.acquire(blocking=False):
            return t
        try:
            if playhead is not self.playhead:  # its track may be closed by now
                return t
            position_s = playhead.position_at(t)
            return t + (playhead.track.drawn.next_change(position_s, on_chips) - position_s)
        except Exception:  # `frame` reports it
            return t
        finally:
            playhead.track.busy.release()


class Notice(NamedTuple):
    track: Track
    start_s: float
    """In the player's time."""
    until_s: float
    """By the clock, as at 0 fps the player's time runs at the pace of the bus."""
    opaque: bool


class PowerAndNotice(Source):
    """The service's outermost source. It shows a notification over what is `below`, and black while power is off."""

    def __init__(self, context: SourceContext, below: Source, start_s: float) -> None:
        self.below = below
        self.power = True
        self.notice: Notice | None = None
        self._shown = self._black = black(len(context.pixels))
        self._clock, self._wake = context.live.clock, context.live.changed.set
        self._last_frame: tuple[float, float | None] = (start_s, None)  # its time, and the clock's when it was made
        self._change = math.inf
        self.drawing = False
        """Whether the player is waiting for what is below."""

    def now(self) -> float:
        """The player's time, which runs on while the player sleeps."""
        t, made_at = self._last_frame
        return t if made_at is None else t + self._clock.now() - made_at

    @property
    def quiet_s(self) -> float:
        """How long ago the player last asked for a frame."""
        return self.now() - self._last_frame[0]

    @property
    def last_picture(self) -> Frame:
        """What the board should show until the next frame is made."""
        return self._shown if self.power else self._black

    def notify(self, track: Track, duration_s: float, opaque: bool) -> None:
        """Show the track from now on, in place of any earlier notification."""
        old, self.notice = self.notice, Notice(track, self.now(), self._clock.now() + duration_s, opaque)
        self._wake()
        if old:
            retire(old.track)

    def dismiss(self, name: str | None = None) -> None:
        """End the notification, or only one of this name."""
        if (notice := self.notice) and name in (None, notice.track.name):
            self.notice = None
            self._wake()
            retire(notice.track)

    def left_s(self, notice: Notice) -> float:
        return notice.until_s - self._clock.now()

    def frame(self, t: float) -> Frame:
        self._last_frame, self._change = (t, self._clock.now()), math.inf
        if not self.power:
            return self._black
        self.drawing = True
        try:
            frame = self.below.frame(t)
        finally:
            self.drawing = False
        if (notice := self.notice) and self.left_s(notice) > 0:
            with notice.track.busy:
                frame = self._with_notice(frame, notice, t)
        self._shown = frame
        return self.last_picture  # the power may have been switched off meanwhile

    def _with_notice(self, below: Frame, notice: Notice, t: float) -> Frame:
        source, within_s = notice.track.source, max(0.0, t - notice.start_s)
        try:
            above = source.frame(within_s)
            self._change = t + max(0.0, min(self.left_s(notice), source.next_change(within_s) - within_s))
        except Exception as error:
            _report(notice.track, error)
            return below
        if notice.opaque or above.shape[1] == 3:
            return over_black(above)
        breaths = still_bare(breaths_of(below), above[:, 3] == 0) + breaths_of(above)
        return carrying(flatten(above) + flatten(below) * (1 - above[:, 3:]), breaths)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return min(self._change, self.below.next_change(t, on_chips)) if self.power else math.inf


def retire(track: Track) -> None:
    with track.busy, suppress(Error):
        track.drawn.close()


def _report(track: Track, error: Exception) -> None:
    known, track.error = track.error, str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
    if known is None:
        log.warning("%s; the service goes on without it", track.error)
