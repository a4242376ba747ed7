"""When pictures come round again, as in a GIF or a blinking sign, so do the very same writes. They are kept."""

from collections.abc import Hashable
from typing import NamedTuple

from ledfx.devices.i2c.flusher.ordering import Guard
from ledfx.devices.i2c.flusher.writers import Job
from ledfx.devices.i2c.quantiser import Drive
from ledfx.model.frames import Frame

_MOST_PIXELS = 512  # on a larger board, looking a frame up would cost more than it is likely to save
_MOST_PASSAGES = 400  # of 10 to 30 kB each


class Passage(NamedTuple):
    """The way from what the chips show to the next frame."""

    drive: Drive
    guard: Guard | None
    job: Job
    wire_bits: list[float]
    gain: float
    """As the limiter is left, and so is `limiting`."""
    limiting: bool


class Replays:
    """Whatever is full starts afresh, so that what plays now always finds room."""

    def __init__(self) -> None:
        self.passages: dict[Hashable, Passage] = {}
        """Each under all that it depends on."""
        self._seen: set[int] = set()

    def recurring(self, colors: Frame) -> bytes | None:
        """The picture as a key, if it was here lately. So nothing is kept of an effect that never repeats."""
        if len(colors) > _MOST_PIXELS:
            return None
        picture = colors.tobytes()
        if hash(picture) in self._seen:
            return picture
        if len(self._seen) >= _MOST_PASSAGES:
            self._seen.clear()
        self._seen.add(hash(picture))
        return None

    def keep(self, situation: Hashable, passage: Passage) -> None:
        if len(self.passages) >= _MOST_PASSAGES:
            self.passages.clear()
        self.passages[situation] = passage
