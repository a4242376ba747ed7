"""One run of the player on one board. The controller starts another if the board changes, or this one is stuck."""

import threading
from collections.abc import Callable
from dataclasses import replace

from ledfx.errors import log
from ledfx.network.streams import Streams
from ledfx.player.player import Player
from ledfx.player.stage import Scene, Stage
from ledfx.player.status import Meter
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime
from ledfx.sources.supervised import CallerReplaced, Supervised

_LAST_FRAME_S = 2.0
_LAP_S = 0.75
_QUIET_S = 5.0  # a player asks for a frame at least once a second, even of a still picture


class PlayerThread:
    """`on_end` is called, on the player's thread, if the timing has an end and reaches it."""

    def __init__(
        self,
        runtime: Runtime,
        player: Player,
        timing: Timing,
        scene: Callable[[], Scene],
        streams: Streams,
        on_end: Callable[[], object],
    ) -> None:
        self.runtime, self._player, self._timing = runtime, player, timing
        self._scene, self._streams, self._on_end = scene, streams, on_end
        pixel_count = len(runtime.layout.pixels)
        self.stage = Stage(scene, player.live, pixel_count, runtime.keyboard, streams, timing.start_s, survives=True)
        self._meter = Meter(runtime.output)
        self.measured = self._meter.read()
        """Over the last second or so."""
        self._thread = threading.Thread(target=self._play, name="ledfx-player", daemon=True)
        self._failed = self._stopped = False

    def start(self) -> None:
        self._meter = Meter(self.runtime.output)
        self.measured = self._meter.read()
        self._thread.start()

    def successor(self, runtime: Runtime) -> "PlayerThread":
        """One that goes on from now to the same end. Once it is started, what this one sends goes nowhere."""
        self._stopped = True
        timing, now_s = self._timing, self.stage.now()
        gone_s = now_s - timing.start_s
        rest = replace(
            timing,
            start_s=now_s,
            duration_s=timing.duration_s and max(timing.duration_s - gone_s, 1 / timing.rate),
            frames=timing.frames and max(timing.frames - round(gone_s * timing.rate), 1),
        )
        return PlayerThread(runtime, runtime.player(self._player.live), rest, self._scene, self._streams, self._on_end)

    def needs_successor(self) -> bool:
        """Whether it has failed, or is stuck in a source. Such a source is drawn on a worker from now on."""
        if self.runtime.closed:
            return False
        source = self.stage.drawing
        return self._failed or (isinstance(source, Supervised) and source.abandon_caller_if_stuck())

    def is_alive(self) -> bool:
        """Whether frames are still being made."""
        return self.stage.quiet_s < _QUIET_S + 2 / self._timing.rate

    def measure(self) -> None:
        if self._meter.elapsed_s >= _LAP_S:
            self.measured = self._meter.lap()

    def stop(self) -> None:
        self._stopped = True
        self.runtime.stop(self._player)

    def join(self) -> None:
        """After its runtime was closed: wait for its last frame, as the next player shares its live inputs."""
        if self._thread.is_alive():
            self._thread.join(_LAST_FRAME_S)

    def _play(self) -> None:
        try:
            self.runtime.play(self._player, self.stage, self._timing)
        except CallerReplaced:
            pass
        except Exception as error:
            self._failed = True
            if not self.runtime.closed:
                log.warning("the player failed (%s: %s), and starts again", type(error).__name__, error)
        else:
            if not self._stopped and not self.runtime.closed:
                self._on_end()
