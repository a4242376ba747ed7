"""A live sender's pictures: which one to show, and when the next is due by the pace that it has kept so far."""

import math
import threading

_ONE_PICTURE_S = 0.008  # packets this close together are parts of one picture, such as its DMX universes
_GRACE_S = 0.1  # a sender that is later than this has paused
_JITTER_S = 0.006
_SMOOTHED_GAPS_S = (0.01, 0.04)  # of senders at about a player's own rate


class Arrivals:
    """The sender's thread calls `put`, and the player's the rest."""

    def __init__(self) -> None:
        self.newest = self._before = b""
        self._came_s = -math.inf
        self._gap_s = self._gap_before_s = math.inf
        self._unshown = 0
        self._lock = threading.Lock()

    def put(self, picture: bytes, now_s: float) -> None:
        """A picture has come, or one more part of it."""
        with self._lock:
            if now_s - self._came_s >= _ONE_PICTURE_S:
                self._gap_before_s, self._gap_s, self._came_s = self._gap_s, now_s - self._came_s, now_s
                self._before, self._unshown = self.newest, self._unshown + 1
            self.newest = picture

    def take(self, now_s: float) -> bytes:
        """The newest picture, unless it has come a moment early and would push out one that was never shown.

        Pictures that arrive just as the player looks would otherwise be shown twice and left out by turns.
        """
        with self._lock:
            steady = _SMOOTHED_GAPS_S[0] < self._gap_s < _SMOOTHED_GAPS_S[1]
            if self._unshown == 2 and steady and now_s - self._came_s < _JITTER_S:
                self._unshown = 1
                return self._before
            self._unshown = 0
            return self.newest

    def until_next_s(self, now_s: float) -> float:
        """How long the bus may take over this picture. Infinite if no other is expected."""
        gap_s = max(self._gap_s, self._gap_before_s)  # the longer, as a picture may have come in two pieces
        if self._unshown:
            return 0.0
        if math.isinf(gap_s):
            return math.inf
        left_s = self._came_s + gap_s - now_s
        return max(left_s, 0.0) if left_s > -_GRACE_S else math.inf
