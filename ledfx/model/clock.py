"""The one clock that a running board reads and waits on, so that a test replaces one thing."""

import threading
import time
from contextlib import suppress


class WakeEvent(threading.Event):
    """An event for the one thread that waits for it and clears it. Its timed wait costs little more than a sleep.

    A signal handler may set it. `wait` may return True once too often, if `set` and `clear` have crossed.
    """

    def __init__(self) -> None:
        super().__init__()
        self._is_set, self._lock = False, threading.Lock()
        self._lock.acquire()

    def is_set(self) -> bool:
        return self._is_set

    def set(self) -> None:
        self._is_set = True
        self._release()

    def clear(self) -> None:
        self._lock.acquire(blocking=False)
        self._is_set = False

    def wait(self, timeout: float | None = None) -> bool:
        if self._is_set or (timeout is not None and timeout <= 0):
            return self._is_set
        woken = self._lock.acquire(True, -1 if timeout is None else timeout)
        if woken and self._is_set:
            self._release()  # pass it on: a player that was stopped may wait once more, beside its successor
        return woken

    def _release(self) -> None:
        with suppress(RuntimeError):  # it is released already
            self._lock.release()


class Clock:
    now = staticmethod(time.monotonic)  # with no call in between, as a frame asks a dozen times
    """Seconds since some fixed moment. It never goes back."""

    def unix_time(self) -> float:
        return time.time()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def wait(self, event: threading.Event, timeout_s: float | None = None) -> bool:
        """Whether the event was set in time."""
        return event.wait(timeout_s)


SYSTEM_CLOCK = Clock()
