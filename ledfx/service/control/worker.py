"""A thread for slow work, so that the event loop never waits for a file or a device."""

import asyncio
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, ParamSpec, TypeAlias, TypeVar

from ledfx.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

_Job: TypeAlias = tuple[Callable[[], Any], Future[Any]]


class ServiceStopping(InputError):
    """The request was sound, and may be sent again after a restart."""

    code = "stopping"

    def __init__(self) -> None:
        super().__init__("the service is stopping")


class Worker:
    """Runs functions one at a time, in order. They return values, and the caller applies those on the event loop.

    Unlike an executor's thread, this one does not keep the process from ending while a file is being opened.
    """

    def __init__(self, name: str) -> None:
        self.turn = asyncio.Lock()
        """Held by a command of several steps, so that commands take effect whole and in the order that they came."""
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run_jobs, name=name, daemon=True)
        self._closed = False

    async def run(self, work: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        if self._closed:
            raise ServiceStopping
        if self._thread.ident is None:
            self._thread.start()
        future: Future[T] = Future()
        self._jobs.put((partial(work, *args, **kwargs), future))
        return await asyncio.wrap_future(future)

    def close(self) -> None:
        """Refuse further work. The thread ends after what it has been given."""
        self._closed = True
        self._jobs.put(None)

    def _run_jobs(self) -> None:
        for work, future in iter(self._jobs.get, None):
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work())
                except Exception as error:
                    future.set_exception(error)
                except BaseException as error:  # an effect may raise anything, and this would end the event loop
                    future.set_exception(InputError(f"it was ended by {type(error).__name__}"))
            del work, future  # or the last result, which may be a large picture, would stay in memory
