"""Playing a soundtrack on the default sound output, and telling when each moment of it is heard."""

import atexit
import queue
import statistics
import threading
from collections import deque
from contextlib import closing, suppress
from typing import Any

from ledfx.errors import HardwareError
from ledfx.inputs.sound.portaudio import import_sounddevice, output_lock
from ledfx.inputs.sound.soundtrack import SoundtrackReader
from ledfx.model.clock import Clock
from ledfx.model.music import MusicPosition, Stereo

_BLOCK = 1024
_BLOCKS_AHEAD = 24  # half a second, in which the next track can be opened
_LATENCY_S = 0.1  # the card's own buffer, which must outlast a wait for Python's lock
_ESTIMATES = 31
_STALLED_S = 2.0


class SpeakerStream:
    """One unbroken stretch of sound. A thread decodes ahead, and PortAudio's own takes the blocks from a queue."""

    def __init__(self, music: MusicPosition, clock: Clock) -> None:
        self.soundtrack, self._clock = music.soundtrack, clock
        """It may be replaced, as when the show is edited."""
        self.started = threading.Event()
        """Set once there is an `origin` or an `error`."""
        self.error: Exception | None = None
        self._blocks: queue.Queue[tuple[float, Stereo]] = queue.Queue(_BLOCKS_AHEAD)
        self._origins: deque[float] = deque(maxlen=_ESTIMATES)
        self.origin: float | None = None
        """When, by the clock, the soundtrack's time 0 left the card. It moves as the two clocks drift apart."""
        self._stopped, self._latency_s = False, 0.0
        self._thread = threading.Thread(target=self._run, args=(music.position_s,), name="ledfx-speakers", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped = True
        with suppress(queue.Empty):
            self._blocks.get_nowait()  # wakes the thread, which waits for room

    def close(self) -> None:
        """Stop, and wait until the card is free."""
        self.stop()
        self._thread.join(_STALLED_S)

    def _run(self, start_s: float) -> None:
        if output_lock.acquire(timeout=_STALLED_S):
            try:
                self._play(start_s)
            except Exception as error:  # PortAudio's too, whose module is imported lazily
                self.error = error
            finally:
                output_lock.release()
        else:
            self.error = HardwareError("another show has the speakers")
        self.started.set()

    def _play(self, start_s: float) -> None:
        sounddevice = import_sounddevice("music")
        if sounddevice.default.device[1] < 0:
            raise HardwareError("this computer has no sound output (see aplay -l)")
        options = {"channels": 2, "dtype": "float32", "blocksize": _BLOCK, "latency": _LATENCY_S}
        atexit.register(self.close)  # so that it runs before sounddevice shuts PortAudio down
        try:
            with closing(sounddevice.OutputStream(callback=self._fill, **options)) as stream:
                self._latency_s = stream.latency
                self._feed(stream, start_s)
        finally:
            atexit.unregister(self.close)

    def _feed(self, stream: Any, start_s: float) -> None:
        rate_hz = round(stream.samplerate)
        first, is_playing = round(start_s * rate_hz), False
        with closing(SoundtrackReader(self.soundtrack, rate_hz)) as reader:
            while not self._stopped:
                if not is_playing and self._blocks.full():
                    stream.start()
                    is_playing = True
                reader.change_to(self.soundtrack)
                try:
                    self._blocks.put((first / rate_hz, reader.read(first, _BLOCK)), timeout=_STALLED_S)
                except queue.Full:
                    raise HardwareError("the sound card has stopped") from None
                first += _BLOCK

    def _fill(self, out: Stereo, count: int, times: Any, status: object) -> None:
        """On PortAudio's thread. Its timestamps jitter, so the origin is the median of the last second's."""
        try:
            position_s, out[:] = self._blocks.get_nowait()
        except queue.Empty:
            out[:] = 0
            return
        ahead_s = times.outputBufferDacTime - times.currentTime
        if not times.outputBufferDacTime or ahead_s < 0:  # some drivers give no timestamps
            ahead_s = self._latency_s
        self._origins.append(self._clock.now() + ahead_s - position_s)
        self.origin = statistics.median(self._origins)
        self.started.set()
