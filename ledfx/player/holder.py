"""A frame that was drawn by hand, kept under its indicators and idle fade while no player runs."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ledfx.model.frames import Frame, flatten
from ledfx.model.source import Source
from ledfx.player.keyboard import Keyboard
from ledfx.player.player import Player
from ledfx.player.timing import DEFAULT_FPS, Timing


class _Still(Source):
    def __init__(self, picture: Frame) -> None:
        self.picture = picture

    def frame(self, t: float) -> Frame:
        return self.picture

    def next_change(self, t: float) -> float:
        return math.inf


class Holder:
    """Takes turns with the player at the output."""

    def __init__(self, player: Player, keyboard: Keyboard) -> None:
        self._player, self._output, self._keyboard = player, player.output, keyboard
        self._still = _Still(self._output.frame)
        self._overlay = keyboard.above(self._still)
        self._turn = threading.Condition()
        self._stopping = False
        self._hand_over(playing=False)

    @property
    def picture(self) -> Frame:
        """What lies under the overlay."""
        return self._still.picture

    def show(self, frame: Frame) -> None:
        with self._turn:
            self._still.picture = frame
            self._output.send(self._drawn())

    def update(self) -> None:
        """Send the overlay if it has changed, unless the player will."""
        with self._turn:
            if not self._playing and not np.array_equal(drawn := self._drawn(), self._output.frame):
                self._output.send(drawn)

    def play(self, source: Source, timing: Timing) -> None:
        """Play the source under the overlay, and hold its last frame."""
        overlay = self._keyboard.above(source)
        with self._turn:
            self._drawn()  # counts the quiet time up to now
            self._hand_over(playing=True)
        try:
            self._player.play(overlay, timing)
        finally:
            with self._turn:
                if overlay.below is not None:
                    self._still.picture = flatten(overlay.below).copy()
                self._overlay = self._keyboard.above(self._still)
                self._hand_over(playing=False)
                self._wake()

    @contextmanager
    def following(self) -> Iterator[None]:
        """Listen to the keyboard, and show its locks and the idle fade as they change."""
        if not self._keyboard.changes_by_itself:
            yield
            return
        thread = threading.Thread(target=self._follow, name="ledfx-indicators", daemon=True)
        with self._keyboard.listening():
            thread.start()
            try:
                yield
            finally:
                with self._turn:
                    self._stopping = True
                    self._wake()
                thread.join()

    def _follow(self) -> None:
        changed = self._player.live.changed
        while True:
            with self._turn:
                self._turn.wait_for(lambda: self._stopping or not self._playing)
                if self._stopping:
                    return
                changed.clear()
                self.update()
                still_s = self._overlay.next_change(0)
            changed.wait(min(max(still_s, 1 / DEFAULT_FPS), threading.TIMEOUT_MAX))

    def _drawn(self) -> Frame:
        return self._overlay.frame(time.monotonic())

    def _hand_over(self, playing: bool) -> None:
        self._playing = self._keyboard.reacting = playing

    def _wake(self) -> None:
        self._turn.notify()
        self._player.live.changed.set()
