"""When a live sender's next picture is due, by the pace that it has kept so far."""

import math

_ONE_PICTURE_S = 0.008  # packets this close together are parts of one picture, such as its DMX universes
_GRACE_S = 0.1  # a sender that is later than this has paused


class Cadence:
    """It tells the player how long the bus may take over a picture: all it needs if the sender is slow."""

    def __init__(self) -> None:
        self._came_s = -math.inf
        self._gap_s = self._gap_before_s = math.inf

    def note(self, now_s: float) -> None:
        """Some or all of a picture has come."""
        if now_s - self._came_s >= _ONE_PICTURE_S:
            self._gap_before_s, self._gap_s, self._came_s = self._gap_s, now_s - self._came_s, now_s

    def until_next_s(self, now_s: float) -> float:
        """Infinite if none is expected. The longer of two gaps counts, as a picture may have come in two pieces."""
        gap_s = max(self._gap_s, self._gap_before_s)
        if math.isinf(gap_s):
            return math.inf
        left_s = self._came_s + gap_s - now_s
        return max(left_s, 0.0) if left_s > -_GRACE_S else math.inf
