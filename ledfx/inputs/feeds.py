"""Every `--feed` of one run: files and pipes, `system` and `desktop`."""

import atexit
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from ledfx.errors import InputError, log, shorten
from ledfx.inputs.feed import Feed
from ledfx.inputs.watching import Absent, Values, ValueWatcher, Wait, Watch
from ledfx.model.source import MAX_FED_LENGTH, LiveInputs
from ledfx.model.worker import reason

Watchers = Mapping[str, Callable[[Wait], ValueWatcher]]
"""By what a warning calls them."""


def is_built_in(name: str | Path) -> bool:
    """A file of the same name wins. A folder does not, as many people have one that is called `desktop`."""
    return name in ("system", "desktop") and (not os.path.lexists(name) or Path(name).is_dir())


class Feeds:
    """Making one checks the names, and takes what the files hold now. `wake` is called after new values."""

    def __init__(self, names: Iterable[str | Path], live: LiveInputs, wake: Callable[[], None] = lambda: None) -> None:
        self._live, self._wake, self._closed = live, wake, False
        self._files: list[Feed] = []
        self._watchers: dict[str, Callable[[Wait], ValueWatcher]] = {}
        self._noted: set[str] = set()
        self._running = ExitStack()
        for name in dict.fromkeys(names):
            if is_built_in(name):
                self._watchers |= _watchers(name)
            elif isinstance(name, str | Path):
                self._files.append(Feed(str(name), live, wake))
            else:
                raise InputError(f"cannot feed from {shorten(name)}: expected a file, system or desktop")

    def follow(self) -> None:
        """Take values as they come, until `close`."""
        atexit.register(self.close)  # KWin would keep our script
        for file in self._files:
            file.follow()
            self._running.callback(file.close)
        self._watch()

    def drain(self) -> None:
        """Take the last values of each pipe, and one reading of the computer."""
        for file in self._files:
            file.drain()
        self._watch()
        self.close()

    def close(self) -> None:
        """The values stay as they are."""
        atexit.unregister(self.close)
        self._closed = True
        self._running.close()

    def _watch(self) -> None:
        for name, watcher in self._watchers.items():
            last: dict[str, float | str | None] = {}
            watch = Watch(name, watcher, partial(self._take, last), partial(self._forget, last))
            if error := watch.start():
                self._note(name, reason(error))
            self._running.callback(watch.close)

    def _take(self, last: dict[str, float | str | None], values: Values) -> None:
        """Only changes are fed, so that a script may feed a value which this desktop cannot give."""
        for name, value in values.items():
            if isinstance(value, Absent):
                self._note(f"`{name}`", value.why)
        now = {name: _to_feed(value) for name, value in values.items()}
        if changes := {name: value for name, value in now.items() if value != last.get(name)}:
            try:
                self._live.feed_values(changes)
            except InputError as error:  # other feeds have used up the names
                self._note(f"`{min(changes)}`", str(error))
            else:
                last.update(changes)
                self._wake()

    def _forget(self, last: dict[str, float | str | None]) -> None:
        if not self._closed:
            self._take(last, dict.fromkeys(last))

    def _note(self, name: str, why: str) -> None:
        if name not in self._noted:
            self._noted.add(name)
            log.info("no value for %s: %s", name, why)


def _to_feed(value: float | str | Absent | None) -> float | str | None:
    if isinstance(value, Absent):
        return None
    return value[:MAX_FED_LENGTH] if isinstance(value, str) else value


def _watchers(name: str | Path) -> Watchers:
    if name == "system":
        from ledfx.inputs.system import watch_system

        return {"--feed system": watch_system}
    from ledfx.inputs.desktop import require_desktop_extra

    require_desktop_extra("--feed desktop")
    from ledfx.inputs.desktop import focus, idleness, lock, media

    return {
        "`app`": focus.watch_focus,
        "`locked`": lock.watch_lock,
        "`idle_s`": idleness.watch_idleness,
        "`playing` and `song`": media.watch_media,
    }
