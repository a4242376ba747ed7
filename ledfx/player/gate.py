"""One user of an output at a time."""

import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class Gate:
    """A lock that a signal handler may run into: its thread may then be in the middle of a frame."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._inside = False
        self._deferred: list[Callable[[], None]] = []

    def run(self, work: Callable[[], T]) -> T:
        with self._lock:
            if self._inside:
                return work()
            try:
                self._inside = True
                return work()
            finally:
                self._inside = False
                if self._deferred:
                    self.run(self._deferred.pop(0))

    def run_last(self, work: Callable[[], None]) -> None:
        """At once, unless this thread was interrupted inside the gate: then as it leaves."""
        self.run(lambda: self._deferred.append(work))
