"""Something that plays in the background, as `Display.start` gives it."""

import threading
from collections.abc import Generator, Mapping
from contextlib import ExitStack
from typing import Any

from ledfx.errors import InputError, log
from ledfx.parsing.durations import seconds
from ledfx.player.player import Player
from ledfx.player.playhead import Playhead
from ledfx.player.stage import Scene, Stage
from ledfx.player.timing import MAX_TIME_S, Timing
from ledfx.runtime import Runtime
from ledfx.sources.opening.tunable import Tunable


class Prepared:
    """A checked source that has the board. `run` plays it, and then lets go of its `resources`."""

    def __init__(self, runtime: Runtime, player: Player, source: Tunable, timing: Timing, resources: ExitStack) -> None:
        self._runtime, self._player, self._timing, self._resources = runtime, player, timing, resources
        self._source, self._playhead = source, Playhead(timing.start_s, timing.start_s)
        self._scene, pixel_count = Scene(source, self._playhead), len(runtime.layout.pixels)
        self._stage = Stage(self._current_scene, player.live, pixel_count, runtime.keyboard, start_s=timing.start_s)
        runtime.take(player, self._stage)

    @property
    def position_s(self) -> float:
        return self._playhead.position_at(self._stage.now())

    @property
    def ended(self) -> bool:
        return self._player.stopped

    def run(self) -> None:
        with self._resources:
            self._resources.callback(self.pause, True)  # so that the position stays where it ended
            self._runtime.play(self._player, self._stage, self._timing)

    def stop(self) -> None:
        self._runtime.stop(self._player)

    def set(self, params: Mapping[str, object]) -> None:
        self._source.set(params, self.position_s)
        self._move(self._playhead.redrawn())

    def pause(self, paused: bool) -> None:
        self._move(self._playhead.pause(self._stage.now(), paused))

    def seek(self, time: float | str) -> None:
        position_s = seconds(time)
        if position_s > MAX_TIME_S:
            raise InputError("a position may not pass 100 years")
        self._move(self._playhead.seek(self._stage.now(), position_s))

    def step(self, by: int) -> None:
        playhead = self._playhead.step(self._stage.now(), self._source, by)
        if playhead is None:
            raise InputError(f"{self._player.live.source_name} is not a show, so it has no items to step through")
        self._move(playhead)

    def _current_scene(self) -> Scene:
        playhead, notifications = self._playhead, self._runtime.notifications
        if playhead is not self._scene.playhead or notifications is not self._scene.notifications:
            self._scene = Scene(self._source, playhead, notifications)
        return self._scene

    def _move(self, playhead: Playhead) -> None:
        self._playhead = playhead
        self._player.live.changed.set()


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
        self._prepared.set(params)

    @property
    def position_s(self) -> float:
        """How far the source has played."""
        return self._prepared.position_s

    def pause(self) -> None:
        """Hold the picture."""
        self._prepared.pause(True)

    def resume(self) -> None:
        """Go on after a pause."""
        self._prepared.pause(False)

    def seek(self, time: float | str) -> None:
        """Go to a time, in seconds or as text such as `1:30`. If it is paused, it stays so."""
        self._prepared.seek(time)

    def next(self) -> None:
        """Go to the next item of a show, or from the last to the first."""
        self._prepared.step(1)

    def previous(self) -> None:
        self._prepared.step(-1)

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
