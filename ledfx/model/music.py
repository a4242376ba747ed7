"""A show's soundtrack: which file sounds when. Like a frame, it is a function of the show's time."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Stereo: TypeAlias = NDArray[np.float32]
"""Shape (n, 2): left and right, from -1 to 1."""


class Passage(NamedTuple):
    """From some moment on, a file plays from `position_s`, for at least `length_s`. Without a path it is silence."""

    path: Path | None = None
    position_s: float = 0.0
    length_s: float = math.inf

    def cut_to(self, length_s: float) -> "Passage":
        return self._replace(length_s=min(self.length_s, length_s))


Soundtrack: TypeAlias = Callable[[float], Passage]
"""Any thread may call it, for any time."""


class MusicPosition(NamedTuple):
    soundtrack: Soundtrack
    position_s: float
