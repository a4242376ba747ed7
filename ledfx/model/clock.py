"""The one clock that a running board reads and waits on, so that a test replaces one thing."""

import threading
import time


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
