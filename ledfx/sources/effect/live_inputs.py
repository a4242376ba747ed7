"""The inputs that bring an effect the world outside the show, and what they mean for its next change."""

import math
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ledfx.model.source import LiveInputs, SourceContext
from ledfx.sources.effect.follow import hearing
from ledfx.sources.effect.pace import Pace


class EffectInputs:
    """Serves one running effect, whose inputs are `wanted`. `outer` is the clock of the layer around it."""

    def __init__(self, wanted: Collection[str], context: SourceContext, outer: Pace | None) -> None:
        self._wanted, self._live, self._outer = wanted, context.live, outer
        self._pictures = None
        if "screen" in wanted or "stream" in wanted:
            from ledfx.sources.effect.live_pictures import LivePictures

            self._pictures = LivePictures(context)
        self._held_from = self._held_s = self._tick_s = 0.0
        self._scratch: dict[str, object] = {}

    def inputs(self, own_time: float, ago_s: float = 0.0) -> dict[str, object]:
        """`ago_s` is for a step that was due so long before this frame."""
        live = self._live
        found: dict[str, object] = {}
        if "hold" in self._wanted:
            self._held_from, self._held_s, found["hold"] = own_time, 0.0, self._hold
        if "now" in self._wanted:
            now = live.local_time()
            self._tick_s, found["now"] = 1 - now.microsecond / 1e6, now.replace(microsecond=0)
        if "fed" in self._wanted:
            found["fed"] = live.fed.copy()
        if "fed_text" in self._wanted:
            found["fed_text"] = live.fed_text.copy()
        if "scratch" in self._wanted:
            found["scratch"] = self._scratch
        if "sound" in self._wanted:
            found["sound"] = hearing(live).hear(live.now, ago_s)
        if self._pictures:
            if "screen" in self._wanted:
                found["screen"] = self._pictures.screen()
            if "stream" in self._wanted:
                found["stream"] = self._pictures.stream()
        return found

    def _hold(self, seconds: float) -> None:
        self._held_s = float(seconds)

    def held_until(self, own_time: float) -> float:
        """Until when, on its own clock, the effect has promised that time alone will not change its picture."""
        until = self._held_from + self._held_s
        return until if self._held_from <= own_time < until else own_time

    def next_change(self, t: float) -> float:
        """A fed value or a picture needs no time here, as it wakes the player."""
        if "sound" in self._wanted:
            return t
        if "now" in self._wanted:
            return t + (self._outer.elapsed(self._tick_s) if self._outer else self._tick_s)
        return math.inf


@contextmanager
def listening(live: LiveInputs, sound: str | Path | None, wait: bool = False) -> Iterator[None]:
    """Sound effects hear this file or device, for as long as the block lasts. With `wait`, it may come later."""
    if sound is None:
        yield
        return
    from ledfx.inputs.sound.opening import open_sound

    live.sound = open_sound(sound, wait=wait)
    try:
        with closing(live.sound):
            yield
    finally:
        live.sound = None
