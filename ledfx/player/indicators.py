"""Pixels that keep a colour of their own above whatever plays."""

import threading
from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from ledfx.errors import unknown
from ledfx.model.breathing_frames import breaths_of, carrying, still_bare
from ledfx.model.color.color import Color, ColorLike
from ledfx.model.frames import Frame, Indices, flatten
from ledfx.model.keynames import canonical_key, key_label
from ledfx.model.pixels import Board

LOCKS = ("CapsLock", "NumLock", "ScrollLock")
DEFAULT_LOCK_COLOR = "#ffffff"

LockColor: TypeAlias = ColorLike | Mapping[str, ColorLike | None] | None
"""One colour for every lock, or one for each lock that is named. None or `"off"` shows nothing."""


class Indicators:
    """The colours drawn over what plays: the user's own, then the lit lock keys. Any thread may change them."""

    def __init__(self, board: Board, wake: Callable[[], None], lock_color: LockColor = DEFAULT_LOCK_COLOR) -> None:
        self._board, self._wake = board, wake
        self._by_lock = {
            lock: dict.fromkeys(_lock_pixels(board, lock), color)
            for lock, color in _lock_colors(lock_color).items()
            if color is not None
        }
        self._own: dict[int, Color] = {}
        self._locks: frozenset[str] = frozenset()
        self._lit: tuple[Indices, Frame] | None = None
        self._editing = threading.Lock()

    def set(self, pixels: list[int], color: ColorLike | None) -> None:
        """None gives the pixels back to what plays below."""
        given = {} if color is None else dict.fromkeys(pixels, Color(color))
        with self._editing:
            for pixel in pixels:
                self._own.pop(pixel, None)
            self._own |= given
            self._publish()

    def adopt(self, other: "Indicators") -> None:
        """Take over another board's: pixel for pixel if the two are alike, and otherwise on the keys that both have."""
        alike = list(other._board.keys) == list(self._board.keys)
        with other._editing:
            own = dict(other._own)
        for pixel, color in own.items():
            if alike:
                self._own[pixel] = color
            elif key := other._board.keys[pixel]:
                self._own |= dict.fromkeys(self._board.key_pixels(key), color)
        self._publish()

    def set_locks(self, locks: frozenset[str]) -> None:
        with self._editing:
            self._locks = locks
            self._publish()

    def draw(self, frame: Frame) -> Frame:
        """A lit indicator needs the chips' current, so a fade below it is then made in PWM."""
        if (lit := self._lit) is None:
            return frame
        drawn = flatten(frame).copy()
        drawn[lit[0]] = lit[1]
        if breaths := breaths_of(frame):
            untouched = np.ones(len(frame), bool)
            untouched[lit[0]] = False
            return carrying(drawn, still_bare(breaths, untouched))
        return drawn

    def _publish(self) -> None:
        lit = dict(self._own)
        for lock in sorted(self._locks):
            lit |= self._by_lock.get(lock, {})
        self._lit = (np.array(list(lit), np.intp), np.array(list(lit.values()), np.float32)) if lit else None
        self._wake()


def lock_named(name: str) -> str:
    if (label := key_label(str(name))) not in LOCKS:
        raise unknown("lock", name, LOCKS)
    return label


def _lock_colors(given: LockColor) -> dict[str, Color | None]:
    if not isinstance(given, Mapping):
        return dict.fromkeys(LOCKS, color_or_off(given))
    return _lock_colors(DEFAULT_LOCK_COLOR) | {lock_named(name): color_or_off(color) for name, color in given.items()}


def color_or_off(color: ColorLike | None) -> Color | None:
    if color is None or (isinstance(color, str) and color.strip().casefold() in ("off", "none")):
        return None
    return Color(color)


def _lock_pixels(board: Board, lock: str) -> list[int]:
    """A board with an LED of its own for a lock tags it with the lock's name."""
    return board.by_name.get(("tag", canonical_key(lock))) or board.key_pixels(lock)
