"""Draw thumbnails. This runs in a process of its own, which `workers.py` starts and gives jobs."""

import io
import logging
import os
import pickle
import struct
import sys
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ledfx.devices.i2c.mapping import Mapping
from ledfx.errors import InputError, log
from ledfx.layout.model import Layout
from ledfx.model.color.spaces import srgb_to_linear
from ledfx.model.frames import Frame, Indices, flatten, to_bytes
from ledfx.model.pixels import Board, Pixels
from ledfx.model.source import Source, SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect_source import run_effect
from ledfx.sources.effect.live_pictures import use_samples
from ledfx.sources.opening.finder import Finder
from ledfx.tools.preview.shapes import Shapes, encoded, over_unlit

FPS, FRAMES = 12, 36
MAX_SIDE = 128
PICTURE_SIZE = 96, 60
REPLY_HEADER = struct.Struct("<?I")  # whether it is a result rather than a pickled error, and its length

_START_S = 2.0  # so that fire has caught and rain has fallen
_CELLS_TO_A_KEY = 8
_UNLIT = 0.09


@dataclass
class PicklableLayout:
    """All that a thumbnail needs of a layout, in a form that can be sent to another process."""

    board: Board
    mapping: Mapping
    on_chips: Indices

    @classmethod
    def of(cls, layout: Layout) -> "PicklableLayout":
        return cls(replace(layout.pixels.board), Mapping(layout), np.unique(layout.channels.pixel))

    @cached_property
    def pixels(self) -> Pixels:
        return Pixels(self.board)

    def picture(self, frame: Frame) -> Frame:
        """Shape (rows, columns, 3): the frame in the colours that the LEDs have, each at its place."""
        light = srgb_to_linear(np.clip(flatten(frame), 0, 1))
        light[self.on_chips] = self.mapping.to_pixels(self.mapping.to_channels(light))[self.on_chips]
        colors: Frame = np.vstack([over_unlit(encoded(light), _UNLIT), np.zeros(3, np.float32)])
        return colors[self._cells]

    @cached_property
    def _cells(self) -> Indices:
        """Shape (rows, columns): the pixel that each cell shows, or -1. A matrix has one cell to each LED."""
        shapes = Shapes(self.pixels)
        scale = min(1 if shapes.is_grid else _CELLS_TO_A_KEY, MAX_SIDE / shapes.extent.max())
        counts = np.maximum(1, np.rint(shapes.extent * scale)).astype(int)
        x, y = ((np.arange(count) + 0.5) * length / count for count, length in zip(counts, shapes.extent, strict=True))
        cells, nearest = np.full((len(y), len(x)), -1), np.full((len(y), len(x)), np.inf)
        reach = shapes.led_size / 2 + 0.49 / scale
        areas = [(cap.low, cap.high, pixel) for cap in shapes.caps for pixel in cap.members]
        areas += [(shapes.centre[led] - reach, shapes.centre[led] + reach, led) for led in shapes.leds]
        for low, high, pixel in areas:
            across, down = slice(*x.searchsorted([low[0], high[0]])), slice(*y.searchsorted([low[1], high[1]]))
            distance = np.hypot(x[across] - shapes.centre[pixel, 0], y[down, None] - shapes.centre[pixel, 1])
            cells[down, across][distance < nearest[down, across]] = pixel
            nearest[down, across] = np.minimum(nearest[down, across], distance)
        return cells


class ThumbnailJob(NamedTuple):
    kind: str
    """A key of `_HANDLERS`."""
    name: str
    layout: bytes
    """A pickled `PicklableLayout`."""
    root: Path
    params: dict[str, object] | None = None
    """An effect's settings."""


def _effect(job: ThumbnailJob, board: PicklableLayout, catalog: Catalog) -> bytes:
    context = SourceContext(board.pixels)
    effect = catalog.get(job.name)
    params = Finder(catalog, job.root, skip_missing_files=True).params(effect, job.params or {}, job.root)
    return _encode_webp(run_effect(effect, context, params), context, board.picture, _START_S)


def _show(job: ThumbnailJob, board: PicklableLayout, catalog: Catalog) -> bytes:
    from ledfx.sources.opening.tunable import Tunable

    context = SourceContext(board.pixels)
    source = Tunable(job.name, context, catalog, root=job.root, polls=False, skip_missing_files=True)
    return _encode_webp(source, context, board.picture, _START_S if (source.duration or 0) > 5 else 0)


def _media(job: ThumbnailJob, board: PicklableLayout, catalog: Catalog) -> bytes:
    """Drawn at its own size and not on the board, where a photograph could not be recognised."""
    from ledfx.sources.media import open_media

    columns, rows = PICTURE_SIZE
    context = SourceContext(Pixels.at((x, y) for y in range(rows) for x in range(columns)), fit="contain")
    source = open_media(job.root / job.name, context)
    return _encode_webp(source, context, lambda frame: flatten(frame).reshape(rows, columns, 3), 0, lossless=False)


def _encode_webp(
    source: Source, context: SourceContext, picture: Callable[[Frame], Frame], start_s: float, lossless: bool = True
) -> bytes:
    """Record a looping WebP, with made-up key presses, fed values and pictures for the effects that react to them."""
    from PIL import Image

    live, rng, pictures = context.live, np.random.default_rng(1), []
    live.realtime = live.last_frame = True  # so a frame is waited for, but not for ever
    use_samples(context)
    with closing(source):
        for number in range(FRAMES):
            live.now = t = start_s + number / FPS
            live.feed(55 - 35 * np.cos(2 * np.pi * number / FRAMES))
            if number % 3 == 0:
                live.press([int(rng.integers(len(context.pixels)))], t)
            live.hold({f"#{press.pixels[0]}": press.pixels for press in live.presses if t - press.time < 1})
            shown = picture(source.frame(t))
            pictures.append(Image.fromarray(to_bytes(shown.reshape(-1, 3)).reshape(shown.shape)))
    file = io.BytesIO()
    pictures[0].save(file, "WEBP", save_all=True, append_images=pictures[1:], duration=1000 // FPS, lossless=lossless)
    return file.getvalue()


def _suitability(job: ThumbnailJob, board: PicklableLayout, catalog: Catalog) -> bytes:
    from ledfx.sources.effect.suitability import suitability

    return f"{suitability(catalog.get(job.name), board.pixels):.2f}".encode()


_HANDLERS = {"effect": _effect, "show": _show, "media": _media, "suitability": _suitability}


def _serve_jobs() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # an effect may print
    log.addHandler(logging.NullHandler())
    catalog, unpickled = Catalog(map(Path, sys.argv[1:])), lru_cache(maxsize=1)(pickle.loads)
    while True:
        job = pickle.load(sys.stdin.buffer)
        if job.kind != "suitability":  # which is only asked of our own effects
            catalog.forget()
        try:
            is_result, data = True, _HANDLERS[job.kind](job, unpickled(job.layout), catalog)
        except InputError as error:
            is_result, data = False, pickle.dumps(error)
        replies.write(REPLY_HEADER.pack(is_result, len(data)) + data)
        replies.flush()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, BrokenPipeError, EOFError):
        _serve_jobs()
