"""Choosing, moving and retuning what the deck plays. All that is slow happens on the caller's thread."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from ledfx.errors import Error, InputError, log
from ledfx.service.now_playing import NowPlaying, Playhead, retire
from ledfx.service.tracks import Choice, Opener
from ledfx.sources.effect.catalog import Catalog


class Playback:
    """For one thread at a time. `now` is the player's clock, and `wake` tells the player of a change."""

    def __init__(
        self, now_playing: NowPlaying, opener: Opener, now: Callable[[], float], wake: Callable[[], None]
    ) -> None:
        self._now_playing, self._opener, self._now, self._wake = now_playing, opener, now, wake

    @property
    def position_s(self) -> float:
        return self._now_playing.cue.position_at(self._now())

    def start(self, choice: Choice, position_s: float = 0.0, paused: bool = False) -> None:
        track = self._opener.open(choice, position_s)
        self._put(Playhead(track, position_s, self._now(), paused))

    def pause(self, paused: bool) -> None:
        cue, now = self._now_playing.cue, self._now()
        if paused != cue.paused:
            self._put(Playhead(cue.track, cue.position_at(now), now, paused))

    def seek(self, position_s: float, paused: bool | None = None) -> None:
        cue = self._now_playing.cue
        if cue.track.name == "-":
            raise InputError("standard input has no other position")
        with cue.track.busy:
            with suppress(Error):  # the deck meets it too, and reports it
                cue.track.source.frame(position_s)
            self._put(Playhead(cue.track, position_s, self._now(), cue.paused if paused is None else paused))

    def retune(self, changes: Mapping[str, object]) -> None:
        self._swap(self._opener.retuned(self._now_playing.cue.track, changes, self.position_s))

    def follow_edits(self, catalog: Catalog) -> None:
        track = self._now_playing.cue.track
        if edited := track.edited():
            if any(path.suffix.lower() == ".py" for path in edited):
                catalog.forget()
            try:
                self._swap(track.choice)
            except InputError as error:
                log.warning("%s; the version before the edit plays on", error)
                track.stamps = self._opener.last_stamps | track.stamps  # the cure may be in a newly named file

    def _swap(self, choice: Choice) -> None:
        """Another track in place of this one, with time going on."""
        self._put(self._now_playing.cue._replace(track=self._opener.open(choice, self.position_s)))

    def _put(self, cue: Playhead) -> None:
        old, self._now_playing.cue = self._now_playing.cue.track, cue
        self._wake()
        if old is not cue.track and old.name != "-":
            retire(old)
