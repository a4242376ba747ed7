"""Run code that may never return on another thread, so that the caller can stop waiting for it."""

import ctypes
import math
import queue
import re
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, Self, TypeVar

T = TypeVar("T")


class _Interrupted(BaseException):
    """Raised inside a call that is given up. `except Exception` does not catch it."""


class TimedCall(Generic[T]):
    """One call, which is given up if it is not done in `limit_s`. Its times are real ones, not the board's clock."""

    def __init__(self, work: Callable[[], T], limit_s: float) -> None:
        self._work, self._limit_s, self._began = work, limit_s, time.monotonic()
        self.done = self.given_up = False
        self._running = threading.Lock()  # which is quicker to wait for than an event
        self._running.acquire()
        self._error: BaseException | None = None
        self._timer: threading.Timer | None = None
        self._thread_id: int | None = None

    def start(self) -> Self:
        """Begin it on a worker thread."""
        self._thread_id = _pool.idle_worker().submit(self)
        return self

    def run(self) -> None:
        """Make the call on this thread. Others can still `wait` for it."""
        try:
            self._result = self._work()
        except BaseException as error:
            self._error = error
        finally:
            self.done = True
            self._running.release()
            if self._timer:
                self._timer.cancel()

    @property
    def age_s(self) -> float:
        return time.monotonic() - self._began

    def wait(self, until_age_s: float = math.inf) -> bool:
        """Whether it is done in time. If not, it goes on until its limit, whether or not anyone waits again."""
        if not self.done and not self.given_up:
            left_s = min(until_age_s, self._limit_s) - self.age_s
            if self._running.acquire(timeout=min(max(left_s, 0), threading.TIMEOUT_MAX)):
                self._running.release()
        if self.done:
            return not self.given_up
        if self.age_s >= self._limit_s:
            self.give_up()
        elif self._timer is None and self._limit_s < math.inf:
            self._timer = threading.Timer(self._limit_s - self.age_s, self.give_up)
            self._timer.name, self._timer.daemon = "ledfx-call-timeout", True
            self._timer.start()
        return False

    @property
    def on_wrong_thread(self) -> bool:
        """Whether it failed for not being on its caller's thread.

        `signal`, `asyncio`, `sqlite3` and `tkinter` share no type of exception for that, but each says "thread".
        """
        error = self._error
        if self._thread_id is None or not isinstance(error, Exception):
            return False
        return bool(re.search(r"\bthread\b", str(error.__cause__ or error)))

    def result(self) -> T:
        """Once `wait` has said that it is done: what it returned or raised. `on_wrong_thread` work is redone here."""
        if self._error is None:
            return self._result
        if self.on_wrong_thread:
            return self._work()
        raise self._error

    def give_up(self) -> None:
        """Python code on a worker stops at once. A blocking call, such as a sleep, keeps its thread till it returns."""
        if not self.done and not self.given_up:
            self.given_up = True
            if self._thread_id is not None:
                _interrupt(self._thread_id)


def _interrupt(thread_id: int) -> None:
    # Python 3.11 keeps a flag up until some thread takes its exception, which a sleeping one never does. The flag slows
    # every thread, and freezes one that is being profiled. So this thread takes one too, which lowers it.
    with suppress(_Interrupted):
        for target in (thread_id, threading.get_ident()):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(target), ctypes.py_object(_Interrupted))


class _CallThread:
    """A thread that runs timed calls. It ends when this object is garbage-collected."""

    def __init__(self) -> None:
        self.call: TimedCall[Any] | None = None
        self._calls: queue.SimpleQueue[TimedCall[Any] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=_run_timed_calls, args=[self._calls], name="ledfx-call", daemon=True)
        self._thread.start()
        weakref.finalize(self, self._calls.put, None)

    def submit(self, call: TimedCall[Any]) -> int | None:
        """Returns the thread's identifier."""
        self.call = call
        self._calls.put(call)
        return self._thread.ident


def _run_timed_calls(calls: "queue.SimpleQueue[TimedCall[Any] | None]") -> None:
    with suppress(_Interrupted):  # it came just as the call ended
        while call := calls.get():
            call.run()


class _CallThreadPool(threading.local):
    """Each calling thread has its own workers, so what an effect's file made on import is used on the same thread."""

    def __init__(self) -> None:
        self._workers: list[_CallThread] = []

    def idle_worker(self) -> _CallThread:
        self._workers = [worker for worker in self._workers if not (worker.call and worker.call.given_up)]
        for worker in self._workers:
            if worker.call is None or worker.call.done:
                return worker
        self._workers.append(_CallThread())
        return self._workers[-1]


_pool = _CallThreadPool()
