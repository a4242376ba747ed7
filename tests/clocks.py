"""A clock on which a show of minutes takes moments, and the same every time, with its real threads."""

import math
import threading
import time

from ledfx.model.clock import Clock

_POLL_S = 0.01  # nothing tells the clock that an event was set
_STUCK_S = 30
_WRITERS = ("ledfx-writer", "ledfx-usb")


class VirtualClock(Clock):
    """Time passes only while the thread that made the clock, and every writer started since, waits on it.

    So computing takes no time, and a bus takes just that of its bits. It suits a board with one wire.
    """

    def __init__(self):
        self._now = 0.0
        self._changed = threading.Condition()
        self._waiting = {}
        self._maker, self._strangers = threading.current_thread(), set(threading.enumerate())

    def now(self):
        return self._now

    def unix_time(self):
        return self._now

    def sleep(self, seconds):
        self.wait(threading.Event(), max(seconds, 1e-9))

    def wait(self, event, timeout_s=None):
        me, give_up = threading.current_thread(), time.monotonic() + _STUCK_S
        with self._changed:
            self._waiting[me] = event, math.inf if timeout_s is None else self._now + timeout_s
            self._changed.notify_all()
            try:
                while not self._is_due(me):
                    assert time.monotonic() < give_up, "a thread waits for something other than the clock"
                    if not self._advance():
                        self._changed.wait(_POLL_S)
            finally:
                del self._waiting[me]
        return event.is_set()

    def _is_due(self, thread):
        event, deadline = self._waiting[thread]
        return event.is_set() or deadline <= self._now

    def _advance(self):
        """Go to the first deadline, if every thread waits."""
        writers = {thread for thread in threading.enumerate() if thread.name in _WRITERS} - self._strangers
        if not self._waiting.keys() >= {self._maker, *writers} or any(map(self._is_due, self._waiting)):
            return False
        if (first := min(deadline for _, deadline in self._waiting.values())) == math.inf:
            return False
        self._now = first
        self._changed.notify_all()
        return True


class VirtualLock:
    """For a lock that is held across a virtual sleep: whoever wants it waits on the clock, so that time goes on."""

    def __init__(self, clock):
        self._clock, self._lock, self._released = clock, threading.RLock(), threading.Event()

    def __enter__(self):
        while True:
            released = self._released
            if self._lock.acquire(blocking=False):
                return
            self._clock.wait(released)

    def __exit__(self, *_):
        self._lock.release()
        released, self._released = self._released, threading.Event()
        released.set()
