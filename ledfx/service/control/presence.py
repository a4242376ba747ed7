"""Which viewers are connected. A preview or a wiring test ends when the viewer that started it has left."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from ledfx.model.clock import Clock

GRACE_S = 3  # for a page to reload


class Presence:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._connections: Counter[str] = Counter()
        self._seen_at: dict[str, float] = {}

    @contextmanager
    def connected(self, viewer: str) -> Iterator[None]:
        self._connections[viewer] += 1
        try:
            yield
        finally:
            self._connections -= Counter([viewer])
            self.expect(viewer)

    def expect(self, viewer: str | None) -> None:
        """Count this viewer as present for a moment, in which it may connect."""
        now_s = self._clock.now()
        self._seen_at = {name: at_s for name, at_s in self._seen_at.items() if now_s - at_s <= GRACE_S}
        if viewer:
            self._seen_at[viewer] = now_s

    def has_left(self, viewer: str | None) -> bool:
        if not viewer or viewer in self._connections:
            return False
        return self._clock.now() - self._seen_at.get(viewer, -math.inf) > GRACE_S
