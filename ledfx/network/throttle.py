"""How often a busy socket is read. Waking the loop costs the player far more than a packet does."""

import math
import time

READS_A_SECOND = 75  # above the usual 60 frames, so that those need not wait
_BURST_READS = 30
_ONE_FRAME_S = 0.005  # reads this close together count as one, as a frame of many packets may take several


class Throttle:
    def __init__(self) -> None:
        self._due_s = self._counted_s = -math.inf

    def rest_s(self) -> float:
        """Count a read, and give the time to leave before the next: none, unless they have long been too frequent."""
        now_s = time.monotonic()
        if now_s - self._counted_s < _ONE_FRAME_S:
            return 0.0
        self._counted_s = now_s
        self._due_s = max(self._due_s, now_s - _BURST_READS / READS_A_SECOND) + 1 / READS_A_SECOND
        return max(0.0, self._due_s - now_s)
