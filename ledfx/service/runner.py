"""The service's two threads: the player's, and one for all that is done now and then."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import Any

from ledfx.errors import log
from ledfx.player.player import Player
from ledfx.player.status import Meter
from ledfx.player.timing import Timing
from ledfx.service.service import Service
from ledfx.service.wording import without_folders

MAX_WARNINGS = 20

_TICK_S = 0.5
_QUIET_S = 5.0  # a player asks for a frame at least once a second, even of a still picture


class Warnings(logging.Handler):
    """The latest warnings, for clients that cannot see standard error."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.latest: deque[dict[str, Any]] = deque(maxlen=MAX_WARNINGS)

    def emit(self, record: logging.LogRecord) -> None:
        self.latest.append({"time": round(record.created, 3), "text": record.getMessage()[:1000]})


class Runner:
    """Plays a service on chips that are started, and knows how it goes. `streams` gives the inputs' status."""

    def __init__(
        self, service: Service, player: Player, timing: Timing, warnings: Warnings, streams: Callable[[], object]
    ) -> None:
        self.service, self._timing, self._warnings, self._streams = service, timing, warnings, streams
        self._runtime, self._player = service.runtime, player
        self._stopping = threading.Event()
        self._meter = Meter(self._runtime.output)
        self._measured = self._meter.read()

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
        player = threading.Thread(target=self._play, args=[when_over], name="ledfx-player", daemon=True)
        self.service.keep_house(datetime.now())  # so that a missed "off" is not preceded by a flash
        self._runtime.take(self._player, self.service.top_layer)
        player.start()
        threading.Thread(target=self._keep_house, name="ledfx-housekeeping", daemon=True).start()
        try:
            yield
        finally:
            self._stopping.set()
            self._runtime.stop(self._player)
            self.service.forget_if_stuck()

    def _play(self, when_over: Callable[[], object]) -> None:
        timing, top_layer = self._timing, self.service.top_layer
        while not self._stopping.is_set():
            try:
                self._runtime.play(self._player, top_layer, timing)
            except Exception as error:
                log.warning("the player failed (%s: %s), and starts again", type(error).__name__, error)
                if self._stopping.wait(1):
                    return
                self._player = self._runtime.player(self._player.live)
                timing = replace(timing, start_s=top_layer.now())
            else:
                if not self._stopping.is_set():
                    when_over()
                return

    def _keep_house(self) -> None:
        lap_at = self._runtime.clock.now()
        while not self._runtime.clock.wait(self._stopping, _TICK_S):
            try:
                if self._runtime.clock.now() >= lap_at:
                    self._measured, lap_at = self._meter.lap(), self._runtime.clock.now() + 1.5 * _TICK_S
                self.service.keep_house(datetime.now())
            except Exception as error:
                log.warning("%s: %s; the service goes on", type(error).__name__, error)
