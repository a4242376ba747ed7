"""Opening what the service plays. `Opener` uses files, so it belongs on a worker."""

import math
import os
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ledfx.errors import InputError
from ledfx.model.color.palette import Palette
from ledfx.model.source import Source, SourceContext
from ledfx.parsing.stamps import stamp
from ledfx.player.notifications import Notification, open_notification
from ledfx.service.control.commands import Notify
from ledfx.service.control.notes import notes_on
from ledfx.service.library.contents import Look, look_in
from ledfx.service.library.files import Library
from ledfx.sources.effect.catalog import Catalog, waiting_briefly
from ledfx.sources.effect.effect import Effect
from ledfx.sources.opening.finder import Finder
from ledfx.sources.opening.opener import source_name, timeline_of
from ledfx.sources.opening.tunable import Tunable
from ledfx.sources.shows.timeline import Timeline
from ledfx.sources.supervised import Supervised


class Choice(NamedTuple):
    """What to play: a name, or the table of a show that is in no file."""

    source: str | Mapping[str, Any]
    params: Mapping[str, Any] = {}
    picture: Mapping[str, Any] = {}
    """The keys that fit, crop, place and tone it."""
    trusted: bool = False
    """It was given on the command line, so its files may lie anywhere."""
    skip_missing_files: bool = False
    """It was chosen earlier, so its font or palette may be gone by now. A show file always skips them."""
    look: str | None = None
    """The saved look that these settings began as."""


@dataclass(frozen=True)
class Track:
    """A choice that has been opened."""

    choice: Choice
    source: Source
    supervised: Supervised
    """The same source, as the player draws it."""
    notes: Sequence[str] = ()

    @property
    def name(self) -> str | None:
        return self.choice.source if isinstance(self.choice.source, str) else None

    @property
    def effect(self) -> Effect | None:
        return getattr(self.source, "effect", None)

    @property
    def timeline(self) -> Timeline | None:
        return timeline_of(self.source)

    @property
    def kind(self) -> Literal["effect", "show", "stdin", "media"]:
        if self.effect:
            return "effect"
        if self.timeline:
            return "show"
        return "media" if isinstance(self.source, Tunable) else "stdin"

    @property
    def stuck(self) -> bool:
        """Whether it is a user's effect that is given up, or on its way there."""
        return (effect := self._users_effect()) is not None and effect.stuck

    @property
    def given_up(self) -> bool:
        return (effect := self._users_effect()) is not None and effect.given_up

    def _users_effect(self) -> Supervised | None:
        version = getattr(self.source, "source", None)
        while inner := getattr(version, "inner", None):  # it may be zoomed or toned
            version = inner
        return version if isinstance(version, Supervised) else None


@dataclass(frozen=True)
class Opener:
    """Opens choices for one board. Unless a choice is trusted, its files must lie in the library."""

    context: SourceContext
    catalog: Catalog
    library: Library

    def open(self, choice: Choice, position_s: float = 0.0) -> Track:
        """The track, with its frame at this position drawn once, so that the player finds it ready."""
        if not choice.trusted and isinstance(choice.source, str):
            choice = choice._replace(source=self.full_name(choice.source))
        clients_show = self._show_in_library(choice.source) if choice.trusted else None
        is_preview = not isinstance(choice.source, str)
        is_show_file = isinstance(choice.source, str) and choice.source.lower().endswith(".toml")
        with nullcontext() if choice.trusted else waiting_briefly():
            source = Tunable(
                clients_show or choice.source,
                replace(self.context, any_hour=is_preview),
                self.catalog,
                choice.params,
                picture=choice.picture,
                root=None if choice.trusted and not clients_show else self.library.root,
                polls=False,
                skip_missing_files=not choice.trusted and (choice.skip_missing_files or is_show_file),
            )
        supervised = Supervised(source, self.context, source_name(choice.source), source, math.inf, inline=True)
        with ExitStack() as on_failure:
            on_failure.callback(source.close)
            supervised.warm_up(position_s)
            _ = source.duration  # a film is read to its end for this, which must not happen on the event loop
            track = self._refreshed(Track(choice, source, supervised), source)
            on_failure.pop_all()
        return track

    def standard_input(self, frames: Source, blocks: bool) -> Track:
        supervised = Supervised(frames, self.context, "standard input", "-", math.inf, inline=not blocks)
        return Track(Choice("-", trusted=True), frames, supervised)

    def check(self, choice: Choice) -> None:
        """Raise what playing it would raise."""
        self.open(choice).source.close()

    def notification(self, request: Notify) -> Notification:
        tracks: list[Track] = []

        def open_source(source: str, params: Mapping[str, object]) -> Tunable:
            tracks.append(track := self.open(Choice(source, params, request.picture)))
            assert isinstance(track.source, Tunable)
            return track.source

        notification = open_notification(
            open_source,
            self.context.pixels,
            text=request.text,
            color=request.color,
            source=request.source,
            params=request.params,
            duration=request.duration,
            loops=request.loops,
            priority=request.priority,
            wake=request.wake,
            name=request.name,
        )
        return replace(notification, source=tracks[0].supervised, label=tracks[0].name)

    def retune(self, track: Track, changes: Mapping[str, object], position_s: float) -> Track:
        """Change some settings of the track's effect, which plays on. None gives a setting its default."""
        source, root = track.source, self.library.root
        if not isinstance(source, Tunable):
            raise InputError("standard input is not an effect, so it has no settings to change")
        if track.supervised.stuck:  # its frame holds a lock that this worker would wait for
            raise InputError(f"{source_name(track.choice.source)} is stuck in a frame; try again, or play it afresh")
        if look := self._look_of(track):  # its file stays as it is, and its effect takes over
            choice = Choice(look.effect, look.params, track.choice.picture, skip_missing_files=True, look=track.name)
            with ExitStack() as on_failure:
                plain = self.open(choice, position_s)
                on_failure.callback(plain.source.close)
                retuned = self.retune(plain, changes, position_s)
                on_failure.pop_all()
            return retuned
        given = {name: value for name, value in changes.items() if value is not None}
        found = Finder(self.catalog, root).params(source.require_effect(), given, root)
        if track.choice.trusted:  # the choice was, but whoever changes it is not
            changes = dict.fromkeys(changes.keys() - given.keys()) | {
                name: str(value) if isinstance(value, Path | Palette) else value for name, value in found.items()
            }
        source.set(changes, position_s)
        return self._refreshed(track, source)

    def reload(self, track: Track, position_s: float) -> Track | None:
        """None unless one of its files was edited, and the new version now plays."""
        source = track.source
        if track.supervised.stuck or not isinstance(source, Tunable):
            return None
        return self._refreshed(track, source) if source.follow_edits(position_s) else None

    def effects(self) -> dict[str, Effect]:
        with waiting_briefly():
            return self.catalog.all()

    def neighbour(self, track: Track, by: int, sources: Sequence[str] | None) -> str:
        """The source after (1) or before (-1) the track's: among `sources`, or else all pictures or all effects."""
        if sources is not None:
            by_spelling = {_spelling(self.full_name(source)): source for source in sources}
            names, playing = list(by_spelling), _spelling(track.name or "")
            place = names.index(playing) + by if playing in by_spelling else min(by, 0)
            return by_spelling[names[place % len(names)]]
        name = track.effect.name if track.effect else track.name
        files = [file["name"] for file in self.library.listing() if file["kind"] == "media"]
        names = files if name in files else list(self.effects())
        return names[(names.index(name) + by) % len(names) if name in names else 0]

    def full_name(self, source: str) -> str:
        """A show may be named in any letter case and without its `.toml`, unless an effect or a file has that name."""
        root = self.library.root
        if not root.is_dir() or stamp(root / source):
            return source
        shows = {folded_name(path.stem): path.name for path in root.iterdir() if path.suffix.lower() == ".toml"}
        if (show := shows.get(folded_name(source))) is None:
            return source
        return source if folded_name(source).replace("-", "_") in self.effects() else show

    def _look_of(self, track: Track) -> Look | None:
        is_library_show = track.kind == "show" and not track.choice.trusted
        return look_in(self.library.root / track.name) if is_library_show and track.name else None

    def _show_in_library(self, source: object) -> str | None:
        """Its path, if it is such a show. Clients can rewrite it, so it gains nothing by being on the command line."""
        path = Path(os.path.realpath(os.path.expanduser(str(source))))  # noqa: PTH111 (Path's raises for ~x)
        return str(path) if path.parent == self.library.root and path.suffix.lower() == ".toml" else None

    def _refreshed(self, track: Track, source: Tunable) -> Track:
        choice = track.choice._replace(params=source.params)
        notes = notes_on(source.finder, self.context.live, has_music=source.music_at(0) is not None)
        return replace(track, choice=choice, notes=notes)


def folded_name(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip()).casefold()


def _spelling(source: str) -> str:
    """An effect's name may be in any letter case, and have - for _. A file's name is as it is."""
    return source if "." in source else source.strip().lower().replace("-", "_")
