"""Painted frames as a PNG or a GIF with one pixel to each LED, and any picture as such frames."""

import io
import struct
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from ledfx.errors import InputError, at, check_limit
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.parsing.tables import doc
from ledfx.service.library.key_names import PaintedColors, colors_of_frame
from ledfx.sources.media import open_media
from ledfx.sources.media.formats import identify

MAX_FRAMES = 64
DEFAULT_FRAME_S = 0.2

_GIF_COLORS = 255  # and one more entry for what is clear
_LOOP_FOR_EVER = b"\x21\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00"
_CLEAR_AFTERWARDS = 2


class PaintedFrame(Struct, frozen=True):
    """One frame of a painting."""

    colors: Annotated[PaintedColors, doc("`#rrggbb` for each pixel, or null where it is clear")]
    duration_s: Annotated[float | None, doc("null for a still")] = None

    @property
    def shown_s(self) -> float:
        return self.duration_s or DEFAULT_FRAME_S


def encode_picture(frames: Sequence[PaintedFrame], pixels: Pixels, suffix: str) -> bytes:
    if suffix not in (".png", ".gif"):
        raise InputError("the name of a painting ends in .toml, .png or .gif")
    if pixels.grid_step is None:
        raise InputError("this board is no matrix, so a picture would not fit it; save it as a show, a .toml")
    if suffix == ".gif":
        return _gif(frames, pixels)
    if len(frames) > 1:
        raise InputError("a PNG holds one frame; save it as a .gif")
    rgba = b"".join(bytes.fromhex(f"{color[1:]}ff") if color else bytes(4) for color in frames[0].colors)
    file = io.BytesIO()
    Image.fromarray(_raster(np.frombuffer(rgba, np.uint8).reshape(-1, 4), pixels)).save(file, "PNG")
    return file.getvalue()


def _gif(frames: Sequence[PaintedFrame], pixels: Pixels) -> bytes:
    """Frame by frame, as Pillow's own writer would join frames that are alike."""
    chunks = [b"GIF89a", struct.pack("<2H3B", pixels.columns, pixels.rows, 0x70, 0, 0), _LOOP_FOR_EVER]
    for number, frame in enumerate(frames, 1):
        entries = {color: entry for entry, color in enumerate(dict.fromkeys([None, *frame.colors]))}
        if (count := len(entries) - 1) > _GIF_COLORS:
            raise InputError(f"frame {number} has {count} colours, and a GIF holds {_GIF_COLORS}; save it as a show")
        image = Image.fromarray(_raster(np.array([entries[color] for color in frame.colors], np.uint8), pixels))
        image.putpalette(b"".join(bytes.fromhex(color[1:]) if color else bytes(3) for color in entries))
        delay_ms = 10 * round(100 * frame.shown_s)
        chunks += GifImagePlugin.getdata(
            image, duration=delay_ms, disposal=_CLEAR_AFTERWARDS, transparency=0, include_color_table=True
        )
    return b"".join([*chunks, b";"])


def _raster(values: NDArray[np.uint8], pixels: Pixels) -> NDArray[np.uint8]:
    raster = np.zeros((pixels.rows, pixels.columns, *values.shape[1:]), np.uint8)
    raster[pixels.row, pixels.column] = values
    return raster


def read_picture(path: Path, pixels: Pixels) -> tuple[list[PaintedFrame], bool]:
    """The frames as the board shows them, and whether they are all that the file holds."""
    frames: list[PaintedFrame] = []
    is_crisp, t = True, 0.0
    with closing(open_media(path, SourceContext(pixels))) as media, at(path.name):
        length_s = media.duration
        while not frames or t < (length_s or 0) - 1e-4:
            check_limit(len(frames) + 1, MAX_FRAMES, "frames")
            frame, until = media.frame(t), media.next_change(t)
            is_crisp &= bool(np.isin(frame[:, 3:], (0, 1)).all())
            frames.append(PaintedFrame(colors_of_frame(frame), round(until - t, 3) if length_s else None))
            t = until
    return frames, is_crisp and _is_pixel_for_pixel(path, frames, pixels)


def _is_pixel_for_pixel(path: Path, frames: Sequence[PaintedFrame], pixels: Pixels) -> bool:
    if pixels.grid_step is None or identify(path) not in ("PNG", "GIF"):
        return False
    try:
        if len(pixels) < pixels.columns * pixels.rows:  # the picture may have something where the board has holes
            return encode_picture(frames, pixels, path.suffix.lower()) == path.read_bytes()
        with Image.open(path) as image:
            return image.size == (pixels.columns, pixels.rows)
    except (InputError, OSError, Image.DecompressionBombError):
        return False
