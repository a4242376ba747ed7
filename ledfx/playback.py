"""Something that plays in the background, as `Display.start` gives it."""

import threading
from collections.abc import Generator
from contextlib import ExitStack
from typing import Any

from ledfx.errors import log
from ledfx.player.player import Player
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime
from ledfx.sources.opening.tunable import Tunable


class Prepared:
    """A checked source that has the board. `run` plays it, and then lets go of its `resources`."""

    def __init__(self, runtime: Runtime, player: Player, source: Tunable, timing: Timing, resources: ExitStack) -> None:
        self.source = source
        self._runtime, self._player, self._timing, self._resources = runtime, player, timing, resources
        self._overlay = runtime.keyboard.above(source, player.live)
        runtime.take(player, self._overlay)

    def run(self) -> None:
        with self._resources:
            self._runtime.play(self._player, self._overlay, self._timing)

    def stop(self) -> None:
        self._runtime.stop(self._player)


class Playback:
    """The handle of a source that plays in the background. Any thread may use it, and a coroutine may await it."""

    def __init__(self, prepared: Prepared) -> None:
        from concurrent.futures import Future

        self._prepared = prepared
        self._outcome: Future[None] = Future()
        self._outcome.set_running_or_notify_cancel()
        threading.Thread(target=self._run, name="ledfx-player", daemon=True).start()

    def set(self, /, **params: object) -> None:
        """Change some settings of the effect, without restarting it. None gives a setting its default."""
        self._prepared.source.set(params)

    def stop(self) -> None:
        """End it, if it still plays. Its last frame stays on the board."""
        self._prepared.stop()

    def wait(self, timeout: float | None = None) -> bool:
        """Wait for its end, for at most `timeout` seconds, and tell whether it came. Raises what ended it."""
        try:
            failure = self._outcome.exception(timeout)
        except TimeoutError:
            return False
        if failure:
            raise failure
        return True

    def __await__(self) -> Generator[Any, None, None]:
        """As `wait`. Cancelling the task that waits stops the playing, as it would stop another task."""
        import asyncio

        try:
            yield from asyncio.wrap_future(self._outcome).__await__()
        except asyncio.CancelledError:
            self.stop()
            raise

    def _run(self) -> None:
        try:
            self._prepared.run()
        except Exception as error:
            log.warning("playing has stopped: %s", error)  # nobody need ever wait
            self._outcome.set_exception(error)
        else:
            self._outcome.set_result(None)
