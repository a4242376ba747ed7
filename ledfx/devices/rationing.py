"""When a frame does not fit its time: what the eye gains from each change, and which have waited longest."""

import math

import numpy as np
from numpy.typing import NDArray

from ledfx.model.clock import Clock
from ledfx.model.frames import Values

_TORN_LIGHTNESS = 20
"""If what must wait is this far off, as in scrolling text or at a cut, a part looks worse than a late whole frame."""

_ERROR_GROWTH = 1.25
"""A pending error grows by this factor in each frame, so the faintest overtakes the largest in a second at 60 fps."""

MAX_PENDING_ERROR = 1e30  # held keys can keep a change waiting for any time

_MAX_MISSED_SHARE = 0.2  # of the time
_MAX_LAG_S = 0.15
_MAX_STALL_S = 0.1  # a longer stall counts as this long, as any host is held up now and then
_FIRST_BACKOFF_S, _MAX_BACKOFF_S = 10.0, 160.0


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


class PendingError:
    """The visible error of each pixel, or group of pixels, summed over the frames in which it was not sent."""

    def __init__(self, count: int) -> None:
        self._total = np.zeros(count)

    def add(self, errors: Values) -> Values:
        """Count one more frame with these errors, and give the totals."""
        self._total = np.where(errors > 0, np.minimum(self._total * _ERROR_GROWTH + errors, MAX_PENDING_ERROR), 0)
        return self._total.copy()

    def clear(self, sent: NDArray[np.bool_] | slice = slice(None)) -> None:
        self._total[sent] = 0


class PartialFrameBackoff:
    """Turns partial frames off while the host is too slow for them, for twice as long each time.

    They take twice the CPU, and look better than late whole frames only if they come on time.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._last_at: float | None = None
        self._lag_s, self._backoff_s, self._resume_at = 0.0, 0.0, -math.inf

    def reset(self) -> None:
        """The last frame was whole, so the time since then tells nothing."""
        self._last_at = None

    def allows_part(self, frame_s: float) -> bool:
        """Whether to send a part now. Ask once for each frame that does not fit."""
        now = self._clock.now()
        if self._last_at is not None:
            elapsed_s = min(now - self._last_at, frame_s + _MAX_STALL_S)
            self._lag_s = max(0.0, self._lag_s + elapsed_s - frame_s - _MAX_MISSED_SHARE * elapsed_s)
        self._last_at = now
        if self._lag_s > _MAX_LAG_S:
            again = now - self._resume_at < _FIRST_BACKOFF_S
            self._backoff_s = min(2 * self._backoff_s, _MAX_BACKOFF_S) if again else _FIRST_BACKOFF_S
            self._resume_at = now + self._backoff_s
            self._lag_s = 0.75 * _MAX_LAG_S  # so that the next try is short, if nothing has changed
        return now >= self._resume_at
