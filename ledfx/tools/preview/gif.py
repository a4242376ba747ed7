"""GIF, a frame at a time.

Each frame has a palette of its own, spent only on the dots that change. The others are left transparent, so what is
still cannot flicker and costs next to nothing.
"""

import struct
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from ledfx.tools.preview.containers import Patch

_CLEAR = 0  # the palette's first entry
_COLORS = 255
_LOOP_FOR_EVER = b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"
_UNSEEN_ERROR = 3  # of 255
_PALETTE_SAMPLES = 12_000


def write_gif(file: BinaryIO, frames: Iterable[Patch]) -> None:
    """Write the patches as an animation. Their delays are in hundredths of a second."""
    for number, (image, left, top, delay) in enumerate(frames):
        wanted = np.asarray(image, np.int16)
        if not number:
            file.write(b"GIF89a" + struct.pack("<2H3B", *image.size, 0x70, 0, 0) + (_LOOP_FOR_EVER if delay else b""))
            before, shown = np.full((2, *wanted.shape), -1000, np.int16)
        area = np.s_[top : top + image.height, left : left + image.width]
        error = _distance(shown[area], wanted)
        stale = np.flatnonzero((error > _UNSEEN_ERROR) & (_distance(before[area], wanted) > 0))
        before[area] = wanted

        indices = np.full(error.size, _CLEAR, np.uint8)
        palette = np.zeros((256, 3), np.uint8)
        if len(stale):
            colors = wanted.reshape(-1, 3).take(stale, axis=0)
            chosen = _quantize(colors.astype(np.uint8), palette)
            better = _distance(palette.take(chosen, axis=0), colors) < error.ravel()[stale]
            indices[stale[better]] = chosen[better]
            drawn = indices.reshape(error.shape)
            np.copyto(shown[area], palette.take(drawn, axis=0), where=(drawn != _CLEAR)[..., None])

        frame = Image.frombytes("P", image.size, indices.tobytes())
        frame.putpalette(palette[: int(indices.max()) + 1].tobytes())
        options = {"transparency": _CLEAR} if number else {}
        chunks = GifImagePlugin.getdata(
            frame, (left, top), duration=10 * delay, disposal=1, include_color_table=True, **options
        )
        file.writelines(chunks)
        chunks.clear()  # Pillow keeps this list in a reference cycle
    file.write(b";")


def _quantize(colors: NDArray[np.uint8], palette: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Fill in a palette for colours of shape (n, 3), and give each one's place in it."""
    # Choosing among distinct colours keeps a small bright legend from being outvoted by a large dark case.
    coarse = (colors >> 2).astype(np.int32)
    cell = coarse[:, 0] << 12 | coarse[:, 1] << 6 | coarse[:, 2]
    population = np.bincount(cell)
    used = np.flatnonzero(population)
    mean = np.stack([np.bincount(cell, channel)[used] for channel in colors.T], axis=1) / population[used, None]
    weight = np.sqrt(population[used])
    centres, group = _cluster(mean.astype(np.float32), weight)
    palette[1 : len(centres) + 1] = np.rint(centres)
    place = np.zeros(len(population), np.uint8)
    place[used] = group + 1
    return place.take(cell)


def _cluster(colors: NDArray[np.float32], weight: NDArray[np.float64]) -> tuple[NDArray[np.float32], NDArray[np.intp]]:
    """Up to 255 colours that stand for all, by k-means from a median cut, and the one that stands for each."""
    if len(colors) <= _COLORS:
        return colors, np.arange(len(colors))
    spaced = np.searchsorted(weight.cumsum(), np.linspace(0, weight.sum(), _PALETTE_SAMPLES, endpoint=False))
    sample = Image.fromarray(colors[None, spaced].astype(np.uint8))
    centres = np.array(sample.quantize(_COLORS).getpalette(), np.float32).reshape(-1, 3)[:_COLORS]
    for _ in range(2):
        group = _nearest(colors, centres)
        total = np.bincount(group, weight, len(centres))[:, None]
        sums = np.stack([np.bincount(group, channel * weight, len(centres)) for channel in colors.T], axis=1)
        np.divide(sums, total, out=centres, where=total > 0)
    return centres, group


def _nearest(colors: NDArray[np.float32], centres: NDArray[np.float32]) -> NDArray[np.intp]:
    half_square = (centres**2).sum(axis=1) / 2
    blocks = np.array_split(colors, len(colors) // 256 + 1)  # small enough to stay in the cache
    return np.concatenate([(half_square - block @ centres.T).argmin(axis=1) for block in blocks])


def _distance(one: NDArray[np.integer], other: NDArray[np.int16]) -> NDArray[np.int16]:
    """The largest difference in any channel."""
    apart = np.abs(one - other)
    distance: NDArray[np.int16] = np.maximum(np.maximum(apart[..., 0], apart[..., 1]), apart[..., 2])
    return distance
