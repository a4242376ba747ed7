"""The chunks of an animated PNG."""

import struct
import zlib
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import BinaryIO

from ledfx.sources.media.parts import Animation, Disposal, Part, read_at

_SIGNATURE_BYTES = 8
_DISPOSALS: dict[int, Disposal] = {1: "clear", 2: "restore"}


def read_apng(file: BinaryIO) -> Animation | None:
    """Read a PNG as an animation, or give None if it is not animated."""
    found = {}
    for name, start, length in _chunks(file):
        if name == b"IDAT":
            break
        if name in (b"IHDR", b"PLTE", b"tRNS", b"acTL", b"eXIf"):
            found[name] = read_at(file, start, length)
    if not any(found.get(b"acTL", b"")[:4]):
        return None
    header = found[b"IHDR"]
    colors = b"".join(_chunk(name, found[name]) for name in (b"PLTE", b"tRNS") if name in found)
    return Animation(struct.unpack_from(">II", header), _parts(file, header, colors), found.get(b"eXIf", b""))


def without_damaged_metadata(file: BinaryIO) -> bytes:
    """A still PNG with only the chunks that its picture needs, and those that say how to show it if they are sound."""
    kept = [read_at(file, 0, _SIGNATURE_BYTES)]
    for name, start, length in _chunks(file):
        whole = read_at(file, start - 8, length + 12)
        is_critical = name[:1].isupper()
        if is_critical or (name in (b"tRNS", b"iCCP", b"eXIf") and whole == _chunk(name, whole[8:-4])):
            kept.append(whole)
    return b"".join(kept)


def _parts(file: BinaryIO, header: bytes, colors: bytes) -> Iterator[Part]:
    control = None
    spans: list[tuple[int, int]] = []
    for name, start, length in _chunks(file):
        if name in (b"IDAT", b"fdAT"):
            sequence_bytes = 4 if name == b"fdAT" else 0
            spans.append((start + sequence_bytes, max(length - sequence_bytes, 0)))
        elif name in (b"fcTL", b"IEND"):
            if control:  # image data before the first fcTL is a fallback picture, not a frame
                width, height, left, top, ticks, rate, disposal, blend = struct.unpack(">4x4I2H2B", control)
                extract = partial(_extract, file, control[4:12] + header[8:], colors, spans)
                delay_s = Fraction(ticks, rate or 100)
                yield Part(left, top, width, height, delay_s, _DISPOSALS.get(disposal, "keep"), bool(blend), extract)
            control, spans = read_at(file, start, length), []


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, int, int]]:
    """The name of each chunk, and the start and length of its data."""
    offset, name = _SIGNATURE_BYTES, b""
    while name != b"IEND":
        length, name = struct.unpack(">I4s", read_at(file, offset, 8))
        if not name.isalpha():
            raise ValueError(f"no PNG chunk at byte {offset}")
        yield name, offset + 8, length
        offset += length + 12


def _chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def _extract(file: BinaryIO, header: bytes, colors: bytes, spans: list[tuple[int, int]]) -> bytes:
    data = b"".join(read_at(file, *span) for span in spans)
    signature = read_at(file, 0, _SIGNATURE_BYTES)
    return signature + _chunk(b"IHDR", header) + colors + _chunk(b"IDAT", data) + _chunk(b"IEND", b"")
