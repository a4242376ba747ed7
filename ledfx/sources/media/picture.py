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
from ledfx.sources.adjustments import Adjustments
from ledfx.sources.media.apng import read_apng
from ledfx.sources.media.canvas import Canvas
from ledfx.sources.media.formats import PICTURE_FORMATS, decoding, identify, reading
from ledfx.sources.media.framing import Bitmap, Prepared, Projector
from ledfx.sources.media.gif import read_gif
from ledfx.sources.media.parts import Animation
from ledfx.sources.media.source import Media
from ledfx.sources.media.sprites import Sprites
from ledfx.sources.media.stills import DecodedImage, band_of, exif_turn, turned
from ledfx.sources.media.timeline import FrameTimes
from ledfx.sources.media.webp import read_webp

CACHE_BYTES = 48_000_000
"""The most that one animation spends on frames that are already scaled."""

_READERS: dict[str, Callable[[BinaryIO], Animation | None]] = {"GIF": read_gif, "PNG": read_apng, "WebP": read_webp}


class Picture(Media):
    def __init__(self, path: Path, context: SourceContext, adjustments: Adjustments) -> None:
        super().__init__(path, context, adjustments)
        self._sheet, self._crop = adjustments.sheet, adjustments.crop
        self._content: _ScaledFrames | Sprites | Prepared | None = None
        self._still = False

    @property
    def is_still(self) -> bool:
        return self._still

    def frame(self, t: float) -> Frame:
        content = self._loaded()
        if not isinstance(content, np.ndarray):
            content = content.prepared(content.locate(t + TIME_SLACK_S)[0])
        return self._projector.frame(content, t)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        moves_at = self._projector.next_change(t)
        if self._still or isinstance(content := self._loaded(), np.ndarray):
            return moves_at
        return min(t + TIME_SLACK_S + content.locate(t + TIME_SLACK_S)[1], moves_at)

    def close(self) -> None:
        if isinstance(self._content, _ScaledFrames):
            self._content.close()
        self._content = None

    def _measure(self) -> Fraction | None:
        if self._still:
            return None
        content = self._loaded() if self._sheet else self._content
        if isinstance(content, _ScaledFrames | Sprites):
            return content.duration_s()
        with reading(self.path), closing(self.path.open("rb")) as file:
            animation = _read_animation(file, kind := identify(self.path))
            return FrameTimes(animation, kind, self._warn).duration_s() if animation else None

    def _loaded(self) -> "_ScaledFrames | Sprites | Prepared":
        if self._content is None:
            with reading(self.path):
                self._content = self._load()
            self._still = isinstance(self._content, np.ndarray)
        return self._content

    def _load(self) -> "_ScaledFrames | Sprites | Prepared":
        kind = identify(self.path)
        if kind not in PICTURE_FORMATS:
            raise InputError("it is no longer a picture")
        with ExitStack() as cleanup:
            file = cleanup.enter_context(self.path.open("rb"))
            if not (animation := _read_animation(file, kind)):
                with decoding():
                    return self._from_still(self._decode(file, kind))
            frames = _ScaledFrames(file, kind, animation, self._projector, self._warn)
            if frames.timeline.still:
                return self._from_still(frames.first_bitmap())
            if self._sheet:
                raise InputError("sheet is for a still picture, and this is an animation already")
            frames.prepared(0)
            cleanup.pop_all()
            return frames

    def _decode(self, file: BinaryIO, kind: str) -> Bitmap:
        shown_pixels = math.inf
        if self._sheet:
            shown_pixels = 1  # its cells must keep their edges
        elif self._crop:
            shown_pixels = (self._crop.width or math.inf) * (self._crop.height or math.inf)
        still = DecodedImage(file, kind, shown_pixels)
        if still.has_more_pages:
            self._note("only its first page is shown; save the others as files of their own")
        return Bitmap(*still.size, still.rows, reduction=still.reduction)

    def _from_still(self, bitmap: Bitmap) -> Sprites | Prepared:
        if not self._sheet:
            return self._projector.prepare(bitmap)
        sprites = Sprites(bitmap, self._sheet, self._projector)
        if any(sprites.spare):
            right, bottom = sprites.spare
            self._note(f"sheet: some pixels are in no cell, {right} at the right and {bottom} below; check its size")
        sprites.prepared(0)
        return sprites


def _read_animation(file: BinaryIO, kind: str) -> Animation | None:
    with decoding():
        return _READERS[kind](file) if kind in _READERS else None


class _ScaledFrames:
    """An open animation, and the frames of it that are already scaled.

    Nothing is ever evicted: in a loop, the oldest frame is the one that is needed next.
    """

    def __init__(
        self, file: BinaryIO, kind: str, animation: Animation, projector: Projector, warn: Callable[[object], None]
    ) -> None:
        self.timeline = FrameTimes(animation, kind, warn)
        self.locate, self.duration_s = self.timeline.locate, self.timeline.duration_s
        self.close = file.close
        self._warn = warn
        self._turn = exif_turn(animation.exif)
        self._canvas: Canvas | None = Canvas(animation.size, self.timeline.parts, kind)
        self._bookmark: Canvas | None = None  # where the cache ran out, for later passes to go on from
        self._projector = projector
        self._cache: dict[int, Prepared] = {}
        self._cached_bytes = 0
        self._latest: dict[int, Prepared] = {}

    def first_bitmap(self) -> Bitmap:
        assert self._canvas is not None
        list(self._canvas.draw_to(self.timeline.last_parts[0], self._on_damage))
        return self._bitmap(self._canvas)

    def prepared(self, index: int) -> Prepared:
        if self._canvas is None:  # every frame is cached
            return self._cache[index]
        if index not in self._cache and index not in self._latest:
            self._latest = {index: self._draw(index)}
        if self.timeline.complete and len(self._cache) == len(self.timeline.last_parts):
            self._canvas = self._bookmark = None
        return self._cache[index] if index in self._cache else self._latest[index]

    def _draw(self, index: int) -> Prepared:
        last_parts = self.timeline.last_parts
        target = last_parts[index]
        canvas, mark = self._canvas, self._bookmark
        assert canvas is not None
        if mark and mark.drawn <= target and not mark.drawn <= canvas.drawn <= target:
            canvas = self._canvas = mark.copy()
        # Frames that a slow host passes over are kept too, or it would have to decode them again on every pass.
        for drawn in canvas.draw_to(target, self._on_damage):
            passed = bisect_left(last_parts, drawn)
            if last_parts[passed] == drawn and passed not in self._cache and not self._bookmark:
                self._cache[passed] = self._scale(canvas)
                self._cached_bytes += self._cache[passed].nbytes
                if self._cached_bytes + self._cache[passed].nbytes > CACHE_BYTES:
                    self._bookmark = canvas.copy()
        return self._cache[index] if index in self._cache else self._scale(canvas)

    def _scale(self, canvas: Canvas) -> Prepared:
        return self._projector.prepare(self._bitmap(canvas))

    def _bitmap(self, canvas: Canvas) -> Bitmap:
        image = turned(canvas.image, self._turn)
        return Bitmap(*image.size, lambda top, bottom: np.asarray(band_of(image, top, bottom)))

    def _on_damage(self, part: int, error: InputError) -> None:
        if not self._cache:
            raise error
        self._warn(f"image {part + 1}: {error}")
