"""The service's two threads: the player's, and one for all that is done now and then."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import Any, TypeVar

from ledfx.errors import log
from ledfx.layout.model import Layout
from ledfx.player.player import Player
from ledfx.player.status import Meter
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime
from ledfx.service.service import Service
from ledfx.service.stopping import ServiceStopping
from ledfx.service.wording import without_folders

T = TypeVar("T")

MAX_WARNINGS = 20

_TICK_S = 0.5
_HELD_UP_S = 1.0
_CHANGE_S = 5.0
_LAST_FRAME_S = 2.0  # for the old board's player, which shares the live inputs with the new one's
_QUIET_S = 5.0  # a player asks for a frame at least once a second, even of a still picture


class Warnings(logging.Handler):
    """The latest warnings, for clients that cannot see standard error."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.latest: deque[dict[str, Any]] = deque(maxlen=MAX_WARNINGS)

    def emit(self, record: logging.LogRecord) -> None:
        self.latest.append({"time": round(record.created, 3), "text": record.getMessage()[:1000]})


class Runner:
    """Plays a service on chips that are started, and knows how it goes. `streams` gives the inputs' status.

    `fit_streams` gets each new layout, while no player runs.
    """

    def __init__(
        self,
        service: Service,
        player: Player,
        timing: Timing,
        warnings: Warnings,
        streams: Callable[[], object],
        fit_streams: Callable[[Layout], object],
    ) -> None:
        self.service, self._timing, self._warnings = service, timing, warnings
        self._streams, self._fit_streams = streams, fit_streams
        self._player, self._clock = player, service.runtime.clock
        self._stopping, self._changing = threading.Event(), threading.Lock()
        self._when_over: Callable[[], object] = lambda: None
        self._meter = Meter(self._runtime.output)
        self._measured = self._meter.read()

    @property
    def _runtime(self) -> Runtime:
        return self.service.runtime

    def status(self) -> dict[str, Any]:
        measured, status, now = self._measured, self.service.status(), datetime.now().astimezone()
        return status | {
            "error": status["error"] and self.for_clients(status["error"]),
            "local_time": now.isoformat(timespec="seconds"),
            "time_zone": now.tzname(),
            "fps": round(measured.fps, 1),
            "frames": self._runtime.output.frames,
            "bus_load": round(measured.bus_load, 3),
            "current_ma": round(measured.current_ma, 1),
            "limit_ma": self._runtime.output.limit_ma,
            "limiting": bool(measured.limiting),
            "faults": [
                {"chip": chip, "output": None, "kind": "absent"} for chip in measured.lost_chips + measured.lost_devices
            ],
            "stream": self._streams(),
            "warnings": [one | {"text": self.for_clients(one["text"])} for one in list(self._warnings.latest)],
        }

    def for_clients(self, message: str) -> str:
        return without_folders(message, self.service.library.root, self.service.folder)

    def is_alive(self) -> bool:
        """Whether frames are still being made."""
        return self.service.top_layer.quiet_s < _QUIET_S + 2 / self._timing.rate

    @contextmanager
    def running(self, when_over: Callable[[], object]) -> Iterator[None]:
        """`when_over` is called, on the player's thread, if the timing has an end and reaches it."""
        self._when_over = when_over
        self.service.keep_house(datetime.now())  # so that a missed "off" is not preceded by a flash
        self._start_player(self._timing)
        threading.Thread(target=self._keep_house, name="ledfx-housekeeping", daemon=True).start()
        try:
            yield
        finally:
            self._stopping.set()
            self._runtime.stop(self._player)
            self.service.forget_if_stuck()
            if self._changing.acquire(timeout=_CHANGE_S):  # or a board might be left open
                self._changing.release()

    def change_board(self, layout: Layout, *, sim: bool, whole: bool) -> None:
        """What plays goes on, on this layout. If that fails to open, the old one goes on."""
        with self._keeping_a_board():
            self._move(layout, sim, whole)

    def while_dark(self, work: Callable[[], T]) -> T:
        with self._keeping_a_board():
            return self._runtime.while_dark(work)

    @contextmanager
    def _keeping_a_board(self) -> Iterator[None]:
        """If the board was let go and cannot be had again, its emulated twin takes its place."""
        with self._changing:
            if self._stopping.is_set():
                raise ServiceStopping
            hotkeys = self._runtime.keyboard.events.handler
            try:
                yield
            finally:
                if self._runtime.closed and not self._stopping.is_set():
                    self._runtime.keyboard.events.handler = hotkeys  # which closing took away
                    self._move(self._runtime.layout, sim=True, whole=False)

    def _move(self, layout: Layout, sim: bool, whole: bool) -> None:
        old = self._runtime

        def swap() -> Runtime:
            runtime = old.replace(layout, sim=sim, whole=whole)
            self._thread.join(_LAST_FRAME_S)
            self._player = runtime.player(self._player.live)
            return runtime

        self.service.move(swap, same_pixels=layout is old.layout)
        if layout is not old.layout and not self._stopping.is_set():
            self._fit_streams(layout)
        self._meter = Meter(self._runtime.output)
        self._measured = self._meter.read()
        self._start_player(_rest_of(self._timing, self.service.top_layer.now()))

    def _start_player(self, timing: Timing) -> None:
        self._runtime.take(self._player, self.service.top_layer)
        self._thread = threading.Thread(target=self._play, args=[timing], name="ledfx-player", daemon=True)
        self._thread.start()

    def _play(self, timing: Timing) -> None:
        """Until the timing's end, or that of this runtime."""
        runtime, top_layer = self._runtime, self.service.top_layer
        while not self._stopping.is_set() and not runtime.closed:
            try:
                runtime.play(self._player, top_layer, timing)
            except Exception as error:
                log.warning("the player failed (%s: %s), and starts again", type(error).__name__, error)
                if self._stopping.wait(1) or runtime.closed:
                    return
                self._player = runtime.player(self._player.live)
                timing = _rest_of(self._timing, top_layer.now())
            else:
                if not self._stopping.is_set() and not runtime.closed:
                    self._when_over()
                return

    def _keep_house(self) -> None:
        lap_at = self._clock.now()
        while not self._clock.wait(self._stopping, _TICK_S):
            try:
                if self._clock.now() >= lap_at:
                    self._measured, lap_at = self._meter.lap(), self._clock.now() + 1.5 * _TICK_S
                self._stand_in_if_held_up()
                self.service.keep_house(datetime.now())
            except Exception as error:
                log.warning("%s: %s; the service goes on", type(error).__name__, error)

    def _stand_in_if_held_up(self) -> None:
        """A source is supervised only once it has been slow. In its first slow frame, this keeps the switches alive."""
        top_layer, live = self.service.top_layer, self._player.live
        if top_layer.drawing and top_layer.quiet_s > _HELD_UP_S:
            text = f"{live.source_name} is slow: it takes more than {_HELD_UP_S:g} s over a frame"
            live.setbacks.note(self, text, self._clock.now() + 3 * _TICK_S)
            self._runtime.stand_in(top_layer.last_picture)


def _rest_of(timing: Timing, now_s: float) -> Timing:
    """From this time on, to the same end."""
    gone_s = now_s - timing.start_s
    return replace(
        timing,
        start_s=now_s,
        duration_s=timing.duration_s and max(timing.duration_s - gone_s, 1 / timing.rate),
        frames=timing.frames and max(timing.frames - round(gone_s * timing.rate), 1),
    )
