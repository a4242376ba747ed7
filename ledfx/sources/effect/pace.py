"""A clock that runs faster or slower than the one around it."""

import math

from ledfx.sources.effect.changing import Changing
from ledfx.sources.effect.follow import Follow
from ledfx.sources.effect.followed_speed import FollowedSpeed
from ledfx.sources.effect.keyframes import Keyframes

_BISECTIONS = 50


class Pace:
    """The clock of an effect or a layer: the integral of its speed, so that a change of speed makes no jump."""

    def __init__(
        self,
        speed: float | Keyframes | Follow | FollowedSpeed = 1.0,
        outer: "Pace | None" = None,
        usual_speed: float = 1.0,
    ) -> None:
        self._speed = FollowedSpeed(speed) if isinstance(speed, Follow) else speed
        self._outer, self._usual_speed = outer, usual_speed
        self._t = 0.0
        self.never_stops = not isinstance(self._speed, Changing) and self._speed != 0

    def advance(self, t: float) -> float:
        """Start a frame at `t` on the clock around this one, and give this one's time."""
        self._t = t
        if isinstance(self._speed, FollowedSpeed):
            self._speed.advance(t, self.ago_s)
        return self.own_time(t)

    def own_time(self, t: float) -> float:
        return (self._speed.area(t) if isinstance(self._speed, Changing) else self._speed * t) / self._usual_speed

    def outer_time(self, own_time: float) -> float:
        """When this clock first showed `own_time`, which it has passed."""
        if not isinstance(self._speed, Changing):
            return own_time / self._speed if self._speed else 0.0
        low, high = 0.0, self._t
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.own_time(middle) < own_time else (low, middle)
        return high

    def ago_s(self, t: float) -> float:
        """How long before this frame, on the player's clock, the clock around this one showed `t`."""
        outer_s = max(0.0, self._t - t)
        if self._outer is None or not outer_s:
            return outer_s
        outer = self._outer
        return outer.ago_s(outer.outer_time(outer.own_time(outer._t) - outer_s))

    def elapsed(self, player_s: float) -> float:
        """How far this clock ran in the `player_s` seconds of the player's clock that led up to this frame."""
        outer_s = self._outer.elapsed(player_s) if self._outer else player_s
        return self.own_time(self._t) - self.own_time(self._t - outer_s)

    def next_change(self, t: float, own_change: float) -> float:
        """The time after `t` until which this clock is sure not to pass `own_change`."""
        if own_change == math.inf:
            return math.inf
        speed, steady_until = self._speed, math.inf
        if isinstance(speed, Changing):
            steady_until = speed.next_change(t)
            speed = float(speed(t))
        wait_s = (own_change - self.own_time(t)) * self._usual_speed / speed if speed else math.inf
        return min(steady_until, t + max(0.0, wait_s))
