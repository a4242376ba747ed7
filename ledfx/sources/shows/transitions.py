"""The ways from one item to the next. Each goes by position, so it works on any layout."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ledfx.errors import at, at_key, choose
from ledfx.model.breathing_frames import breaths_filling, carrying
from ledfx.model.frames import Frame, Indices, Values, flatten
from ledfx.model.pixels import Direction, Pixels
from ledfx.model.source import SourceContext
from ledfx.parsing.durations import exact_seconds
from ledfx.parsing.tables import convert
from ledfx.sources.effect.easing import Easing
from ledfx.sources.shows.alpha import fade, mix
from ledfx.sources.shows.show import TransitionKeys

_BLIND_COUNT = 4
_SOFT_EDGE = 0.15  # of the way, at most; a pixel wide where that is less


def read_transition(given: object, context: SourceContext, over_black: bool = False) -> "Transition | None":
    """From a table, or a type's name alone. None for a cut."""
    if given is None:
        return None
    with at_key("transition"):
        keys = convert({"type": given} if isinstance(given, str) else given, TransitionKeys)
        transition = Transition(keys, context, over_black)
    return transition if transition.type != "cut" and transition.duration else None


class Transition:
    def __init__(self, keys: TransitionKeys, context: SourceContext, over_black: bool = False) -> None:
        self._over_black = over_black
        with at(None, "type"):
            self.type = choose("type", keys.type, TYPES)
        with at(None, "duration"):
            self.duration = exact_seconds(keys.duration)
        with at(None, "ease"):
            self._easing = Easing(keys.ease)
        self.direction: Direction = keys.direction
        self.pixels: Pixels = context.pixels
        self.seed: int = context.seed

    def mix(self, old: Frame, new: Frame, share: float) -> Frame:
        """The picture after this share of the transition's time."""
        done = self._easing(share)
        if self.type in _MIXES:
            return _MIXES[self.type](self, old, new, done)
        order, edge = self._order
        return mix(old, new, ((done * (1 + edge) - order) / edge).clip(0, 1))

    @cached_property
    def along(self) -> Values:
        return self.pixels.along(self.direction)

    @cached_property
    def _order(self) -> tuple[Values, float]:
        order = _REVEALS[self.type](self)
        order = (order - order.min()) / np.ptp(order) if np.ptp(order) > 1e-3 else self.pixels.angle
        return order, _SOFT_EDGE if self.type == "dissolve" else min(_SOFT_EDGE, self.pixels.spacing)

    @cached_property
    def _lanes(self) -> "_Lanes":
        across = self.pixels.columns > 1 and (self.direction in ("left", "right") or self.pixels.rows == 1)
        return _Lanes(self.pixels, self.along, across)

    def _crossfade(self, old: Frame, new: Frame, done: float) -> Frame:
        # From or to black it is a fade of the whole board, which the chips' current does more finely than PWM.
        if self._over_black and not flatten(old).any():
            return fade(new, done)
        if self._over_black and not flatten(new).any():
            return fade(old, 1 - done)
        return mix(old, new, done)

    def _fade(self, old: Frame, new: Frame, done: float) -> Frame:
        return fade(old if done < 0.5 else new, abs(1 - 2 * done))

    def _flash(self, old: Frame, new: Frame, done: float) -> Frame:
        return mix(np.ones((len(old), 3), np.float32), old if done < 0.5 else new, abs(1 - 2 * done))

    def _push(self, old: Frame, new: Frame, done: float) -> Frame:
        return self._slide(self._lanes.moved(old, done), new, done)

    def _slide(self, old: Frame, new: Frame, done: float) -> Frame:
        return mix(old, self._lanes.moved(new, done - 1), self._lanes.covered(done))


class _Lanes:
    """The rows or columns along which a picture moves, laid end to end so that one search serves them all."""

    def __init__(self, pixels: Pixels, along: Values, across: bool) -> None:
        lane, self._cells = (pixels.row, pixels.columns) if across else (pixels.column, pixels.rows)
        self._place = along * (self._cells - 1)
        self._key = lane * 2.0 * self._cells + self._place
        self._sorted: Indices = np.argsort(self._key)
        self._keys, lanes = self._key[self._sorted], lane[self._sorted]
        self._first = self._keys[lanes.searchsorted(lane)]
        self._last = self._keys[lanes.searchsorted(lane, "right") - 1]

    def moved(self, frame: Frame, share: float) -> Frame:
        wanted = (self._key - share * self._cells).clip(self._first, self._last)
        rank = np.interp(wanted, self._keys, np.arange(len(frame)))
        below = rank.astype(np.intp)
        between = mix(frame[self._sorted[below]], frame[self._sorted.take(below + 1, mode="clip")], rank - below)
        return carrying(between, breaths_filling(frame))

    def covered(self, share: float) -> Values:
        return (share * self._cells - self._place).clip(0, 1)


_MIXES: dict[str, Callable[[Transition, Frame, Frame, float], Frame]] = {
    "crossfade": Transition._crossfade,
    "fade": Transition._fade,
    "flash": Transition._flash,
    "push": Transition._push,
    "slide": Transition._slide,
}

# The order in which pixels turn to the new item, lowest first.
_REVEALS: dict[str, Callable[[Transition], Values]] = {
    "wipe": lambda way: way.along,
    "doors": lambda way: abs(way.along - 0.5),
    "blinds": lambda way: way.along * (_BLIND_COUNT - 1e-3) % 1,
    "iris": lambda way: way.pixels.radius if np.ptp(way.pixels.radius) > 0.2 else abs(way.pixels.angle - 0.5),
    "clock": lambda way: way.pixels.angle * (-1 if way.direction == "left" else 1),
    "dissolve": lambda way: np.random.default_rng(way.seed).permutation(len(way.pixels)).astype(np.float32),
}

TYPES = ("cut", *_MIXES, *_REVEALS)
