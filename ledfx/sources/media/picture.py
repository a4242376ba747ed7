"""A picture file as a source, still or moving."""

import math
from bisect import bisect_left
from collections.abc import Callable
from contextlib import ExitStack, closing
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ledfx.errors import InputError
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.source import TIME_SLACK_S, SourceContext
from ledfx.sources.media.apng import read_apng
from ledfx.sources.media.canvas import Canvas
from ledfx.sources.media.formats import PICTURE_FORMATS, decoding, identify, reading
from ledfx.sources.media.gif import read_gif
from ledfx.sources.media.parts import Animation
from ledfx.sources.media.scaling import Scaler
from ledfx.sources.media.source import Media
from ledfx.sources.media.stills import DecodedImage, band_of, exif_turn, turned
from ledfx.sources.media.timeline import FrameTimes
from ledfx.sources.media.webp import read_webp

CACHE_BYTES = 48_000_000
"""The most that one animation spends on frames that are already scaled."""

_READERS: dict[str, Callable[[BinaryIO], Animation | None]] = {"GIF": read_gif, "PNG": read_apng, "WebP": read_webp}


class Picture(Media):
    def __init__(self, path: Path, context: SourceContext) -> None:
        super().__init__(path, context)
        self._content: _ScaledFrames | Frame | None = None
        self._still = False

    def frame(self, t: float) -> Frame:
        content = self._loaded()
        return (
            content.frame(content.timeline.locate(t + TIME_SLACK_S)[0])
            if isinstance(content, _ScaledFrames)
            else content
        )

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        content = None if self._still else self._loaded()
        if not isinstance(content, _ScaledFrames):
            return math.inf
        return t + TIME_SLACK_S + content.timeline.locate(t + TIME_SLACK_S)[1]

    def close(self) -> None:
        if isinstance(self._content, _ScaledFrames):
            self._content.close()
        self._content = None

    def _measure(self) -> Fraction | None:
        if self._still:
            return None
        if isinstance(self._content, _ScaledFrames):
            return self._content.timeline.duration_s()
        with reading(self.path), closing(self.path.open("rb")) as file:
            animation = _read_animation(file, identify(self.path))
            return FrameTimes(animation, self._warn).duration_s() if animation else None

    def _loaded(self) -> "_ScaledFrames | Frame":
        if self._content is None:
            with reading(self.path):
                self._content = self._load()
            self._still = not isinstance(self._content, _ScaledFrames)
        return self._content

    def _load(self) -> "_ScaledFrames | Frame":
        kind = identify(self.path)
        if kind not in PICTURE_FORMATS:
            raise InputError("it is no longer a picture")
        with ExitStack() as cleanup:
            file = cleanup.enter_context(self.path.open("rb"))
            if not (animation := _read_animation(file, kind)):
                with decoding():
                    still = DecodedImage(file, kind)
                    return Scaler(self.context.pixels, *still.size, self.context.fit).from_rows(still.rows)
            frames = _ScaledFrames(file, kind, animation, self.context, self._warn)
            first = frames.frame(0)
            if frames.timeline.still:
                return first
            cleanup.pop_all()
            return frames


def _read_animation(file: BinaryIO, kind: str) -> Animation | None:
    with decoding():
        return _READERS[kind](file) if kind in _READERS else None


class _ScaledFrames:
    """An open animation, and the frames of it that are already scaled.

    Nothing is ever evicted: in a loop, the oldest frame is the one that is needed next.
    """

    def __init__(
        self, file: BinaryIO, kind: str, animation: Animation, context: SourceContext, warn: Callable[[object], None]
    ) -> None:
        self.timeline = FrameTimes(animation, warn)
        self.close = file.close
        self._warn = warn
        self._turn = exif_turn(animation.exif)
        self._canvas: Canvas | None = Canvas(animation.size, self.timeline.parts, kind)
        self._bookmark: Canvas | None = None  # where the cache ran out, for later passes to go on from
        self._scaler = Scaler(context.pixels, *turned(self._canvas.image, self._turn).size, context.fit)
        self._cache: dict[int, Frame] = {}
        self._capacity = max(CACHE_BYTES // (16 * len(context.pixels)), 1)
        self._latest: dict[int, Frame] = {}

    def frame(self, index: int) -> Frame:
        if index not in self._cache and index not in self._latest:
            self._latest = {index: self._draw(index)}
        if self.timeline.complete and len(self._cache) == len(self.timeline.last_parts):
            self._canvas = self._bookmark = None
        return self._cache[index] if index in self._cache else self._latest[index]

    def _draw(self, index: int) -> Frame:
        last_parts = self.timeline.last_parts
        target = last_parts[index]
        canvas, mark = self._canvas, self._bookmark
        assert canvas is not None
        if mark and mark.drawn <= target and not mark.drawn <= canvas.drawn <= target:
            canvas = self._canvas = mark.copy()
        # Frames that a slow host passes over are kept too, or it would have to decode them again on every pass.
        for drawn in canvas.draw_to(target, self._on_damage):
            passed = bisect_left(last_parts, drawn)
            if last_parts[passed] == drawn and passed not in self._cache and len(self._cache) < self._capacity:
                self._cache[passed] = self._scale(canvas)
                if len(self._cache) == self._capacity:
                    self._bookmark = canvas.copy()
        return self._cache[index] if index in self._cache else self._scale(canvas)

    def _scale(self, canvas: Canvas) -> Frame:
        image = turned(canvas.image, self._turn)
        return self._scaler.from_rows(lambda top, bottom: np.asarray(band_of(image, top, bottom)))

    def _on_damage(self, part: int, error: InputError) -> None:
        if not self._cache:
            raise error
        self._warn(f"image {part + 1}: {error}")
