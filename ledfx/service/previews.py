"""A preview ends when the viewer that started it has left, so that a closed tab leaves no unsaved show playing."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

GRACE_S = 3  # for a page to reload


class Previews:
    """For the event loop's thread. `end` gets the name of a viewer that has left and not come back."""

    def __init__(self, end: Callable[[str], object]) -> None:
        self._end = end
        self._present: Counter[str] = Counter()
        self._timers: dict[str, asyncio.TimerHandle] = {}

    @contextmanager
    def attended_by(self, viewer: str) -> Iterator[None]:
        self._present[viewer] += 1
        self.expect(viewer)
        try:
            yield
        finally:
            self._present -= Counter([viewer])
            self.expect(viewer)

    def expect(self, viewer: str) -> None:
        """Its preview ends unless it is here now, or comes soon."""
        if timer := self._timers.pop(viewer, None):
            timer.cancel()
        if viewer and viewer not in self._present:
            self._timers[viewer] = asyncio.get_running_loop().call_later(GRACE_S, self._give_up, viewer)

    def close(self) -> None:
        self._end = lambda viewer: None

    def _give_up(self, viewer: str) -> None:
        del self._timers[viewer]
        self._end(viewer)
