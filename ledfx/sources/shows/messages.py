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


def message_length(effect: Effect, params: Mapping[str, object], pixels: Pixels, passes: int) -> Fraction | None:
    """Until the last letter has left for that many times. It is 0 for a text that stands, and None for no text."""
    if effect.passes_s is None:
        return None
    values: dict[str, Any] = effect.configure(params) | {"pixels": pixels, "passes": passes}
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
    """Stands still from `end_s` on, so that a text does not come in again under the next item's transition."""

    def __init__(self, inner: Source, end_s: float) -> None:
        self._inner, self._end_s = inner, end_s

    def frame(self, t: float) -> Frame:
        return self._inner.frame(min(t, self._end_s))

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return math.inf if t >= self._end_s else self._inner.next_change(t, on_chips)

    def close(self) -> None:
        self._inner.close()
