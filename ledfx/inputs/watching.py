"""Threads that watch something outside, and start again when it has gone away.

A watcher is a generator. It connects, yields what it finds, and then yields each change. It blocks only in the `Wait`
that it is given, and raises `Error` or `OSError` when what it watches is not there.
"""

import os
import select
from collections.abc import Callable, Generator, Mapping
from typing import Generic, NamedTuple, Protocol, TypeVar

from ledfx.errors import Error, HardwareError
from ledfx.model.worker import DeviceWorker

RETRY_S = 2.0
_STOP_TIMEOUT_S = 2.0

T = TypeVar("T")


class Absent(NamedTuple):
    """In place of a value that this computer cannot give."""

    why: str


Values = Mapping[str, float | str | bool | Absent | None]
ValueWatcher = Generator[Values, None, None]


class HasFileno(Protocol):
    def fileno(self) -> int: ...


class Wait:
    """A sleep that another thread can cancel."""

    def __init__(self) -> None:
        self._cancelled = os.eventfd(0)

    def __call__(self, *files: HasFileno | int, timeout_s: float | None = None) -> bool:
        """Whether one of the files became readable in time. It raises once it is cancelled."""
        poll = select.poll()
        for file in (self._cancelled, *files):
            poll.register(file, select.POLLIN)
        ready = dict(poll.poll(None if timeout_s is None else timeout_s * 1000))
        if self._cancelled in ready:
            raise HardwareError("it is no longer watched")
        return bool(ready)

    def cancel(self) -> None:
        os.eventfd_write(self._cancelled, 1)

    def close(self) -> None:
        os.close(self._cancelled)


class Watch(Generic[T]):
    """Runs one watcher. `on_change` gets what it yields, and `on_loss` is called each time that it fails."""

    def __init__(
        self,
        name: str,
        watcher: Callable[[Wait], Generator[T, None, None]],
        on_change: Callable[[T], object],
        on_loss: Callable[[], object] = lambda: None,
    ) -> None:
        self._watcher, self._on_change = watcher, on_change
        self._wait = Wait()
        self._changes = watcher(self._wait)
        self._worker = DeviceWorker(
            name, connect=self._connect, step=self._step, disconnect=on_loss, retry_s=RETRY_S, thread_name="ledfx-watch"
        )

    def start(self) -> Exception | None:
        """The first try is made on this thread. If it fails, its error is returned, and the tries go on."""
        try:
            self._step()
        except (Error, OSError) as error:
            self._worker.start(error)
            return error
        self._worker.start()
        return None

    def close(self) -> None:
        self._worker.stop(wait=False)
        self._wait.cancel()
        if self._worker.wait(_STOP_TIMEOUT_S):  # or else it hangs in a call to a frozen server, and is left behind
            self._changes.close()
            self._wait.close()

    def _connect(self) -> None:
        self._changes = self._watcher(self._wait)
        self._step()

    def _step(self) -> float:
        self._on_change(next(self._changes))
        return 0
