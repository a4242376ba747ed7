"""Choosing, moving and retuning what the service plays. All that is slow happens on the caller's thread."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from ledfx.errors import Error, InputError
from ledfx.service.now_playing import NowPlaying, Playhead, retire
from ledfx.service.tracks import Choice, Opener
from ledfx.sources.opening.reloading import Reloading


class Transport:
    """Play, pause and seek for the service, from one thread at a time.

    `now` is the player's time, and `wake` tells the player of a change.
    """

    def __init__(
        self, now_playing: NowPlaying, opener: Opener, now: Callable[[], float], wake: Callable[[], None]
    ) -> None:
        self._now_playing, self._opener, self._now, self._wake = now_playing, opener, now, wake

    @property
    def position_s(self) -> float:
        return self._now_playing.playhead.position_at(self._now())

    def start(self, choice: Choice, position_s: float = 0.0, paused: bool = False) -> None:
        track = self._opener.open(choice, position_s)
        self._put(Playhead(track, position_s, self._now(), paused))

    def pause(self, paused: bool) -> None:
        playhead, now = self._now_playing.playhead, self._now()
        if paused != playhead.paused:
            self._put(Playhead(playhead.track, playhead.position_at(now), now, paused))

    def seek(self, position_s: float, paused: bool | None = None) -> None:
        playhead = self._now_playing.playhead
        track = playhead.track
        if track.name == "-":
            raise InputError("standard input has no other position")
        with track.busy:
            with suppress(Error):  # the player meets it too, and reports it
                track.drawn.frame(position_s)
            self._put(Playhead(track, position_s, self._now(), playhead.paused if paused is None else paused))

    def retune(self, changes: Mapping[str, object]) -> None:
        self._opener.retune(self._now_playing.playhead.track, changes, self.position_s)
        self._redraw()

    def follow_edits(self) -> None:
        source = self._now_playing.playhead.track.source
        if isinstance(source, Reloading) and source.follow_edits(self.position_s):
            self._opener.renew_notes(self._now_playing.playhead.track)
            self._redraw()

    def _redraw(self) -> None:
        """A paused picture is drawn again only for a new playhead."""
        self._put(Playhead(*self._now_playing.playhead))

    def _put(self, playhead: Playhead) -> None:
        old, self._now_playing.playhead = self._now_playing.playhead.track, playhead
        self._wake()
        if old is not playhead.track and old.name != "-":
            retire(old)
