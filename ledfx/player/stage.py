"""What covers what. From the top: power, a notification, indicators, the idle fade, a stream, the source."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ledfx.errors import Error, log
from ledfx.model.breathing_frames import OnChips, breaths_of, carrying, over_black, still_bare
from ledfx.model.frames import Frame, black, flatten
from ledfx.model.music import MusicPosition
from ledfx.model.source import EndOfInput, LiveInputs, Source
from ledfx.player.idle import Idle
from ledfx.player.notifications import Notification, Notifications
from ledfx.player.playhead import Playhead

if TYPE_CHECKING:
    from ledfx.network.streams import StreamPicture, Streams
    from ledfx.player.keyboard import Keyboard


class Scene(NamedTuple):
    """All that a stage needs to draw a frame. Other threads steer the stage by giving it a new one."""

    source: Source
    playhead: Playhead = Playhead()
    notifications: Notifications = Notifications()
    dark: bool = False
    """The board is black but for a notification that wakes it, and nothing else is drawn."""
    draws_in_dark: bool = False
    """The source is still asked for a frame each second, as a show with hours must be to follow the clock."""
    silent: bool = False
    """The source's music does not sound."""
    draws_stream: bool = False
    """The source has the live stream as a layer, so the stream does not cover it."""


class Failure(NamedTuple):
    source: Source
    error: str


class Stage(Source):
    """The source that a player plays. It asks for the `scene` once a frame, and closes the sources that have left it.

    If the scene's source fails, the stage raises, or with `survives` is black for as long as the failure lasts.
    Other threads may use `now`, `quiet_s`, `drawing` and `failure`.
    """

    def __init__(
        self,
        scene: Callable[[], Scene],
        live: LiveInputs,
        pixel_count: int,
        keyboard: "Keyboard | None" = None,
        streams: "Streams | None" = None,
        start_s: float = 0.0,
        survives: bool = False,
    ) -> None:
        self._get_scene, self._live, self._streams = scene, live, streams
        self._idle = keyboard.idle if keyboard and keyboard.idle.is_on else None
        self._indicators = keyboard.indicators if keyboard else None
        self._clock, self._survives, self._black = live.clock, survives, black(pixel_count)
        self.below: Frame = self._black
        """The last frame of the source or the stream, before anything was drawn over it."""
        self.drawing: Source | None = None
        """The source that the player's thread is waiting for."""
        self.failure: Failure | None = None
        self._scene = scene()
        self._source_frame = self._black
        self._frozen_at: Playhead | None = None
        """The paused playhead that `_source_frame` was drawn for."""
        self._notifying: Source | None = None
        self._failed_notification: Source | None = None
        self._stream: StreamPicture | None = None
        if streams:
            live.stream = lambda: stream.frame if (stream := self._stream) else None
        self._notification_changes_at = math.inf
        self._last_frame: tuple[float, float | None] = (start_s, None)  # its time, and the clock's when it was made
        self._keys_at, self._press_count, self._was_held = math.inf, 0, False
        self._update_end()

    def now(self) -> float:
        """The player's time, which runs on while the player sleeps."""
        t, made_at = self._last_frame
        return t if made_at is None else t + self._clock.now() - made_at

    @property
    def quiet_s(self) -> float:
        """How long ago the player last asked for a frame."""
        return self.now() - self._last_frame[0]

    def frame(self, t: float) -> Frame:
        now_s, scene = self._clock.now(), self._get_scene()
        self._last_frame = t, now_s
        if scene.source is not self._scene.source:
            self._scene.source.close()
        self._scene = scene
        if scene.dark:
            frame = self._black
            if scene.draws_in_dark:
                self._draw_source(t)
        else:
            stream = self._stream = self._streams.take() if self._streams else None
            frame = self.below = stream.frame if stream and not scene.draws_stream else self._draw_source(t)
            if self._idle:
                frame = self._draw_idle_fade(self._idle, frame, t)
            if self._indicators:
                frame = self._indicators.draw(frame)
        if scene.notifications.entries or self._notifying:
            frame = self._draw_notification(frame, t, now_s)
        return frame

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        scene, idle, change = self._scene, self._idle, self._notification_changes_at
        if scene.dark or (idle and idle.dark):
            return change
        if idle:
            change = min(change, t + idle.until_change_s)
        if self._streams and self._stream:
            change = min(change, t + max(0.0, self._stream.until_s - self._streams.clock()))
            if not scene.draws_stream:
                return change
        if scene.playhead is self._frozen_at:
            return change
        position_s = scene.playhead.position_at(t)
        try:
            source_change = scene.source.next_change(position_s, on_chips)
        except Exception:  # the next frame meets it too, and reports it
            return t
        return min(change, source_change + (t - position_s)) if source_change > position_s else t

    def music_at(self, t: float) -> MusicPosition | None:
        scene, playhead = self._scene, self._scene.playhead
        if scene.silent or playhead.paused:
            return None
        # Not `position_at`, which stands still until `at_s`. That lies ahead after a seek made while the player
        # waited for the sound, and the music would start again and again.
        return scene.source.music_at(t + (playhead.position_s - playhead.at_s))

    def close(self) -> None:
        self._scene.source.close()

    def _draw_source(self, t: float) -> Frame:
        source, playhead = self._scene.source, self._scene.playhead
        if playhead is self._frozen_at:
            return self._source_frame
        stale_before, self.drawing = self._live.stale_frames, source
        try:
            self._source_frame, self.failure = source.frame(playhead.position_at(t)), None
        except Exception as error:
            if not self._survives:
                raise
            if not isinstance(error, EndOfInput):
                self._fail(source, error)
        finally:
            self.drawing = None
        if playhead.paused:
            self._source_frame = carrying(self._source_frame, ())  # or the chips would breathe on by themselves
        self._frozen_at = playhead if playhead.paused and self._live.stale_frames == stale_before else None
        if source.ends or self.ends:
            self._update_end()
        return self._source_frame

    def _fail(self, source: Source, error: Exception) -> None:
        if self.failure is None or self.failure.source is not source:
            log.warning("%s; the service goes on without it", _describe(error))
        self._source_frame, self.failure = self._black, Failure(source, _describe(error))

    def _update_end(self) -> None:
        """A pause or a seek moves the end, and so does an edit of a show."""
        source, playhead = self._scene.source, self._scene.playhead
        duration = source.duration
        self.ends = source.ends and not playhead.paused
        self.duration = playhead.time_of(duration) if self.ends and duration is not None else duration

    def _draw_idle_fade(self, idle: Idle, below: Frame, t: float) -> Frame:
        live = self._live
        if self._press_count != live.press_count or self._was_held:  # a scripted key counts as typing too
            idle.note_key()
        self._press_count, self._was_held = live.press_count, bool(live.held)
        idle.advance(max(0.0, t - self._keys_at), live)
        self._keys_at = t
        return idle.draw(below)

    def _draw_notification(self, below: Frame, t: float, now_s: float) -> Frame:
        showing = next(iter(self._scene.notifications.at(now_s)), None)
        source = showing.source if showing else None
        if self._notifying is not None and self._notifying is not source:
            self._notifying.close()
        self._notifying = source
        self._notification_changes_at = t + showing.left_s if showing else math.inf
        if showing is None or (self._scene.dark and not showing.wake):
            return below
        above = self._frame_of(showing, t)
        if above is None:
            return below
        if showing.opaque or above.shape[1] == 3:
            return over_black(above)
        breaths = still_bare(breaths_of(below), above[:, 3] == 0) + breaths_of(above)
        return carrying(flatten(above) + flatten(below) * (1 - above[:, 3:]), breaths)

    def _frame_of(self, notification: Notification, t: float) -> Frame | None:
        """None if it fails, which must not end what plays under it."""
        source, restart_s = notification.source, notification.restart_s or math.inf
        position_s, self.drawing = notification.shown_s % restart_s, source
        if notification.own_inputs:
            notification.own_inputs.now = position_s
        try:
            frame = source.frame(position_s)
            lasts_s = min(source.next_change(position_s), restart_s) - position_s
        except Exception as error:
            if self._failed_notification is not source:
                log.warning("%s; the notification is not shown", _describe(error))
            self._failed_notification = source
            return None
        finally:
            self.drawing = None
        self._notification_changes_at = min(self._notification_changes_at, t + max(0.0, lasts_s))
        return frame


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
