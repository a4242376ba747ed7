"""How a breath travels to the chips: as a note on the frame, which shows it in software all the same.

Any NumPy operation gives a frame without notes. So a stage that knows nothing of breaths leaves them to software, and
one that leaves some pixels alone says so with `carrying` and `still_bare`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.model.breath import Breath
from ledfx.model.frames import Frame, Indices, flatten


@dataclass(frozen=True, eq=False)
class PlayingBreath:
    """One playing of a breath. It equals only itself, so the chips start afresh for the next, however alike."""

    effect_name: str
    breath: Breath


class BareBreath(NamedTuple):
    """Where a frame shows a breath solid and unchanged, so that the chips could take it over."""

    playing: PlayingBreath
    pixels: Indices
    """Rows of the frame."""
    whole: bool = True
    """False once any pixel of it has been covered or changed."""


OnChips: TypeAlias = tuple[PlayingBreath, ...]
"""The breaths of the last frame that the chips took whole, and that need no more frames."""


class _BreathingFrame(np.ndarray[Any, Any]):
    breaths: tuple[BareBreath, ...] = ()

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False, /) -> Any:
        """Arithmetic gives ordinary arrays and numbers."""
        return np.asarray(array)[()]


def breaths_of(frame: Frame) -> tuple[BareBreath, ...]:
    return frame.breaths if isinstance(frame, _BreathingFrame) else ()


def breaths_filling(frame: Frame) -> tuple[BareBreath, ...]:
    """A breath that fills the frame stays bare however the picture is turned or moved."""
    return tuple(bare for bare in breaths_of(frame) if len(bare.pixels) == len(frame))


def carrying(frame: Frame, breaths: Iterable[BareBreath]) -> Frame:
    """The same picture, with these breaths and no others."""
    if not (breaths := tuple(breaths)):
        return np.asarray(frame)
    noted = frame.view(_BreathingFrame)
    noted.breaths, noted.flags.writeable = breaths, False
    return noted


def over_black(frame: Frame) -> Frame:
    """As `flatten`, but it keeps the breaths, whose pixels are solid."""
    return frame if frame.shape[1] == 3 else carrying(flatten(frame), breaths_of(frame))


def still_bare(breaths: Iterable[BareBreath], untouched: NDArray[np.bool_] | bool) -> tuple[BareBreath, ...]:
    """What is left of the breaths after a stage that left these pixels alone: one flag for all, or one for each."""
    flags, left = np.asarray(untouched), []
    for bare in breaths:
        kept = flags[bare.pixels] if flags.ndim else flags
        if kept.all():
            left.append(bare)
        elif kept.any():
            left.append(BareBreath(bare.playing, bare.pixels[kept], whole=False))
    return tuple(left)
