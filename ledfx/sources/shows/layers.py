"""Sources made of other sources: each does one thing that a layer's keys can ask for."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ledfx.errors import InputError
from ledfx.model.breathing_frames import BareBreath, OnChips, breaths_filling, breaths_of, carrying, still_bare
from ledfx.model.color.spaces import LUMINANCE
from ledfx.model.frames import Frame, Indices, Values, black, flatten
from ledfx.model.source import Source
from ledfx.sources.effect.changing import Changing
from ledfx.sources.effect.pace import Pace
from ledfx.sources.shows.alpha import alpha_of, clear, fade, settle, unflatten
from ledfx.sources.shows.blending import BLENDS, NEUTRAL
from ledfx.sources.shows.rotation import Rotation


class _Composite(Source):
    def __init__(self, *sources: Source) -> None:
        self.sources, self.inner = sources, sources[0]

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return min(source.next_change(t, on_chips) for source in self.sources)

    def close(self) -> None:
        for source in self.sources:
            source.close()


class Stack(_Composite):
    """Layers blended over black, bottom first. It stays clear where they all are, for when it is a layer itself."""

    def __init__(self, layers: Sequence[Source], modes: Sequence[str], pixel_count: int) -> None:
        super().__init__(*layers)
        self._modes, self._pixel_count = modes, pixel_count

    def frame(self, t: float) -> Frame:
        colors = black(self._pixel_count)
        covered: Values = np.zeros(self._pixel_count, np.float32)
        breaths: tuple[BareBreath, ...] = ()
        for layer, mode in zip(self.sources, self._modes, strict=True):
            frame = layer.frame(t)
            if breaths or breaths_of(frame):
                breaths = _breaths_after_blend(carrying(colors, breaths), frame, mode)
            if mode == "add":  # as CSS's plus-lighter: opacity scales the light that is added, before the sum is capped
                colors, covered = BLENDS[mode](colors, flatten(frame)), np.minimum(covered + alpha_of(frame), 1)
            elif frame.shape[1] == 3:
                colors, covered = BLENDS[mode](colors, frame).clip(0, 1), alpha_of(frame)
            else:
                colors = (colors + (BLENDS[mode](colors, frame[:, :3]) - colors) * frame[:, 3:]).clip(0, 1)
                covered = 1 - (1 - covered) * (1 - frame[:, 3])
        return carrying(colors if covered.min() == 1 else unflatten(colors, covered), breaths)


def _breaths_after_blend(below: Frame, layer: Frame, mode: str) -> tuple[BareBreath, ...]:
    leaves_below = alpha_of(layer) == 0
    shows_layer: NDArray[np.bool_] | bool = mode == "normal"
    if mode in NEUTRAL:
        leaves_below |= _is_grey(layer, NEUTRAL[mode])
        shows_layer = _is_grey(below, NEUTRAL[mode])
    return still_bare(breaths_of(below), leaves_below) + still_bare(breaths_of(layer), shows_layer)


def _is_grey(frame: Frame, level: float) -> NDArray[np.bool_]:
    """A breath passes through black and white, and never counts as either."""
    grey = np.asarray((frame[:, :3] == level).all(axis=1))
    for bare in breaths_of(frame):
        grey[bare.pixels] = False
    return grey


class Paced(_Composite):
    def __init__(self, inner: Source, pace: Pace) -> None:
        super().__init__(inner)
        self._pace = pace

    def frame(self, t: float) -> Frame:
        return self.inner.frame(self._pace.advance(t))

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return self._pace.next_change(t, self.inner.next_change(self._pace.own_time(t), on_chips))


class Rotated(_Composite):
    def __init__(self, inner: Source, rotation: Rotation, degrees: Changing) -> None:
        super().__init__(inner)
        self._rotation, self._degrees = rotation, degrees

    def frame(self, t: float) -> Frame:
        frame = self.inner.frame(t)
        return carrying(self._rotation.turned(frame, self._degrees(t)), breaths_filling(frame))

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return min(self._degrees.next_change(t), self.inner.next_change(t, on_chips))


class Masked(_Composite):
    """Shows where the mask is bright, as under CSS's `mask-mode: luminance`."""

    def __init__(self, inner: Source, mask: Source, invert: bool) -> None:
        super().__init__(inner, mask)
        self._mask, self._invert = mask, invert

    def frame(self, t: float) -> Frame:
        share = (flatten(self._mask.frame(t)) @ LUMINANCE).clip(0, 1)
        return fade(self.inner.frame(t), 1 - share if self._invert else share)


class Placed(_Composite):
    """A zone's picture among the pixels around it, which stay clear."""

    def __init__(self, inner: Source, members: Indices, pixel_count: int) -> None:
        super().__init__(inner)
        self._members, self._pixel_count = members, pixel_count

    def frame(self, t: float) -> Frame:
        zone, frame = self.inner.frame(t), clear(self._pixel_count)
        frame[self._members, :3] = zone[:, :3]
        frame[self._members, 3] = alpha_of(zone)
        return carrying(frame, (bare._replace(pixels=self._members[bare.pixels]) for bare in breaths_of(zone)))


class OverBlack(_Composite):
    """For a picture with nothing below it: any fade from here on is one of the whole board."""

    def frame(self, t: float) -> Frame:
        return settle(self.inner.frame(t))


class Faded(_Composite):
    def __init__(self, inner: Source, opacity: float | Changing) -> None:
        super().__init__(inner)
        self._opacity = opacity

    def frame(self, t: float) -> Frame:
        return fade(self.inner.frame(t), self._at(t))

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        own = self._opacity.next_change(t) if isinstance(self._opacity, Changing) else math.inf
        return min(own, self.inner.next_change(t, on_chips)) if self._at(t) else own

    def _at(self, t: float) -> float:
        return float(self._opacity(t)) if isinstance(self._opacity, Changing) else self._opacity


class Guarded(Source):
    """An effect or a picture that is clear while it fails, so that the rest of the show goes on."""

    def __init__(self, start: Callable[[], Source], report: Callable[[InputError], None], pixel_count: int) -> None:
        self._report, self._pixel_count = report, pixel_count
        self._inner: Source | None = None
        try:
            self._inner = start()
        except InputError as error:
            report(error)

    def frame(self, t: float) -> Frame:
        try:
            return self._inner.frame(t) if self._inner else clear(self._pixel_count)
        except InputError as error:
            self._report(error)
            return clear(self._pixel_count)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        try:
            return self._inner.next_change(t, on_chips) if self._inner else math.inf
        except InputError:  # `frame` reports it
            return t

    def close(self) -> None:
        if self._inner:
            self._inner.close()
