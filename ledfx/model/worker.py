"""The thread that talks to one device, and connects to it again when it is lost."""

import math
import threading
from collections.abc import Callable

from ledfx.errors import Error, log
from ledfx.model.clock import SYSTEM_CLOCK, Clock

RETRY_S = 0.5


class DeviceWorker:
    """Calls three functions, all on its own thread.

    `step` does the device's work, and returns the seconds until it should be called again: 0 if there is more to do
    now, and `math.inf` to wait for `wake`. If it raises `Error` or `OSError`, the device is lost: the worker warns,
    calls `disconnect`, and tries `connect` every `retry_s` until that raises nothing. Then `step` is called again.
    Without a `step`, the worker ends once it has connected.
    """

    def __init__(
        self,
        name: str,
        *,
        connect: Callable[[], object],
        step: Callable[[], float] | None = None,
        disconnect: Callable[[], object] = lambda: None,
        clock: Clock = SYSTEM_CLOCK,
        retry_s: float | None = None,
        thread_name: str = "ledfx-device",
    ) -> None:
        self._name, self._connect, self._step, self._disconnect = name, connect, step, disconnect
        self._clock, self._retry_s = clock, retry_s
        self.error: Exception | None = None
        """Why the device is lost, or None."""
        self._warned: set[str] = set()
        self._stopping = False
        self._lock, self._woken, self._idle = threading.Lock(), threading.Event(), threading.Event()
        self._idle.set()
        self._thread = threading.Thread(target=self._run, name=thread_name, daemon=True)

    @property
    def lost(self) -> bool:
        return self.error is not None

    @property
    def idle(self) -> bool:
        """Whether `step` has dealt with every `wake`. The worker of a lost device is idle."""
        return self._idle.is_set()

    def start(self, error: Exception | None = None) -> None:
        """Start with a connected device, or with the `error` of a failed first try, which the caller has reported."""
        self.error = error
        if error:
            self._warned.add(reason(error))
        else:
            self._idle.clear()
        self._thread.start()

    def wake(self) -> None:
        """Have `step` called now. This does nothing while the device is lost."""
        with self._lock:
            if self._thread.is_alive() and not (self.error or self._stopping):
                self._idle.clear()
                self._woken.set()

    def wait(self, timeout_s: float | None = None) -> bool:
        """Whether the worker became idle in time."""
        return self._idle.is_set() or self._clock.wait(self._idle, timeout_s)

    def stop(self, wait: bool = True) -> None:
        """End the thread after the call that is under way. The device stays connected, for the caller to close."""
        with self._lock:
            if self._thread.is_alive() and not self._stopping:
                self._idle.clear()  # a step may have begun by itself, after its pause
            self._stopping = True
            self._woken.set()
        if wait and self._thread.is_alive():
            self.wait()  # on the clock, which a test may own
            self._thread.join()

    def _run(self) -> None:
        try:
            while not self._stopping:
                try:
                    if self.error:
                        self._retry()
                    elif self._step:
                        self._work(self._step)
                    else:
                        return
                except (Error, OSError) as error:
                    self._lose(error)
        except Exception as error:
            self._lose(error)  # a bug: the status shows the device as lost, and nothing waits for it
            raise
        finally:
            with self._lock:
                self._stopping = True
                self._idle.set()

    def _work(self, step: Callable[[], float]) -> None:
        self._woken.clear()
        if (pause_s := step()) <= 0:
            return
        with self._lock:
            if self._woken.is_set() or self._stopping:
                return
            self._idle.set()
        self._clock.wait(self._woken, None if pause_s == math.inf else min(pause_s, threading.TIMEOUT_MAX))

    def _retry(self) -> None:
        self._woken.clear()
        if self._stopping or self._clock.wait(self._woken, self._retry_s or RETRY_S):
            return
        self._connect()
        with self._lock:
            self.error = None
            self._idle.clear()
        self._warned.clear()
        log.info("%s has joined", self._name)

    def _lose(self, error: Exception) -> None:
        with self._lock:
            before, self.error = self.error, error
        if not self._stopping:
            self._warn(reason(error), reason(before) if before else None)
        self._disconnect()
        self._idle.set()

    def _warn(self, problem: str, before: str | None) -> None:
        """A later problem must last for two tries: a new device node is refused until udev has set its owner."""
        named = problem if problem.startswith(self._name) else f"{self._name}: {problem}"
        if before is None:
            log.warning("%s; the show goes on, and it joins when it is back", named)
            self._warned.add(problem)
        elif problem == before and problem not in self._warned:
            log.warning("%s", named)
            self._warned.add(problem)


def reason(error: Exception) -> str:
    """What went wrong with a device, to follow its name."""
    return f"it cannot be reached ({error.strerror or error})" if isinstance(error, OSError) else str(error)
