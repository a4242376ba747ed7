"""A cache of I2C writes, for pictures that repeat, as in a GIF or a blinking sign."""

from collections.abc import Hashable
from typing import NamedTuple

from ledfx.devices.i2c.flusher.ordering import Guard
from ledfx.devices.i2c.flusher.writers import Job
from ledfx.devices.i2c.quantiser import Drive
from ledfx.model.frames import Frame

_MAX_PIXELS = 512  # on a larger board, looking a frame up would cost more than it is likely to save
_MAX_WRITES = 400  # of 10 to 30 kB each


class CachedWrite(NamedTuple):
    """The messages that take the chips from one frame to the next, and the state that they leave."""

    drive: Drive
    guard: Guard | None
    job: Job
    changes_pwm: bool
    wire_bits: list[float]
    """Empty for a write that has no deadline and is not cached."""
    gain: float
    """The limiter's gain after this frame."""
    limiting: bool


class WriteCache:
    """The cache is cleared when it is full."""

    def __init__(self) -> None:
        self.writes: dict[Hashable, CachedWrite] = {}
        self._seen: set[int] = set()

    def recurring(self, colors: Frame) -> bytes | None:
        """The picture's bytes if it was seen lately, or else None. An effect that never repeats is not cached."""
        if len(colors) > _MAX_PIXELS:
            return None
        picture = colors.tobytes()
        if hash(picture) in self._seen:
            return picture
        if len(self._seen) >= _MAX_WRITES:
            self._seen.clear()
        self._seen.add(hash(picture))
        return None

    def add(self, cache_key: Hashable, write: CachedWrite) -> None:
        if len(self.writes) >= _MAX_WRITES:
            self.writes.clear()
        self.writes[cache_key] = write
