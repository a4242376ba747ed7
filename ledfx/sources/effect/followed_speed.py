"""The distance covered at a speed that is not known beforehand."""

import math
from bisect import bisect_right
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from ledfx.model.source import TIME_SLACK_S
from ledfx.sources.effect.changing import Changing
from ledfx.sources.effect.follow import Follow

_STEPS_HZ = 50
_MOST_STEPS = 500  # that one frame makes up for, and at least so many are remembered


class _Stretch(NamedTuple):
    start_s: float
    area: float
    """Covered before it."""
    speed: float


class FollowedSpeed(Changing):
    """Reads the sound in fixed steps, so that the frame rate does not matter. By `start_s` it has covered `area`."""

    def __init__(self, follow: Follow, start_s: float = 0.0, area: float = 0.0) -> None:
        self.follow = follow
        self._start_s = start_s
        self._stretches = [_Stretch(0.0, 0.0, area / start_s if start_s else 0.0)]

    def advance(self, t: float, ago_s: Callable[[float], float]) -> None:
        """Take in the speeds up to `t`. `ago_s` says how long before this frame an earlier time was."""
        known = self._stretches[: _index(self._stretches, t) + 1]
        self._start_s = min(self._start_s, t)
        is_new = len(known) == 1
        if not self.follow.hears:
            speed = self.follow(t)
            if is_new or known[-1].speed != speed:
                _extend(known, self._start_s if is_new else t, speed)
        else:
            first = _step(self._start_s) if is_new else _step(known[-1].start_s) + 1
            if _step(t) - first > _MOST_STEPS:  # a long jump goes at the middle of the range
                _extend(known, first / _STEPS_HZ, sum(self.follow.ends) / 2)
                first = _step(t) - _MOST_STEPS
            for step in range(first, _step(t) + 1):
                _extend(known, step / _STEPS_HZ, self.follow(t, ago_s(step / _STEPS_HZ)))
        if len(known) > 2 * _MOST_STEPS:
            oldest = known[-_MOST_STEPS]
            known[:-_MOST_STEPS] = [_Stretch(0.0, 0.0, oldest.area / (oldest.start_s or 1))]
        self._stretches = known

    def __call__(self, t: float, ago_s: float = 0.0) -> float:
        return self._stretch_at(t).speed

    def next_change(self, t: float) -> float:
        return self.follow.next_change(t)

    def area(self, t: float) -> float:
        return _area(self._stretch_at(t), t)

    def _stretch_at(self, t: float) -> _Stretch:
        stretches = self._stretches  # another thread may ask while the player's advances
        return stretches[_index(stretches, t)]


def _index(stretches: list[_Stretch], t: float) -> int:
    return bisect_right(stretches, max(0.0, t) + TIME_SLACK_S, key=attrgetter("start_s")) - 1


def _step(t: float) -> int:
    return math.floor((t + TIME_SLACK_S) * _STEPS_HZ)


def _area(stretch: _Stretch, t: float) -> float:
    return stretch.area + stretch.speed * (t - stretch.start_s)


def _extend(stretches: list[_Stretch], start_s: float, speed: float) -> None:
    start_s = max(start_s, stretches[-1].start_s)
    stretches.append(_Stretch(start_s, _area(stretches[-1], start_s), speed))
