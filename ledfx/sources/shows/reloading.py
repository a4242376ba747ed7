"""Playing on while the files of a show or an effect are edited."""

import time
from collections.abc import Callable
from pathlib import Path

from ledfx.errors import InputError, log
from ledfx.model.frames import Frame
from ledfx.model.source import Source
from ledfx.parsing.stamps import stamp
from ledfx.sources.shows.finder import Finder

POLL_S = 0.5


class Reloading(Source):
    """A source that is opened again, at the same time, when a file that its `finder` found has changed."""

    def __init__(self, source: Source, finder: Finder, reopen: Callable[[Finder, set[Path]], Source]) -> None:
        self._finder, self._reopen, self._stamps = finder, reopen, finder.editable()
        self._fallback: Source | None = None
        self._edited: set[Path] = set()  # since the playing version was opened
        self._polled = time.monotonic()
        self._play(source)

    def frame(self, t: float) -> Frame:
        if (now := time.monotonic()) - self._polled >= POLL_S:
            self._polled = now
            self._poll()
        try:
            return self.source.frame(t)
        except InputError as error:
            if self._fallback is None:
                raise
            log.warning("%s; the version before the edit plays on", error)
            self.source.close()
            self._play(self._fallback)
            self._fallback = None
            return self.source.frame(t)

    def next_change(self, t: float) -> float:
        return min(self.source.next_change(t), t + POLL_S)

    def close(self) -> None:
        self.source.close()

    def _play(self, source: Source) -> None:
        self.source = source
        self.duration, self.ends = source.duration, source.ends

    def _poll(self) -> None:
        now = {path: stamp(path) for path in self._stamps}
        changed = {path for path in now if now[path] != self._stamps[path]}
        if not changed:
            return
        if any(path.suffix.lower() == ".py" for path in changed):
            self._finder.catalog.forget()
        self._edited |= changed
        finder = Finder(self._finder.catalog, self._finder.root)
        try:
            source = self._reopen(finder, self._edited)
        except InputError as error:
            log.warning("%s; the version before the edit plays on", error)
            # The cure may be in a file that only the broken version names.
            self._stamps = now | finder.editable()
            return
        self.source.close()
        self._fallback, self._stamps, self._edited = self.source, finder.editable(), set()
        self._play(source)
