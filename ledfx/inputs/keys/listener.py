"""A thread that waits for input, so that no key waits for the bus."""

import os
import select
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Self


class KeyListener(ABC):
    """The base of the key readers. Inside a `with` block, its thread calls `_listen` again and again."""

    def __enter__(self) -> Self:
        self._stopping = False
        self._wake = os.eventfd(0)
        self._thread = threading.Thread(target=self._run, name="ledfx-keys", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        os.eventfd_write(self._wake, 1)
        self._thread.join()
        os.close(self._wake)

    def _run(self) -> None:
        while not self._stopping:
            self._listen()

    @abstractmethod
    def _listen(self) -> None:
        """Wait once, and deal with what came."""

    def _readable(self, descriptors: Iterable[int], timeout_s: float | None) -> list[int]:
        """Those with input or an error. Returns early, perhaps with none, when it is time to stop."""
        poll = select.poll()
        for descriptor in (*descriptors, self._wake):
            poll.register(descriptor, select.POLLIN)
        ready = poll.poll(None if timeout_s is None else max(timeout_s, 0) * 1000)
        return [descriptor for descriptor, _ in ready if descriptor != self._wake]
