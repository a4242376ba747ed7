"""A checked part of a show, ready to be opened, and how long it lasts as an item."""

from collections.abc import Callable
from dataclasses import dataclass, replace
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
from ledfx.sources.shows.conditions import read_condition
from ledfx.sources.shows.show import Item

MAX_ITEM_DAYS = 10_000


class Passes(NamedTuple):
    """An item's `loops`. They count its texts, or its readouts if it has no text."""

    loops: int
    of_readouts: bool


class Turn(NamedTuple):
    """What an item learns when its turn comes."""

    pace: Pace | None = None
    earlier_turns: int = 0
    passes: Passes | None = None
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
    message_length: Callable[[Passes], Fraction | None] = lambda passes: None
    """Of that many passes of its longest text: 0 if all stand still, and None if it has none."""
    due_share: Callable[[], Fraction] | None = None
    """How much of its length plays now, if that varies: 0 while it is not due, and over 1 for a readout that grew."""
    follows_clock: bool = False
    follows_feed: bool = False
    """These two say what `due_share` depends on."""
    music: Callable[[Turn], Soundtrack] | None = None


def read_duration(key: str, value: object) -> Fraction:
    with at_key(key):
        duration = exact_seconds(value)
    if not Fraction(1, 1000) <= duration <= MAX_ITEM_DAYS * 86400:
        raise bad_value(key, value, f"expected from 1ms to {MAX_ITEM_DAYS}d")
    return duration


def longest_message(recipes: list[Recipe], passes: Passes) -> Fraction | None:
    return max((length for recipe in recipes if (length := recipe.message_length(passes)) is not None), default=None)


def timed_by_text(keys: Item, recipe: Recipe, each: Fraction) -> Recipe:
    """Where `loops` has no animation or show to count, it counts the passes of a text, and a pass is their average."""
    if not keys.loops or recipe.length() is not None:
        return recipe
    kinds = Passes(keys.loops, of_readouts=False), Passes(keys.loops, of_readouts=True)
    passes = next((kind for kind in kinds if recipe.message_length(kind) is not None), None)
    if passes is None:
        return recipe

    def one_pass() -> Fraction:
        return (recipe.message_length(passes) or Fraction()) / passes.loops or each

    at_first = one_pass()
    timed = replace(recipe, open=lambda turn: recipe.open(turn._replace(passes=passes)), length=lambda: at_first)
    return replace(timed, due_share=lambda: one_pass() / at_first, follows_feed=True) if passes.of_readouts else timed


def limited_to_when_due(keys: Item, recipe: Recipe, live: LiveInputs) -> Recipe:
    """By its hours and its `when`. A nested show is shorter by the items that are not due, unless it has a duration."""
    times = read_opening_times(keys.hours, keys.days, keys.dates, keys.latitude, keys.longitude)
    condition = None if keys.when is None else read_condition(keys.when, live)
    inside = recipe.due_share
    if not (times or condition or inside):
        return recipe

    def due_share() -> Fraction:
        if (times and not times.covers(live.local_time())) or (condition and not condition()):
            return Fraction()
        share = inside() if inside else Fraction(1)
        return Fraction(1) if share and keys.duration is not None else share

    return replace(
        recipe,
        due_share=due_share,
        follows_clock=recipe.follows_clock or times is not None,
        follows_feed=recipe.follows_feed or condition is not None,
    )


def current_durations(
    durations: list[Fraction], recipes: list[Recipe], live: LiveInputs
) -> Callable[[], list[Fraction]]:
    """What gives the items' durations now. They are cached until the second or a fed value changes."""
    follows_clock = any(recipe.follows_clock for recipe in recipes)
    follows_feed = any(recipe.follows_feed for recipe in recipes)

    @lru_cache(1)
    def cached(*key: object) -> list[Fraction]:
        shares = (recipe.due_share() if recipe.due_share else 1 for recipe in recipes)
        return [duration * share for duration, share in zip(durations, shares, strict=True)]

    return lambda: cached(
        follows_clock and live.local_time().replace(microsecond=0),
        follows_feed and tuple(live.fed_text.copy().items()),
    )


def item_duration(keys: Item, recipe: Recipe, each: Fraction) -> Fraction:
    if keys.duration is not None:
        return read_duration("duration", keys.duration)
    length = recipe.length()
    if length is None and keys.loops and keys.media is None:
        raise InputError(
            "loops needs an animation, a show or the effect text or readout, whose length is known; give it a duration"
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
