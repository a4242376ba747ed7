"""The chunks of an animated WebP."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import BinaryIO

from ledfx.errors import InputError
from ledfx.sources.media.formats import check_size
from ledfx.sources.media.parts import Animation, Disposal, Part, read_at

_ANIMATED, _HAS_EXIF, _HAS_ALPHA = 0x02, 0x08, 0x10  # flags of VP8X
_DISPOSE, _NO_BLEND = 0x01, 0x02  # flags of ANMF
_FRAME_HEADER_BYTES = 16


def read_webp(file: BinaryIO) -> Animation | None:
    """Read a WebP as an animation, or give None if it is not animated."""
    name, data = struct.unpack("4s4x10s", read_at(file, 12, 18))
    size = _canvas_size(name, data)
    check_size(*size)  # libwebp allocates the canvas as soon as Pillow opens the file
    if name != b"VP8X" or not data[0] & _ANIMATED:
        return None
    exif = b""
    if data[0] & _HAS_EXIF:
        with suppress(InputError):  # it comes last, so a file that is cut short has lost it
            exif = next((read_at(file, *span) for name, *span in _chunks(file) if name == b"EXIF"), b"")
    return Animation(size, _parts(file), exif)


def _canvas_size(name: bytes, data: bytes) -> tuple[int, int]:
    if name == b"VP8X":
        return _uint24(data, 4) + 1, _uint24(data, 7) + 1
    if name == b"VP8L":
        bits = int.from_bytes(data[1:5], "little")
        return (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
    width, height = struct.unpack_from("<HH", data, 6)
    return width & 0x3FFF, height & 0x3FFF


def _parts(file: BinaryIO) -> Iterator[Part]:
    for name, start, length in _chunks(file):
        if name == b"ANMF":
            read_at(file, start + length, 0)  # a frame that is cut short takes no time in the loop
            header = read_at(file, start, _FRAME_HEADER_BYTES)
            x, y, width, height, delay_ms = (_uint24(header, offset) for offset in range(0, 15, 3))
            extract = partial(_extract, file, header[6:12], start + len(header), max(length - len(header), 0))
            disposal: Disposal = "clear" if header[15] & _DISPOSE else "keep"
            blends = not header[15] & _NO_BLEND
            yield Part(2 * x, 2 * y, width + 1, height + 1, Fraction(delay_ms, 1000), disposal, blends, extract)


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, int, int]]:
    """The name of each chunk, and the start and length of its data."""
    offset, end = 12, 8 + int.from_bytes(read_at(file, 4, 4), "little")
    while offset < end:
        name, length = struct.unpack("<4sI", read_at(file, offset, 8))
        if not any(name):
            raise ValueError(f"no WebP chunk at byte {offset}")
        yield name, offset + 8, length
        offset += 8 + length + length % 2


def _uint24(data: bytes, offset: int) -> int:
    return int.from_bytes(data[offset : offset + 3], "little")


def _extract(file: BinaryIO, size: bytes, start: int, length: int) -> bytes:
    body = b"WEBPVP8X" + struct.pack("<II", 10, _HAS_ALPHA) + size + read_at(file, start, length) + bytes(length % 2)
    return b"RIFF" + struct.pack("<I", len(body)) + body
