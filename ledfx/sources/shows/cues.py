"""Items that start `at` a time of their show, and layers with a `start` and an `end`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ledfx.errors import InputError, at_key
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.source import TIME_SLACK_S, Source
from ledfx.parsing.durations import exact_seconds
from ledfx.sources.shows.alpha import clear
from ledfx.sources.shows.music import during
from ledfx.sources.shows.recipes import MAX_ITEM_DAYS, Recipe
from ledfx.sources.shows.show import Item, Show


class Cues:
    """Works out how long the items of a show last, as they are added in order."""

    def __init__(self, show: Show, items: Sequence[Item]) -> None:
        self.durations: list[Fraction] = []
        self.lead_in = Fraction()
        """The dark time before the first item, which counts as part of it."""
        self._last_start = Fraction()
        self._varies = show.shuffle or any(item.hours or item.days or item.dates or item.when for item in items)

    def add(self, keys: Item, duration: Fraction, follows_feed: bool) -> None:
        """If it `follows_feed`, its length varies, so no later item can have a cue."""
        cue = read_time("at", keys.at)
        if cue is not None:
            with at_key("at"):
                self._check(cue)
        if not self.durations:
            self.lead_in = cue or Fraction()
            duration += self.lead_in
        else:
            if cue is not None:
                self.durations[-1] = cue - self._last_start
            self._last_start += self.durations[-1]
        self.durations.append(duration)
        self._varies |= follows_feed

    def end_at(self, end: Fraction) -> None:
        """The last item lasts until then, if it has begun by then."""
        if end > max(self._last_start, self.lead_in):
            self.durations[-1] = end - self._last_start

    def _check(self, cue: Fraction) -> None:
        if self._varies:
            causes = "shuffle, when, hours, days or dates, or after a readout with loops"
            raise InputError(f"items have no fixed times in a show with {causes}; nest the show")
        if self.durations and cue <= (before := max(self._last_start, self.lead_in)):
            times = f"{float(cue):g} s is not after the start of the item before, at {float(before):g} s"
            raise InputError(f"{times}; put the cues in order", code="cue_order")


def read_time(key: str, value: object) -> Fraction | None:
    if value is None:
        return None
    with at_key(key):
        if (time := exact_seconds(value)) > MAX_ITEM_DAYS * 86400:
            raise InputError(f"it is later than the limit of {MAX_ITEM_DAYS}d")
    return time


def between(recipe: Recipe, start: Fraction, end: Fraction | None, pixel_count: int) -> Recipe:
    """The recipe shown only from `start` until `end`, with its time beginning at `start`."""
    if not start and end is None:
        return recipe
    if end is not None and end <= start:
        with at_key("end"):
            raise InputError(f"{float(end):g} s is not after the start, at {float(start):g} s")
    start_s, end_s, music = float(start), math.inf if end is None else float(end), recipe.music

    def shifted(length: Fraction | None) -> Fraction | None:
        return length and (end or start + length)

    return replace(
        recipe,
        open=lambda turn: _Between(recipe.open(turn), start_s, end_s, pixel_count),
        length=lambda: shifted(recipe.length()),
        message_length=lambda passes: shifted(recipe.message_length(passes)),
        music=music and (lambda turn: during(music(turn), start_s, end_s)),
    )


class _Between(Source):
    def __init__(self, inner: Source, start_s: float, end_s: float, pixel_count: int) -> None:
        self._inner, self._start_s, self._end_s = inner, start_s, end_s
        self._clear = clear(pixel_count)

    def frame(self, t: float) -> Frame:
        if self._start_s <= t + TIME_SLACK_S < self._end_s:
            return self._inner.frame(max(0.0, t - self._start_s))
        return self._clear

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        if t + TIME_SLACK_S < self._start_s:
            return self._start_s
        if t + TIME_SLACK_S >= self._end_s:
            return math.inf
        within = max(0.0, t - self._start_s)
        change = self._inner.next_change(within, on_chips)
        return t if change <= within else min(self._start_s + change, self._end_s)

    def close(self) -> None:
        self._inner.close()
