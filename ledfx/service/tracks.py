"""Opening what the service plays, away from the player's thread."""

import math
import os
import threading
import unicodedata
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ledfx.errors import InputError
from ledfx.model.color.palette import Palette
from ledfx.model.frames import Frame
from ledfx.model.source import Source, SourceContext
from ledfx.parsing.stamps import stamp
from ledfx.service.notes import notes_on
from ledfx.sources.effect.catalog import Catalog, waiting_briefly
from ledfx.sources.effect.effect import Effect
from ledfx.sources.opening.finder import Finder
from ledfx.sources.opening.opener import source_name, timeline_of
from ledfx.sources.opening.tunable import Tunable
from ledfx.sources.supervised import Supervised

_SLOW_FRAME_S = 0.5


class Choice(NamedTuple):
    """What to play: a name, or the table of a show that is in no file."""

    source: str | Mapping[str, Any]
    params: Mapping[str, Any] = {}
    trusted: bool = False
    """Given on the command line, and so free to lie anywhere."""
    picture: Mapping[str, Any] = {}
    """The keys that fit, crop, place and tone it."""
    skip_missing_files: bool = False
    """Chosen earlier, so its font or palette may be gone by now. A show file always plays on without a file."""


@dataclass(eq=False)
class Track:
    choice: Choice
    source: Source
    busy: threading.Lock = field(default_factory=threading.Lock)
    """Held by whichever thread is asking the source for a frame."""
    error: str | None = None
    notes: list[str] = field(default_factory=list)
    _supervised: Supervised | None = None

    @property
    def drawn(self) -> Source:
        """What the player asks for frames."""
        return self._supervised or self.source

    def frame(self, position_s: float, context: SourceContext) -> Frame:
        """Once a frame has been slow, the later ones are made on another thread, so that the player need not wait."""
        began_s = context.live.clock.now()
        frame = self.drawn.frame(position_s)
        slow = context.live.clock.now() - began_s > _SLOW_FRAME_S
        if slow and not self._supervised and not self._lone and self.name != "-":
            self._supervised = Supervised(self.source, context, self.label, self, math.inf)
            self._supervised.shown = frame
        return frame

    @property
    def _lone(self) -> Supervised | None:
        """The user's effect, if that is all that it plays."""
        version = getattr(self.source, "source", None)
        while inner := getattr(version, "inner", None):  # it may be zoomed or toned
            version = inner
        return version if isinstance(version, Supervised) else None

    @property
    def effect(self) -> Effect | None:
        return getattr(self.source, "effect", None)

    @property
    def name(self) -> str | None:
        return self.choice.source if isinstance(self.choice.source, str) else None

    @cached_property
    def label(self) -> str:
        return source_name(self.choice.source)

    @property
    def kind(self) -> str:
        if self.effect:
            return "effect"
        if timeline_of(self.source):
            return "show"
        return "stdin" if self.name == "-" else "media"

    @property
    def stuck(self) -> bool:
        """Whether it is a lone effect that is given up, or on its way there."""
        return (lone := self._lone) is not None and lone.stuck

    @property
    def given_up(self) -> bool:
        return (lone := self._lone) is not None and lone.given_up

    def describe(self, position_s: float) -> dict[str, Any]:
        source, timeline = self.source, timeline_of(self.source)
        item, items = None, []
        ended = source.ends and source.duration is not None and position_s >= source.duration
        if timeline:
            slot = timeline.at(position_s)
            item, items = slot.turn % len(timeline), timeline.slots(slot.turn // len(timeline))
        places = source.finder.kept_items if isinstance(source, Tunable) else []
        index = dict(enumerate(places))
        return {
            "source": self.name,
            "kind": self.kind,
            "params": self.choice.params,
            "position_s": round(source.duration or 0 if ended else position_s, 3),
            "duration_s": source.duration,
            "ended": ended,
            "error": self.error,
            "notes": self.notes,
            "item": item,
            "items": [
                {
                    "index": index.get(one.item, one.item),
                    "label": one.label,
                    "start_s": float(one.start),
                    "duration_s": float(one.duration),
                    "due": timeline is None or timeline.is_due(one.item),
                }
                for one in items
            ],
        }


class Opener:
    """Opens a choice as a track for the service. Unless the choice is trusted, its files must lie in `root`."""

    def __init__(self, context: SourceContext, catalog: Catalog, root: Path) -> None:
        self._context, self._catalog, self._root = context, catalog, root

    def open(self, choice: Choice, position_s: float = 0.0) -> Track:
        """The track, with its frame at this position made once, so that the player finds it ready."""
        if not choice.trusted and isinstance(choice.source, str):
            choice = choice._replace(source=self.full_name(choice.source))
        clients_show = self._show_in_root(choice.source) if choice.trusted else None
        is_preview = not isinstance(choice.source, str)
        is_show_file = isinstance(choice.source, str) and choice.source.lower().endswith(".toml")
        with nullcontext() if choice.trusted else waiting_briefly():
            source = Tunable(
                clients_show or choice.source,
                replace(self._context, any_hour=is_preview),
                self._catalog,
                choice.params,
                picture=choice.picture,
                root=None if choice.trusted and not clients_show else self._root,
                polls=False,
                skip_missing_files=not choice.trusted and (choice.skip_missing_files or is_show_file),
            )
        track = Track(choice._replace(params=source.params), source)
        try:
            track.frame(position_s, self._context)
            # A film is read to its end for its length, which must not be left to whoever asks for the status.
            track.describe(position_s)
            self.renew_notes(track)
        except BaseException:
            source.close()
            raise
        return track

    def _show_in_root(self, source: object) -> str | None:
        """Its path, if it is such a show. Clients can rewrite it, so it gains nothing by being on the command line."""
        path = Path(os.path.realpath(os.path.expanduser(str(source))))  # noqa: PTH111 (Path's raises for ~x)
        return str(path) if path.parent == self._root and path.suffix.lower() == ".toml" else None

    def full_name(self, source: str) -> str:
        """A show may be named in any letter case and without its `.toml`, unless an effect or a file has that name."""
        if not self._root.is_dir() or stamp(self._root / source):
            return source
        shows = {_folded(path.stem): path.name for path in self._root.iterdir() if path.suffix.lower() == ".toml"}
        if (show := shows.get(_folded(source))) is None:
            return source
        with waiting_briefly():
            return source if _folded(source).replace("-", "_") in self._catalog.all() else show

    def renew_notes(self, track: Track) -> None:
        if isinstance(track.source, Tunable):
            track.notes = notes_on(track.source.finder, self._context.live)

    def retune(self, track: Track, changes: Mapping[str, object], position_s: float) -> None:
        """Change some settings of the track's effect. None gives a setting its default."""
        source = track.source
        if not isinstance(source, Tunable):
            raise InputError("standard input is not an effect, so it has no settings to change")
        given = {name: value for name, value in changes.items() if value is not None}
        found = Finder(self._catalog, self._root).params(source.require_effect(), given, self._root)
        if track.choice.trusted:  # the choice was, but whoever changes it is not
            changes = dict.fromkeys(changes.keys() - given.keys()) | {
                name: str(value) if isinstance(value, Path | Palette) else value for name, value in found.items()
            }
        source.set(changes, position_s)
        track.choice = track.choice._replace(params=source.params)
        self.renew_notes(track)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip()).casefold()
