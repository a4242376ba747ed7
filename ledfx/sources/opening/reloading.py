"""Reload a show or an effect when its files are edited, without stopping it."""

import threading
from collections.abc import Callable
from pathlib import Path

from ledfx.errors import InputError, log
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.music import MusicPosition
from ledfx.model.source import LiveInputs, Source
from ledfx.parsing.stamps import stamp
from ledfx.sources.effect.catalog import StillImporting, waiting_briefly
from ledfx.sources.opening.finder import Finder
from ledfx.sources.shows.effect_versions import OLD_PLAYS_ON

POLL_S = 0.5


class Reloading(Source):
    """A source that is opened again, at the same time, when a file that its `finder` found has changed.

    If it `polls`, it looks for edits as it is asked for frames. Otherwise its owner calls `follow_edits`, from any
    thread. If the edited version fails, at once or on a later frame, the one before it plays on.
    """

    def __init__(
        self, open_version: Callable[[Finder, set[Path]], Source], finder: Finder, live: LiveInputs, polls: bool = True
    ) -> None:
        self.source = open_version(finder, set())
        """The version that plays."""
        self._fallback: Source | None = None
        self.finder = finder
        """The finder that opened that version."""
        self._open_version, self.live = open_version, live
        self._stamps = finder.editable()
        self._edited: set[Path] = set()  # since the playing version was opened
        self._importing = False
        self._polls = polls and self.editable
        self._polled_at = live.clock.now()
        self._opening = threading.Lock()  # held while the next version is made, which may take long
        self._playing = threading.RLock()  # held for a frame, and for the swap

    @property
    def editable(self) -> bool:
        return bool(self._stamps)

    @property
    def duration(self) -> float | None:  # type: ignore[override]
        return self.source.duration

    @property
    def ends(self) -> bool:  # type: ignore[override]
        return self.source.ends

    def frame(self, t: float) -> Frame:
        now = self.live.clock.now()
        if self._polls and now - self._polled_at >= POLL_S:
            self._polled_at = now
            self.follow_edits(t)
        with self._playing:
            try:
                return self.source.frame(t)
            except InputError as error:
                if self._fallback is None:
                    raise
                log.warning(OLD_PLAYS_ON, error)
                self._swap(self._fallback, fallback=None)
                return self.source.frame(t)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        with self._playing:
            change = self.source.next_change(t, on_chips)
        return min(change, t + POLL_S) if self._polls else change

    def music_at(self, t: float) -> MusicPosition | None:
        return self.source.music_at(t)

    def close(self) -> None:
        with self._playing:
            self.source.close()

    def follow_edits(self, position_s: float) -> bool:
        """Whether a file had changed, and the new version now plays."""
        if not self._opening.acquire(blocking=False):  # a player must not wait; the next poll finds the edit
            return False
        try:
            return self._reopen_if_edited(position_s)
        finally:
            self._opening.release()

    def _reopen_if_edited(self, position_s: float) -> bool:
        stamps = {path: stamp(path) for path in self._stamps}
        changed = {path for path in stamps if stamps[path] != self._stamps[path]}
        if not changed and not self._importing:
            return False
        if any(path.suffix.lower() == ".py" for path in changed):
            self.finder.catalog.forget()
        self._edited |= changed
        self._importing = False
        finder = self.finder.fresh_copy()
        try:
            with waiting_briefly():
                source = self._open_version(finder, self._edited)
                if (old := getattr(self.source, "timeline", None)) and (new := getattr(source, "timeline", None)):
                    new.go_on_from(old)
                warmed_up(source, position_s)
        except StillImporting as error:
            self.live.setbacks.note(str(error), OLD_PLAYS_ON % error, self.live.clock.now() + 3 * POLL_S)
            self._stamps, self._importing = stamps | finder.editable(), True
            return False
        except InputError as error:
            log.warning(OLD_PLAYS_ON, error)
            # The fix may be made in a file that only the broken version names.
            self._stamps = stamps | finder.editable()
            return False
        self.finder, self._stamps, self._edited = finder, finder.editable(), set()
        with self._playing:
            self._swap(source, fallback=self.source)
        return True

    def _swap(self, source: Source, fallback: Source | None) -> None:
        with self._playing:
            replaced, self.source, self._fallback = self.source, source, fallback
            replaced.close()


def warmed_up(source: Source, position_s: float) -> Source:
    """The source with its frame at this position made once, so that a player finds it ready. Closed if that fails."""
    try:
        source.frame(position_s)
    except BaseException:
        source.close()
        raise
    return source
