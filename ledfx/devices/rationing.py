"""When a frame does not fit its time: what the eye gains from each change, and which have waited longest."""

import numpy as np
from numpy.typing import NDArray

from ledfx.model.frames import Values

_TORN_LIGHTNESS = 20
"""If what must wait is this far off, as in scrolling text or at a cut, a part looks worse than a late whole frame."""

_INTEREST = 1.25
"""On what is owed, for each frame. The faintest error then passes the loudest in about a second at 60 fps."""

MOST_OWED = 1e30  # held keys can keep a change waiting for any time


def lightness(light: Values) -> Values:
    """CIE L*, from 0 to 100."""
    return np.where(light > 0.008856, 116 * np.cbrt(light) - 16, 903.3 * light)


def visible_error(wanted: Values, shown: Values, differs: NDArray[np.bool_]) -> Values:
    """How wrong each LED looks. It is above 0 wherever a change is due, however slight."""
    return ((lightness(wanted) - lightness(shown)) ** 2 + 1e-3) * differs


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
