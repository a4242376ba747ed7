"""Sound that comes as it happens, from an input that may go away and come back."""

import atexit
import time
from abc import abstractmethod

import numpy as np

from ledfx.errors import HardwareError, log
from ledfx.inputs.sound.analysis import SETTLING_S, Samples, Signal
from ledfx.model.worker import DeviceWorker

_KEPT_SAMPLES = 1 << 20
_GAP_S = 0.3  # without samples for this long, it hears silence


class LiveSignal(Signal):
    """Its time is the count of samples so far, so the newest show. A subclass is a `DeviceWorker`'s three functions."""

    is_live = True
    rate_hz = 44_100
    retry_s = 1.0

    def __init__(self, name: str, wait: bool) -> None:
        """With `wait`, an input that is not there yet is no error."""
        self._count, self._last_s = 0, time.monotonic()
        self._ring = np.zeros(_KEPT_SAMPLES, np.float32)
        self._worker = DeviceWorker(
            name,
            connect=self._reconnect,
            step=self._step,
            disconnect=self._disconnect,
            retry_s=self.retry_s,
            thread_name="ledfx-sound",
        )
        try:
            self._connect()
        except HardwareError as error:
            self._disconnect()
            if not wait:
                raise
            log.warning("%s. The service waits for it", error)
            self._worker.start(error)
        else:
            self._worker.start()
        atexit.register(self.close)

    @abstractmethod
    def _connect(self) -> None: ...

    @abstractmethod
    def _step(self) -> float: ...

    @abstractmethod
    def _disconnect(self) -> None: ...

    def _reconnect(self) -> None:
        self._connect()

    def _add(self, samples: Samples) -> None:
        """The count moves last, so a reader needs no lock."""
        count, now_s = self._count, time.monotonic()
        if now_s - self._last_s >= _GAP_S:
            self._ring[:] = 0
            count += round((now_s - self._last_s) * self.rate_hz)
        self._ring.put(np.arange(len(samples)) + count % len(self._ring), samples, mode="wrap")
        self._last_s, self._count = now_s, count + len(samples)

    def time(self, show_s: float) -> float:
        heard_s, quiet_s = self._count / self.rate_hz, time.monotonic() - self._last_s
        if quiet_s >= _GAP_S:
            return heard_s + quiet_s
        return heard_s if heard_s > SETTLING_S else 0.0

    def read(self, first: int, count: int) -> Samples:
        have = self._count
        if first >= have:
            return np.zeros(count, np.float32)
        return self._ring[first % len(self._ring) :][: min(count, have - first)]

    def close(self) -> None:
        atexit.unregister(self.close)
        self._worker.stop()
        self._disconnect()
