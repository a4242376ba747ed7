"""How a change gathers and loses speed: CSS's timing functions."""

from functools import cache

import numpy as np

from ledfx.errors import choose
from ledfx.model.frames import Values

# The two inner control points of each cubic Bézier curve, from CSS Easing Functions Level 1.
_CONTROLS = {
    "ease": (0.25, 0.1, 0.25, 1.0),
    "ease-in": (0.42, 0.0, 1.0, 1.0),
    "ease-out": (0.0, 0.0, 0.58, 1.0),
    "ease-in-out": (0.42, 0.0, 0.58, 1.0),
}
EASINGS = ("linear", *_CONTROLS, "step")


class Easing:
    """The share of a change that is done after a share of its time. Both run from 0 to 1."""

    def __init__(self, name: object = "linear") -> None:
        self.name = choose("easing", str(name).replace("_", "-"), EASINGS)
        self._times, self._done, self._areas = _curve(self.name)

    def __call__(self, share: float) -> float:
        return share if self.name == "linear" else float(np.interp(share, self._times, self._done))

    def area(self, share: float) -> float:
        """The integral from 0 to `share`."""
        n = max(0, int(self._times.searchsorted(share)) - 1)
        return float(self._areas[n] + (share - self._times[n]) * (self._done[n] + self(share)) / 2)


@cache
def _curve(name: str) -> tuple[Values, Values, Values]:
    times = np.array([0.0, 1.0])
    done = np.array([0.0, 0.0 if name == "step" else 1.0])
    if name in _CONTROLS:
        x1, y1, x2, y2 = _CONTROLS[name]
        s = np.linspace(0, 1, 257)
        times, done = (3 * s * (1 - s) * (a * (1 - s) + b * s) + s**3 for a, b in ((x1, x2), (y1, y2)))  # Bézier
    trapezoids = np.diff(times) * (done[1:] + done[:-1]) / 2
    return times, done, np.append(0, np.cumsum(trapezoids))
