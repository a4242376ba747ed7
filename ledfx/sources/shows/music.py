"""A show's soundtrack, put together from its own track and those of the shows inside it."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

from ledfx.errors import missing_extra
from ledfx.model.music import Passage, Soundtrack
from ledfx.model.sound import Hearing
from ledfx.model.source import TIME_SLACK_S, LiveInputs
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.sources.shows.timeline import Slot, Timeline


def music_length(path: Path) -> Fraction:
    """This also checks that the file can be played."""
    return _length(path, stamp(path))


@lru_cache(1024)
def _length(path: Path, version: Stamp) -> Fraction:
    try:
        from ledfx.inputs.sound.music_file import music_length_s
    except ImportError:
        raise missing_extra("sound", "music") from None
    return Fraction(round(music_length_s(path) * 1e6), 10**6)


def own_track(path: Path, timeline: Timeline) -> Soundtrack:
    """It starts again with each pass. Past the end of the last it plays on, as the last item does."""

    def soundtrack(t: float) -> Passage:
        pass_s, t = float(timeline.pass_duration), t - float(timeline.origin)
        if not pass_s:
            return Passage()
        number = math.floor((t + TIME_SLACK_S) / pass_s)
        if timeline.passes and number >= timeline.passes - 1:
            return Passage(path, t - (timeline.passes - 1) * pass_s)
        return Passage(path, t - number * pass_s, (number + 1) * pass_s - t)

    return soundtrack


def tracks_of_items(timeline: Timeline, music_of: Callable[[Slot], Soundtrack | None]) -> Soundtrack:
    """Each item cuts off the music of the one before."""
    cached = lru_cache(2)(music_of)

    def soundtrack(t: float) -> Passage:
        slot = timeline.at(t)
        if not slot.duration:
            return Passage()
        music, left_s = cached(slot), math.inf if timeline.is_last(slot) else float(slot.start + slot.duration) - t
        return (music(max(0.0, t - float(slot.start))) if music else Passage()).cut_to(left_s)

    return soundtrack


def topmost(layers: Sequence[Soundtrack]) -> Soundtrack:
    """Of layers with music, the highest that has any at the time is heard."""

    def soundtrack(t: float) -> Passage:
        passages = [layer(t) for layer in reversed(layers)]
        heard = next((passage for passage in passages if passage.path), Passage())
        return heard.cut_to(min(passage.length_s for passage in passages))

    return soundtrack


def during(music: Soundtrack, start_s: float, end_s: float) -> Soundtrack:
    def soundtrack(t: float) -> Passage:
        if t + TIME_SLACK_S < start_s:
            return Passage(length_s=start_s - t)
        return music(max(0.0, t - start_s)).cut_to(end_s - t) if t + TIME_SLACK_S < end_s else Passage()

    return soundtrack


class LiveInputsWithSound(LiveInputs):
    """Shares every attribute with the player's inputs, but for `sound`."""

    __slots__ = ("sound",)

    def __init__(self, live: LiveInputs, sound: Hearing) -> None:
        self.__dict__, self.sound = live.__dict__, sound
