"""Opening what the service plays, away from the player's thread."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ledfx.errors import InputError, at, shorten
from ledfx.model.source import Source, SourceContext
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect import Effect
from ledfx.sources.shows.finder import Finder
from ledfx.sources.shows.opening import open_found, timeline_of


class Choice(NamedTuple):
    """What to play: a name, or the table of a show that is in no file."""

    source: str | Mapping[str, Any]
    params: Mapping[str, Any] = {}
    trusted: bool = False
    """Given on the command line, and so free to lie anywhere."""
    earlier_speed: tuple[float, float] | None = None
    """Until which second the effect ran at which mean speed, so that a new speed makes no jump."""


@dataclass(eq=False)
class Track:
    choice: Choice
    source: Source
    stamps: dict[Path, Stamp] = field(default_factory=dict)
    busy: threading.Lock = field(default_factory=threading.Lock)
    """Held by whichever thread is asking the source for a frame."""
    error: str | None = None

    @property
    def effect(self) -> Effect | None:
        return getattr(self.source, "effect", None)

    @property
    def name(self) -> str | None:
        return self.choice.source if isinstance(self.choice.source, str) else None

    def edited(self) -> list[Path]:
        """The files that have changed since the last call."""
        before, self.stamps = self.stamps, {path: stamp(path) for path in self.stamps}
        return [path for path, seen in before.items() if seen != self.stamps[path]]

    def describe(self, position_s: float) -> dict[str, Any]:
        timeline, source, items, item = timeline_of(self.source), self.source, [], None
        ended = source.ends and source.duration is not None and position_s >= source.duration
        if timeline:
            slot = timeline.at(position_s)
            item, items = slot.turn % len(timeline), timeline.slots(slot.turn // len(timeline))
        return {
            "source": self.name,
            "kind": "effect" if self.effect else "show" if timeline else "stdin" if self.name == "-" else "media",
            "params": self.choice.params,
            "position_s": round(source.duration or 0 if ended else position_s, 3),
            "duration_s": source.duration,
            "ended": ended,
            "error": self.error,
            "item": item,
            "items": [
                {"index": one.item, "label": one.label, "start_s": float(one.start), "duration_s": float(one.duration)}
                for one in items
            ],
        }


class Opener:
    """All but a trusted choice is confined to `root`."""

    def __init__(self, context: SourceContext, catalog: Catalog, root: Path) -> None:
        self._context, self._catalog, self._root = context, catalog, root
        self.last_stamps: dict[Path, Stamp] = {}
        """The files that the last opening came to, even if it failed."""

    def open(self, choice: Choice, position_s: float = 0.0) -> Track:
        """The track, with its frame at this position made once, so that the player finds it ready."""
        finder, params = Finder(self._catalog, None if choice.trusted else self._root), dict(choice.params)
        if choice.earlier_speed:
            until_s, mean = choice.earlier_speed
            params["speed"] = {"keyframes": [[0, mean], [until_s, params["speed"]]], "ease": "step"}
        try:
            source = open_found(choice.source, self._context, finder, params)
        finally:
            self.last_stamps = finder.editable()
        try:
            source.frame(position_s)
            track = Track(choice, source, self.last_stamps)
            # A film is read to its end for its length, which must not be left to whoever asks for the status.
            track.describe(position_s)
        except BaseException:
            source.close()
            raise
        if track.effect:
            track.choice = choice._replace(params=_tidied(track.effect, choice.params))
        return track

    def retuned(self, track: Track, changes: Mapping[str, object], position_s: float) -> Choice:
        """The track's choice with these settings changed. None gives a setting its default."""
        choice, effect = track.choice, track.effect
        if effect is None:
            raise InputError(f"{shorten(track.name or 'a show')} is not an effect, so it has no settings to change")
        confined = Finder(self._catalog, self._root).params(effect, changes, self._root)
        with at(f"effect {effect.name}"):
            given = _tidied(effect, changes)
        if choice.trusted:
            given |= {name: str(path) for name, path in confined.items() if isinstance(path, Path)}
        params = {name: value for name, value in {**choice.params, **given}.items() if value is not None}
        changed = choice._replace(params=params, earlier_speed=None)
        if (setting := effect.settings.get("speed")) and setting.type is float and position_s > 0.001:
            old, new = (values.get("speed", setting.default) for values in (choice.params, params))
            if isinstance(old, float) and isinstance(new, float) and (old != new or choice.earlier_speed):
                until_s, mean = choice.earlier_speed or (0.0, old)
                mean += (old - mean) * max(0.0, 1 - until_s / position_s)
                with suppress(InputError):  # rounding may put the mean just outside the range
                    return changed._replace(
                        params=params | {"speed": new}, earlier_speed=(position_s, setting.parse(mean))
                    )
        return changed


def _tidied(effect: Effect, params: Mapping[str, object]) -> dict[str, Any]:
    """Under their own names, and numbers as numbers even if they came as text."""
    tidy = {}
    for name, value in params.items():
        setting = effect.setting(name)
        is_number = setting.type in (bool, int, float) and isinstance(value, str | int | float)
        tidy[setting.name] = setting.parse(value) if is_number else value
    return tidy
