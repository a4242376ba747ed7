"""When a frame does not fit its time: what the eye gains from each change, and which have waited longest."""

import math

import numpy as np
from numpy.typing import NDArray

from ledfx.model.clock import Clock
from ledfx.model.frames import Values

_TORN_LIGHTNESS = 20
"""If what must wait is this far off, as in scrolling text or at a cut, a part looks worse than a late whole frame."""

_INTEREST = 1.25
"""On what is owed, for each frame. The faintest error then passes the loudest in about a second at 60 fps."""

MOST_OWED = 1e30  # held keys can keep a change waiting for any time

_MOST_MISSED_SHARE = 0.2  # of the time
_MOST_ARREARS_S = 0.15
_LONGEST_STALL_S = 0.1  # counts as no more, as any host is held up now and then
_FIRST_REST_S, _LONGEST_REST_S = 10.0, 160.0


def lightness(light: Values) -> Values:
    """CIE L*, from 0 to 100."""
    return np.where(light > 0.008856, 116 * np.cbrt(light) - 16, 903.3 * light)


def visible_error(wanted: Values, shown: Values, differs: NDArray[np.bool_]) -> Values:
    """How wrong each LED looks, from two lightnesses. It is above 0 wherever a change is due, however slight."""
    off = wanted - shown
    return (off * off + 1e-3) * differs


def would_tear(waiting_errors: Values) -> bool:
    """Whether to send the whole frame late, rather than leave these LEDs as they are."""
    return bool(waiting_errors.sum() > _TORN_LIGHTNESS**2 * waiting_errors.size)


class Debts:
    """What each pixel, or group of them, is owed for the frames in which it was left wrong."""

    def __init__(self, count: int) -> None:
        self._owed = np.zeros(count)

    def add(self, errors: Values) -> Values:
        """Count one more frame with these errors, and give the totals."""
        self._owed = np.where(errors > 0, np.minimum(self._owed * _INTEREST + errors, MOST_OWED), 0)
        return self._owed.copy()

    def settle(self, sent: NDArray[np.bool_] | slice = slice(None)) -> None:
        self._owed[sent] = 0


class Stamina:
    """Parts look better than whole frames only if one comes in every frame's time, and they take twice the CPU.

    A host that keeps missing that time gets a rest from them, which is longer each time that it fails again.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._last_at: float | None = None
        self._arrears_s, self._rest_s, self._rested_at = 0.0, 0.0, -math.inf

    def begin(self) -> None:
        """The last frame was whole, so the time since then tells nothing."""
        self._last_at = None

    def keeps_up(self, frame_s: float) -> bool:
        """Whether to send a part now. Ask once for each frame that does not fit."""
        now = self._clock.now()
        if self._last_at is not None:
            elapsed_s = min(now - self._last_at, frame_s + _LONGEST_STALL_S)
            self._arrears_s = max(0.0, self._arrears_s + elapsed_s - frame_s - _MOST_MISSED_SHARE * elapsed_s)
        self._last_at = now
        if self._arrears_s > _MOST_ARREARS_S:
            again = now - self._rested_at < _FIRST_REST_S
            self._rest_s = min(2 * self._rest_s, _LONGEST_REST_S) if again else _FIRST_REST_S
            self._rested_at = now + self._rest_s
            self._arrears_s = 0.75 * _MOST_ARREARS_S  # so that the next try is short, if nothing has changed
        return now >= self._rested_at
