"""What keyframes and `follow` have in common."""

import math
from abc import abstractmethod
from typing import Any

from ledfx.model.color.color import Color
from ledfx.model.source import TIME_SLACK_S


class Changing:  # no ABC, as every frame asks `isinstance` of it, which is slow with one
    """A number or a colour that changes while it plays."""

    @abstractmethod
    def __call__(self, t: float, ago_s: float = 0.0) -> Any:
        """The value at `t`, a moment that lies `ago_s` before the frame that is being made."""

    @abstractmethod
    def next_change(self, t: float) -> float:
        """As a source's."""


def between(kind: type, first: Any, second: Any, share: float) -> Any:
    if kind is Color:
        return Color([min(1.0, a + (b - a) * share) for a, b in zip(first, second, strict=True)])
    value = first + (second - first) * share
    return math.floor(value + 0.5 + TIME_SLACK_S) if kind is int else value
