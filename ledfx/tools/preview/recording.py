"""Saving what was played: pictures as an animation, or the framebuffer as an array."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, count, islice
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from ledfx.errors import InputError, at, choose, log
from ledfx.model.frames import Frame, to_bytes
from ledfx.parsing.files import write_atomically

if TYPE_CHECKING:
    from PIL.Image import Image


@dataclass(frozen=True)
class _Format:
    ticks_a_second: int
    min_ticks: int
    max_ticks: int


_FORMATS = {
    ".gif": _Format(100, 2, 0xFFFF),  # viewers show a frame of one tick for ten
    ".webp": _Format(1000, 1, 0xFFFFFF),
    ".png": _Format(1000, 1, 0xFFFF),
}
_BROWSER_MAX_FPS = 90  # browsers show a frame of 10 ms or less for 100 ms


def save_animation(path: Path, images: Iterable["Image"], fps: float) -> None:
    """Write RGB images of one size as a looping .gif, .webp or .png, one at a time. A single image gives a still."""
    from ledfx.tools.preview import containers, gif

    with at(path):
        suffix = choose("picture format", path.suffix, _FORMATS)
    with write_atomically(path) as file:
        rest = iter(images)
        first = list(islice(rest, 2))
        if not first:
            raise InputError(f"{path}: there is no frame to save")
        if len(first) == 1 and suffix != ".gif":
            first[0].save(file, suffix[1:], lossless=True)
            return
        with at(path):
            ticks_a_frame = _ticks_a_frame(suffix, fps) if len(first) > 1 else 0
        writers: dict[str, Callable[[BinaryIO, Iterable[containers.Patch]], None]] = {
            ".gif": gif.write_gif,
            ".webp": containers.write_webp,
            ".png": containers.write_apng,
        }
        writers[suffix](file, containers.patches(chain(first, rest), _delays(ticks_a_frame)))


def _ticks_a_frame(suffix: str, fps: float) -> float:
    limits = _FORMATS[suffix]
    slowest, fastest = limits.ticks_a_second / limits.max_ticks, limits.ticks_a_second / limits.min_ticks
    if not slowest <= fps <= fastest:
        advice = "lower --fps" if fps > fastest else "raise --fps"
        other = ", or save a .webp" if suffix == ".gif" and fps > fastest else ""
        raise InputError(
            f"a {suffix} carries {slowest:.3g} to {fastest:g} frames a second, not {fps:g}; {advice}{other}"
        )
    if fps > _BROWSER_MAX_FPS:
        log.warning("browsers slow down an animation of more than %d frames a second", _BROWSER_MAX_FPS)
    return limits.ticks_a_second / fps


def _delays(ticks_a_frame: float) -> Iterator[int]:
    """Whole delays whose running sum never strays by more than half a tick."""
    for number in count():
        yield round((number + 1) * ticks_a_frame) - round(number * ticks_a_frame)


def save_frames(path: Path, frames: Iterable[Frame], pixel_count: int) -> None:
    """Write a .npy file of uint8 sRGB, frames × pixels × 3, one frame at a time."""
    with write_atomically(path) as file:
        _write_npy_header(file, 0, pixel_count)
        frame_count = 0
        for frame in frames:
            file.write(to_bytes(frame).reshape(pixel_count, 3).tobytes())
            frame_count += 1
        file.seek(0)
        _write_npy_header(file, frame_count, pixel_count)


def _write_npy_header(file: BinaryIO, frame_count: int, pixel_count: int) -> None:
    # numpy pads the header so that the first axis can grow in place.
    header = {"descr": "|u1", "fortran_order": False, "shape": (frame_count, pixel_count, 3)}
    np.lib.format.write_array_header_1_0(file, header)
