"""Telling a program about keys, on a thread of its own."""

import threading
import traceback
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from ledfx.errors import log

MAX_WAITING = 256

REPEAT = object()
"""What a handler returns to get the same event again, as a held key repeats, until any other comes."""
REPEAT_AFTER_S, REPEAT_EVERY_S = 0.4, 0.15
_MAX_REPEATS = 100  # a key that a script holds may never go up


class KeyEvent(NamedTuple):
    label: str
    down: bool
    held: frozenset[str]
    """The other keys that were down then."""


class KeyEvents:
    """Calls `handler` with each event in turn. A slow one delays neither the light nor the reading of keys.

    Events are kept only while there is a handler and until it has had them. Beyond `MAX_WAITING`, the oldest go.
    """

    def __init__(self) -> None:
        self.handler: Callable[[KeyEvent], object] | None = None
        self._waiting: deque[KeyEvent] = deque(maxlen=MAX_WAITING)
        self._lock, self._running = threading.Condition(), False
        self._reported: set[str] = set()

    def post(self, event: KeyEvent) -> None:
        if self.handler is None:
            return
        with self._lock:
            self._waiting.append(event)
            self._lock.notify()
            if not self._running:
                self._running = True
                threading.Thread(target=self._deliver, name="ledfx-key-events", daemon=True).start()

    def _deliver(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._running = False
                    return
                event = self._waiting.popleft()
            try:
                self._handle(event)
            except (Exception, SystemExit) as error:
                self._report(error)

    def _handle(self, event: KeyEvent) -> None:
        for repeats in range(_MAX_REPEATS):
            if (handler := self.handler) is None or handler(event) is not REPEAT:
                return
            with self._lock:
                if self._lock.wait_for(lambda: self._waiting, REPEAT_EVERY_S if repeats else REPEAT_AFTER_S):
                    return

    def _report(self, error: BaseException) -> None:
        """Without the error's own text, which may well hold the key, and once, as the times would tell of typing."""
        step = traceback.extract_tb(error.__traceback__)[-1]
        problem = f"{step.filename}:{step.lineno}: {type(error).__name__}"
        if problem not in self._reported:
            self._reported.add(problem)
            log.warning("%s in the callback for keys; it goes on being called", problem)
