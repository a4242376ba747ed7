"""Animated PNG and WebP, a frame at a time. Pillow compresses each frame; its own writers would hold them all."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import count
from typing import BinaryIO, NamedTuple

from PIL import Image, ImageChops

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RIFF_MAX_BYTES = 2**32 - 10


class Patch(NamedTuple):
    """The part of a frame that changed, and how many ticks the frame lasts. The first patch is the whole picture."""

    image: Image.Image
    left: int
    top: int
    delay: int


def patches(images: Iterable[Image.Image], delays: Iterable[int]) -> Iterator[Patch]:
    before = None
    for image, delay in zip(images, delays, strict=False):
        changed = (0, 0, *image.size) if before is None else ImageChops.difference(image, before).getbbox()
        left, top, right, bottom = changed or (0, 0, 1, 1)
        left, top = left & ~1, top & ~1  # WebP stores half of each offset
        yield Patch(image.crop((left, top, right, bottom)), left, top, delay)
        before = image.copy()


def write_apng(file: BinaryIO, frames: Iterable[Patch]) -> None:
    """Write the patches as an animation. Their delays are in milliseconds."""
    sequence = count()
    frame_count = count_at = 0
    for image, left, top, delay in frames:
        still = BytesIO()
        image.save(still, "png")
        chunks = list(_png_chunks(still.getvalue()))
        if not frame_count:
            file.write(_PNG_SIGNATURE + _png_chunk(*chunks[0]))
            count_at = file.tell()
            file.write(_png_chunk(b"acTL", bytes(8)))
        file.write(_png_chunk(b"fcTL", struct.pack(">5I2H2x", next(sequence), *image.size, left, top, delay, 1000)))
        data = b"".join(body for kind, body in chunks if kind == b"IDAT")
        if frame_count:
            file.write(_png_chunk(b"fdAT", struct.pack(">I", next(sequence)) + data))
        else:
            file.write(_png_chunk(b"IDAT", data))
        frame_count += 1
    file.write(_png_chunk(b"IEND", b""))
    file.seek(count_at)
    file.write(_png_chunk(b"acTL", struct.pack(">I4x", frame_count)))


def _png_chunks(png: bytes) -> Iterator[tuple[bytes, bytes]]:
    start = len(_PNG_SIGNATURE)
    while start < len(png):
        length, kind = struct.unpack_from(">I4s", png, start)
        yield kind, png[start + 8 : start + 8 + length]
        start += length + 12


def _png_chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def write_webp(file: BinaryIO, frames: Iterable[Patch]) -> None:
    """Write the patches as an animation. Their delays are in milliseconds."""
    file.write(b"RIFF\0\0\0\0WEBP")
    for number, (image, left, top, delay) in enumerate(frames):
        size = _uint24(image.width - 1, image.height - 1)
        if not number:
            file.write(_riff_chunk(b"VP8X", b"\x02\0\0\0" + size))  # animated
            file.write(_riff_chunk(b"ANIM", b"\0\0\0\xff\0\0"))  # on black, for ever
        still = BytesIO()
        image.save(still, "webp", quality=90, method=2)
        place = _uint24(left // 2, top // 2) + size + _uint24(delay) + b"\x02"  # replaces what it covers
        file.write(_riff_chunk(b"ANMF", place + still.getvalue()[12:]))
        if file.tell() > _RIFF_MAX_BYTES:
            raise OSError("a .webp ends at 4 GB; save fewer frames")
    length = file.tell() - 8
    file.seek(4)
    file.write(struct.pack("<I", length))


def _riff_chunk(kind: bytes, body: bytes) -> bytes:
    return kind + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def _uint24(*values: int) -> bytes:
    return b"".join(value.to_bytes(3, "little") for value in values)
