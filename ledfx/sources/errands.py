"""Running code that may never return on another thread, so that whoever needs its result can stop waiting."""

import ctypes
import math
import queue
import re
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class _Interrupted(BaseException):
    """Raised inside an errand that is given up. `except Exception` does not catch it."""


class Errand(Generic[T]):
    """One call, begun at once. It is given up if it is not done in `limit_s`. Its times are real ones."""

    def __init__(self, work: Callable[[], T], limit_s: float) -> None:
        self._work, self._limit_s, self._began = work, limit_s, time.monotonic()
        self.done = self.given_up = False
        self._running = threading.Lock()  # which is quicker to wait for than an event
        self._running.acquire()
        self._error: BaseException | None = None
        self._timer: threading.Timer | None = None
        self._thread = _crew.idle_hand().take(self)

    @property
    def age_s(self) -> float:
        return time.monotonic() - self._began

    def wait(self, until_age_s: float = math.inf) -> bool:
        """Whether it is done in time. If not, it goes on until its limit, whether or not anyone waits again."""
        left_s = min(until_age_s, self._limit_s) - self.age_s
        if not self.given_up and self._running.acquire(timeout=min(max(left_s, 0), threading.TIMEOUT_MAX)):
            self._running.release()
        if self.done:
            return not self.given_up
        if self.age_s >= self._limit_s:
            self.give_up()
        elif self._timer is None and self._limit_s < math.inf:
            self._timer = threading.Timer(self._limit_s - self.age_s, self.give_up)
            self._timer.name, self._timer.daemon = "ledfx-errand-limit", True
            self._timer.start()
        return False

    @property
    def on_wrong_thread(self) -> bool:
        """Whether it failed for not being on its caller's thread.

        `signal`, `asyncio`, `sqlite3` and `tkinter` share no type of exception for that, but each says "thread".
        """
        error = self._error
        return isinstance(error, Exception) and bool(re.search(r"\bthread\b", str(error.__cause__ or error)))

    def result(self) -> T:
        """Once `wait` has said that it is done: what it returned or raised. `on_wrong_thread` work is redone here."""
        if self.on_wrong_thread:
            return self._work()
        if self._error:
            raise self._error
        return self._result

    def give_up(self) -> None:
        """Python code stops at once. A call that blocks, such as a sleep, keeps its thread until it returns."""
        if not self.done and not self.given_up:
            self.given_up = True
            _interrupt(self._thread)

    def run(self) -> None:
        try:
            self._result = self._work()
        except BaseException as error:
            self._error = error
        finally:
            self.done = True
            self._running.release()
            if self._timer:
                self._timer.cancel()


def _interrupt(thread: int) -> None:
    # Python 3.11 keeps a flag up until some thread takes its exception, which a sleeping one never does. The flag slows
    # every thread, and freezes one that is being profiled. So this thread takes one too, which lowers it.
    with suppress(_Interrupted):
        for target in (thread, threading.get_ident()):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(target), ctypes.py_object(_Interrupted))


class _Hand:
    """A thread that runs errands, and ends when this is no longer referred to."""

    def __init__(self) -> None:
        self.errand: Errand[Any] | None = None
        self._errands: queue.SimpleQueue[Errand[Any] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=_run_errands, args=[self._errands], name="ledfx-errand", daemon=True)
        self._thread.start()
        weakref.finalize(self, self._errands.put, None)

    def take(self, errand: Errand[Any]) -> int:
        """Gives the thread's identifier."""
        self.errand = errand
        self._errands.put(errand)
        return self._thread.ident or 0


def _run_errands(errands: "queue.SimpleQueue[Errand[Any] | None]") -> None:
    with suppress(_Interrupted):  # it came just as the errand ended
        while errand := errands.get():
            errand.run()


class _Crew(threading.local):
    """Each thread has hands of its own, so what an effect's file made on import is used on the thread that made it."""

    def __init__(self) -> None:
        self._hands: list[_Hand] = []

    def idle_hand(self) -> _Hand:
        self._hands = [hand for hand in self._hands if not (hand.errand and hand.errand.given_up)]
        for hand in self._hands:
            if hand.errand is None or hand.errand.done:
                return hand
        self._hands.append(_Hand())
        return self._hands[-1]


_crew = _Crew()
