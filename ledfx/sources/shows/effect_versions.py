"""Keep the version of an effect from before its last edit, so that a show can fall back on it."""

from collections.abc import Callable

from ledfx.errors import InputError, log
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.source import Source
from ledfx.sources.effect.effect import Effect

OLD_PLAYS_ON = "%s (the version before the edit plays on)"


class EffectVersions:
    """Remembers the effects of one show across its reloads. One key stands for all versions of an effect."""

    def __init__(self) -> None:
        self._playing: dict[tuple[str, str], _Versions] = {}
        self._next: dict[tuple[str, str], _Versions] = {}

    def begin(self) -> None:
        """A new version of the show is about to be built."""
        self._next = {}

    def commit(self) -> None:
        """It was built, and will play."""
        self._playing = self._next

    def starter(self, effect: Effect, edited: bool, start: Callable[..., Source]) -> Callable[..., Source]:
        """`start` without its first argument, the effect, and with a way back if the effect was ever edited."""
        key = effect.function.__code__.co_filename, effect.name
        if key not in self._next:
            before = None
            if old := self._playing.get(key):
                before = old.effect if edited and not old.failed else old.before
            self._next[key] = _Versions(effect, before)
        versions = self._next[key]
        if versions.before is None:
            return lambda *args: start(effect, *args)
        return lambda *args: _WithFallback(versions, lambda version: start(version, *args))


class _Versions:
    def __init__(self, effect: Effect, before: Effect | None) -> None:
        self.effect, self.before, self.failed = effect, before, False


class _WithFallback(Source):
    def __init__(self, versions: _Versions, start: Callable[[Effect], Source]) -> None:
        self._versions, self._start = versions, start
        self._version = versions.before if versions.failed and versions.before else versions.effect
        self._source = start(self._version)

    def frame(self, t: float) -> Frame:
        try:
            return self._source.frame(t)
        except InputError as error:
            before = self._versions.before
            if before is None or self._version is before or (older := self._started(before)) is None:
                raise
            if not self._versions.failed:
                log.warning(OLD_PLAYS_ON, error)
            self._source.close()
            self._versions.failed, self._version, self._source = True, before, older
            return older.frame(t)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return self._source.next_change(t, on_chips)

    def close(self) -> None:
        self._source.close()

    def _started(self, version: Effect) -> Source | None:
        try:
            return self._start(version)
        except InputError:  # the edit brought a setting that the show now uses
            return None
