"""What a chip's breathing engines are asked to do."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from ledfx.model.breath import Breath


class EngineTask(NamedTuple):
    """One breath on some of a chip's outputs."""

    key: object
    """The engines start afresh when this changes."""
    breath: Breath
    peaks: Mapping[int, tuple[float, ...]]
    """By output: its share of the chip's present current at the top of each of `breath.colors`."""


EngineTasks: TypeAlias = tuple[EngineTask, ...]


def nearest(times_s: Sequence[float], wanted_s: float) -> int:
    """The code of the time in a table that comes closest, by ratio."""
    return min(range(len(times_s)), key=lambda code: abs(math.log((times_s[code] + 0.02) / (wanted_s + 0.02))))
