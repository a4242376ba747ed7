"""`loops` on a text: how long its passes take, and its end after the last."""

import inspect
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ledfx.errors import InputError, at
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.pixels import Pixels
from ledfx.model.source import Source
from ledfx.sources.effect.changing import Changing
from ledfx.sources.effect.effect import Effect


def message_length(
    effect: Effect, params: Mapping[str, object], pixels: Pixels, passes: int, fed_text: Mapping[str, str]
) -> Fraction | None:
    """Until the last letter has left for that many times. It is 0 for a text that stands, and None for no text."""
    if effect.passes_s is None:
        return None
    values: dict[str, Any] = effect.configure(params) | {"pixels": pixels, "passes": passes, "fed_text": fed_text}
    wanted = {name: values[name] for name in _parameters(effect.passes_s)}
    speed = values["speed"]
    if any(isinstance(value, Changing) for value in (speed, *wanted.values())):
        raise InputError("a text whose speed or size changes has no length; give the item a duration")
    with at(f"effect {effect.name}"):
        seconds = effect.passes_s(**wanted)
    return Fraction(math.ceil(seconds / speed * 1e6), 10**6) if speed else Fraction()


@lru_cache(16)
def _parameters(function: Callable[..., float]) -> list[str]:
    return list(inspect.signature(function).parameters)


class Ended(Source):
    """Stands still from its end on, so that a text does not come in again under the next item's transition.

    `length` is asked for each frame, as that of a readout changes with its words. With a length of 0 it has no end.
    """

    def __init__(self, inner: Source, length: Callable[[], Fraction | None]) -> None:
        self._inner, self._length, self._end_s = inner, length, math.inf

    def frame(self, t: float) -> Frame:
        self._end_s = float(self._length() or math.inf)
        return self._inner.frame(min(t, self._end_s))

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return math.inf if t >= self._end_s else self._inner.next_change(t, on_chips)

    def close(self) -> None:
        self._inner.close()
