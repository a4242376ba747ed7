"""Which frames to play, and when."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, TypeAlias, get_args

from ledfx.errors import InputError, shorten, unknown
from ledfx.model.source import TIME_SLACK_S, Source

Overload: TypeAlias = Literal["auto", "skip"]

DEFAULT_FPS = 60
MAX_FPS = 1000
MAX_FRAMES = 10**12
MAX_TIME_S = 100 * 365 * 86400


@dataclass(frozen=True, kw_only=True)
class Timing:
    """Frame n shows the time `start_s + n / fps`. An `fps` of 0 waits for nothing and drops nothing."""

    fps: float = DEFAULT_FPS
    start_s: float = 0.0
    duration_s: float | None = None
    frames: int | None = None
    overload: Overload = "auto"

    def __post_init__(self) -> None:
        if self.overload not in get_args(Overload):
            raise unknown("overload", self.overload, get_args(Overload))
        if not isinstance(self.fps, Real) or not (self.fps == 0 or 0.001 <= self.fps <= MAX_FPS):
            raise InputError(
                f"{shorten(self.fps)} fps: expected a number up to {MAX_FPS}, or 0 for as fast as possible"
            )
        if self.frames is not None and not (isinstance(self.frames, Integral) and 1 <= self.frames <= MAX_FRAMES):
            raise InputError(f"{shorten(self.frames)} frames: expected a whole number from 1 to {MAX_FRAMES:,}")
        if self.duration_s == 0 or max(self.start_s, self.duration_s or 0) > MAX_TIME_S:
            raise InputError("a duration must be more than 0, and neither it nor a start may pass 100 years")

    @property
    def rate(self) -> float:
        """Frames for each second of the source's time."""
        return self.fps or DEFAULT_FPS

    def time(self, number: int) -> float:
        return self.start_s + number / self.rate

    def first_from(self, t: float) -> int:
        """The number of the first frame at or after `t`."""
        return math.ceil((t - self.start_s - TIME_SLACK_S) * self.rate)

    def count(self, source: Source) -> int | None:
        """How many frames there are; None if they never end."""
        ends = [] if self.frames is None else [self.frames]
        if self.duration_s is not None:
            ends.append(self.first_from(self.start_s + self.duration_s))
        if source.ends and source.duration is not None:
            ends.append(self.first_from(source.duration))
        return max(1, min(ends)) if ends else None

    def last(self, source: Source) -> float:
        """The number of the last frame, or infinity."""
        if self.frames is None and self.duration_s is None and not source.ends:
            return math.inf
        return (self.count(source) or math.inf) - 1
