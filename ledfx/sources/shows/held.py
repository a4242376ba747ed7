"""Layers that show only while a key is down."""

import math
from typing import NamedTuple

from ledfx.errors import InputError, at_key, shorten
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.keygroups import GROUPS, either_side, key_range
from ledfx.model.keynames import is_standard_key
from ledfx.model.pixels import Board
from ledfx.model.source import LiveInputs, Source, SourceContext
from ledfx.sources.effect.pace import Pace
from ledfx.sources.shows.alpha import clear


class WatchedKeys(NamedTuple):
    """Keys by their labels, which the board need not have, and by the pixels under them."""

    labels: frozenset[str]
    pixels: frozenset[int]

    def down_since(self, live: LiveInputs) -> float | None:
        """When the first of those that are down went down, on the player's clock."""
        down = (press for label, press in live.held.items() if label in self.labels or self.pixels & {*press.pixels})
        return min((press.time for press in down), default=None)


def read_held(given: object, board: Board, skip_missing: bool) -> WatchedKeys:
    names = [given] if isinstance(given, str) else given
    labels, pixels = set[str](), set[int]()
    with at_key("held"):
        if not isinstance(names, list | tuple) or not names or not all(isinstance(name, str) for name in names):
            raise InputError(
                f'expected a key or a list of keys, such as ["LCtrl", "RCtrl"], not {shorten(given)}',
                code="invalid" if given else "empty",
            )
        for name in set(names):
            if is_standard_key(name):
                labels |= either_side(name)
                pixels.update(board.key_pixels(name))
            elif keys := key_range(name):
                labels.update(keys)
            elif name.casefold() in GROUPS and not board.lookup(name):
                labels.update(GROUPS[name.casefold()])
            else:
                pixels.update(board.lookup(name) if skip_missing else board.find(name))
    return WatchedKeys(frozenset(labels), frozenset(pixels))


class WhileHeld(Source):
    """Clear until a key goes down. Its source starts then, so it never has to catch up on time that nobody saw."""

    def __init__(self, inner: Source, keys: WatchedKeys, context: SourceContext, outer: Pace | None) -> None:
        self._inner, self._keys, self._live, self._outer = inner, keys, context.live, outer
        self._clear = clear(len(context.pixels))
        self._down_at: float | None = None
        self._start_s = 0.0

    def frame(self, t: float) -> Frame:
        self._live.want_keys()
        since = self._keys.down_since(self._live)
        if since is None:
            self._down_at = None
            return self._clear
        if self._down_at is None:  # kept while one key of a list takes over from another
            self._down_at = since
        held_s = max(0.0, self._live.now - self._down_at)
        own_time = self._outer.elapsed(held_s) if self._outer else held_s
        self._start_s = t - own_time
        return self._inner.frame(own_time)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        """A key needs no time here, as it wakes the player."""
        if self._down_at is None:
            return math.inf
        return self._start_s + self._inner.next_change(max(0.0, t - self._start_s), on_chips)

    def close(self) -> None:
        self._inner.close()
