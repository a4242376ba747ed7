"""Offset, zoom, crop and tone for any source, applied to its finished frames."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ledfx.errors import InputError
from ledfx.model.breathing_frames import OnChips
from ledfx.model.color.spaces import LUMINANCE
from ledfx.model.frames import Frame
from ledfx.model.music import MusicPosition
from ledfx.model.pixels import Pixels
from ledfx.model.source import Source, SourceContext
from ledfx.sources.adjustments import Adjustments, next_change_of, value_at
from ledfx.sources.media.framing import Projector
from ledfx.sources.shows.rotation import nearest_pixels

_ENDLESS_SAMPLED_S = 10
_SPREAD_SAMPLES = 16
_MAX_SAMPLES = 250
_CLIPPED_SHARE = 0.005  # at each end of a frame, so that one glint does not set the levels
_MOST_GAIN = 8


class Levels(NamedTuple):
    """The values that become black and full."""

    low: float = 0.0
    high: float = 1.0


def measure_levels(source: Source, length_s: float | None) -> Levels:
    """One pair for a whole pass, so that an animation does not flicker. A flat picture is left as it is."""
    low, high = 1.0, 0.0
    for t in _sample_times(source, length_s):
        frame = source.frame(t)
        seen = frame if frame.shape[1] == 3 else frame[frame[:, 3] > frame[:, 3].max() / 2, :3]
        if len(seen):
            clipped = int(len(seen) * _CLIPPED_SHARE)
            low = min(low, float(np.sort(seen.min(axis=1))[clipped]))
            high = max(high, float(np.sort(seen.max(axis=1))[-1 - clipped]))
    if high - low < 1 / 255:
        return Levels()
    spread = max(high - low, 1 / _MOST_GAIN)
    low -= (spread - (high - low)) * low / max(1 - (high - low), 1e-9)
    return Levels(low, low + spread)


def _sample_times(source: Source, length_s: float | None) -> Iterator[float]:
    """Every frame of a short animation, and some from all over anything else."""
    t, end_s = 0.0, length_s or _ENDLESS_SAMPLED_S
    for _ in range(_MAX_SAMPLES):
        yield t
        following = source.next_change(t)
        if following >= end_s:
            return
        if following - t < end_s / _MAX_SAMPLES / 4 or end_s > 3 * _ENDLESS_SAMPLED_S:
            break
        t = following
    yield from (t + (end_s - t) * (n + 0.5) / _SPREAD_SAMPLES for n in range(_SPREAD_SAMPLES))


def adjuster(
    start: Callable[[], Source],
    length_s: Callable[[], Fraction | None],
    context: SourceContext,
    adjustments: Adjustments,
) -> Callable[[Source], Source]:
    """What adjusts a source that is no picture file. `start` opens one more of it, to measure its levels on."""
    if adjustments.sheet:
        raise InputError("sheet is for a still picture, or a folder of them")
    if adjustments.crop:
        Projector(context, adjustments).project(np.zeros((context.pixels.rows, context.pixels.columns, 3), np.uint8), 0)
    levels = Levels()
    if adjustments.auto_levels:
        with closing(start()) as trial:
            levels = measure_levels(trial, float(length_s() or trial.duration or 0))

    def adjust(source: Source) -> Source:
        return toned(Reframed(source, context, adjustments) if adjustments.reframes else source, adjustments, levels)

    return adjust


def toned(source: Source, adjustments: Adjustments, levels: Levels) -> Source:
    return Toned(source, adjustments, levels) if adjustments.tones else source


class _Adjusted(Source):
    """It stands for the source inside it, which may be the outermost effect or show."""

    def __init__(self, inner: Source) -> None:
        self.inner, self.ends = inner, inner.ends
        self.effect, self.timeline = getattr(inner, "effect", None), getattr(inner, "timeline", None)

    @property
    def duration(self) -> float | None:  # type: ignore[override]
        return self.inner.duration

    def music_at(self, t: float) -> MusicPosition | None:
        return self.inner.music_at(t)

    def close(self) -> None:
        self.inner.close()


class Reframed(_Adjusted):
    """Takes each frame for a picture with a pixel to each LED."""

    def __init__(self, inner: Source, context: SourceContext, adjustments: Adjustments) -> None:
        super().__init__(inner)
        self._pixel_at = nearest_pixels(context.pixels)
        cells = Pixels.at(np.column_stack([context.pixels.column, context.pixels.row]))
        cells = Pixels(replace(cells.board, size=np.ones_like(cells.position)))
        self._projector = Projector(replace(context, pixels=cells), adjustments)

    def frame(self, t: float) -> Frame:
        codes = np.rint(np.asarray(self.inner.frame(t)).clip(0, 1) * 0xFFFF).astype(np.uint16)
        return self._projector.project(codes[self._pixel_at], t)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return min(self._projector.next_change(t), self.inner.next_change(t))


class Toned(_Adjusted):
    """Levels, then contrast about middle grey, then saturation. The last two are CSS's filters of those names."""

    def __init__(self, inner: Source, adjustments: Adjustments, levels: Levels) -> None:
        super().__init__(inner)
        self._contrast, self._saturation, self._levels = adjustments.contrast, adjustments.saturation, levels

    def frame(self, t: float) -> Frame:
        frame, (low, high) = np.array(self.inner.frame(t)), self._levels
        colors = ((frame[:, :3] - low) / (high - low)).clip(0, 1)
        colors = ((colors - 0.5) * value_at(self._contrast, t) + 0.5).clip(0, 1)
        grey = (colors @ LUMINANCE)[:, None]
        frame[:, :3] = (grey + (colors - grey) * value_at(self._saturation, t)).clip(0, 1)
        return frame

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return min(next_change_of(t, self._contrast, self._saturation), self.inner.next_change(t))
