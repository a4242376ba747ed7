"""A checked part of a show, ready to be opened, and how long it lasts as an item."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ledfx.errors import InputError, at_key
from ledfx.model.music import Soundtrack
from ledfx.model.source import LiveInputs, Source
from ledfx.parsing.calendars import read_opening_times
from ledfx.parsing.durations import exact_seconds
from ledfx.parsing.tables import bad_value
from ledfx.sources.effect.changing import Changing
from ledfx.sources.effect.pace import Pace
from ledfx.sources.shows.show import Item

MAX_ITEM_DAYS = 10_000


class Turn(NamedTuple):
    """What an item learns when its turn comes."""

    pace: Pace | None = None
    earlier_turns: int = 0
    passes: int | None = None
    """Set if the item lasts for that many passes of its text."""


@dataclass(frozen=True)
class Recipe:
    open: Callable[[Turn], Source]
    length: Callable[[], Fraction | None] = lambda: None
    """Of one pass. Asked only if it is needed, since a film has to be read to its end for it."""
    at_once: int = 1
    """The most effects and pictures that it may draw for one frame."""
    ends: bool = False
    prepare: Callable[[], None] = lambda: None
    """Starts slow work for `open`, one turn before it."""
    message_length: Callable[[int], Fraction | None] = lambda passes: None
    """Of that many passes of its longest text: 0 if all stand still, and None if it has none."""
    due_share: Callable[[], Fraction] | None = None
    """How much of its length plays at this hour, from 0 to 1, if it or an item in it is limited to some."""
    music: Callable[[Turn], Soundtrack] | None = None


def read_duration(key: str, value: object) -> Fraction:
    with at_key(key):
        duration = exact_seconds(value)
    if not Fraction(1, 1000) <= duration <= MAX_ITEM_DAYS * 86400:
        raise bad_value(key, value, f"expected from 1ms to {MAX_ITEM_DAYS}d")
    return duration


def longest_message(recipes: list[Recipe], passes: int) -> Fraction | None:
    return max((length for recipe in recipes if (length := recipe.message_length(passes)) is not None), default=None)


def timed_by_text(keys: Item, recipe: Recipe, each: Fraction) -> Recipe:
    """Where `loops` has no animation or show to count, it counts the passes of a text, and a pass is their average."""
    passes = keys.loops
    if not passes or recipe.length() is not None or (whole := recipe.message_length(passes)) is None:
        return recipe
    return replace(
        recipe, open=lambda turn: recipe.open(turn._replace(passes=passes)), length=lambda: whole / passes or each
    )


def limited_to_hours(keys: Item, recipe: Recipe, live: LiveInputs) -> Recipe:
    """A nested show is as much shorter as items in it are not due, unless it is given a duration."""
    times = read_opening_times(keys.hours, keys.days, keys.dates, keys.latitude, keys.longitude)
    inside = recipe.due_share
    if times is None and inside is None:
        return recipe

    def due_share() -> Fraction:
        if times and not times.covers(live.local_time()):
            return Fraction()
        share = inside() if inside else Fraction(1)
        return Fraction(1) if share and keys.duration is not None else share

    return replace(recipe, due_share=due_share)


def durations_by_the_hour(
    durations: list[Fraction], recipes: list[Recipe], live: LiveInputs
) -> Callable[[], list[Fraction]]:
    """What gives the items' durations now. They are worked out once a second, however often it is called."""

    @lru_cache(1)
    def during(second: datetime) -> list[Fraction]:
        shares = (recipe.due_share() if recipe.due_share else 1 for recipe in recipes)
        return [duration * share for duration, share in zip(durations, shares, strict=True)]

    return lambda: during(live.local_time().replace(microsecond=0))


def item_duration(keys: Item, recipe: Recipe, each: Fraction) -> Fraction:
    if keys.duration is not None:
        return read_duration("duration", keys.duration)
    length = recipe.length()
    if length is None and keys.loops and keys.media is None:
        raise InputError(
            "loops needs an animation, a show or the effect text, whose length is known; give it a duration"
        )
    duration = (length or each) * (keys.loops or 1)
    if duration > MAX_ITEM_DAYS * 86400:
        raise InputError(f"it would last longer than the limit of {MAX_ITEM_DAYS}d; give it a duration")
    return duration


def at_speed(length: Fraction | None, speed: float | Changing) -> Fraction | None:
    if length is None or not speed:
        return None
    if isinstance(speed, Changing):
        raise InputError("with keyframes or follow for its speed it has no length; give the item a duration")
    return length / Fraction(str(speed))
