"""The blocks of a GIF. Section numbers are those of the GIF89a specification."""

import struct
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import BinaryIO

from ledfx.sources.media.parts import Animation, Disposal, Part, read_at

_EXTENSION, _IMAGE, _TRAILER = b"!", b",", b";"
_GRAPHIC_CONTROL, _APPLICATION, _PLAIN_TEXT = 0xF9, 0xFF, 0x01
_LOOPING = (b"NETSCAPE2.0", b"ANIMEXTS1.0")
_NO_CONTROL = bytes(4)
_DISPOSALS: dict[int, Disposal] = {2: "clear", 3: "restore", 4: "restore"}  # some old encoders wrote 4 for 3


def read_gif(file: BinaryIO) -> Animation:
    width, height, flags = struct.unpack("<HHB", read_at(file, 6, 5))  # section 18
    palette = read_at(file, 13, 3 << (flags & 7) + 1 if flags & 0x80 else 0)

    def parts() -> Iterator[Part]:
        control = _NO_CONTROL
        for introducer, start, end in _blocks(file, 13 + len(palette)):
            if introducer == _IMAGE:
                left, top, *size = struct.unpack("<4H", read_at(file, start, 8))  # section 20
                mode, delay_cs = struct.unpack("<BHx", control)  # section 23
                if not all(animation.size):
                    animation.size = left + size[0], top + size[1]
                screen = struct.pack("<6sHHBxx", b"GIF89a", *size, flags)
                extract = partial(_extract, file, screen, palette, control, start, end)
                disposal = _DISPOSALS.get(mode >> 2 & 7, "keep")
                yield Part(left, top, size[0], size[1], Fraction(delay_cs, 100), disposal, bool(mode & 1), extract)
                control = _NO_CONTROL
                continue
            body = read_at(file, start, min(end - start, 13))
            if body[0] == _GRAPHIC_CONTROL and body[1] >= 4:
                control = body[2:6]
            elif body[0] == _PLAIN_TEXT:
                control = _NO_CONTROL
            elif body[0] == _APPLICATION and body[2:] in _LOOPING:
                animation.declared = True

    animation = Animation((width, height), parts(), declared=False)
    return animation


def _blocks(file: BinaryIO, offset: int) -> Iterator[tuple[bytes, int, int]]:
    """The introducer of each extension and image, and where the rest of it starts and ends."""
    while True:
        file.seek(offset)
        introducer = file.read(1)
        start = offset = offset + 1
        if introducer in (_TRAILER, b""):
            return
        if introducer == _EXTENSION:
            offset = _end_of_data(file, start + 1)
        elif introducer == _IMAGE:
            flags = read_at(file, start + 8, 1)[0]
            offset = _end_of_data(file, start + 10 + (3 << (flags & 7) + 1 if flags & 0x80 else 0))
        elif introducer == b"\0" and any(file.read(8)):
            continue  # a stray terminator, which some encoders leave between blocks
        else:
            raise ValueError(f"no GIF block at byte {start - 1}")
        yield introducer, start, offset


def _end_of_data(file: BinaryIO, offset: int) -> int:
    """Skip a chain of sub-blocks, each of which starts with its length (section 15)."""
    while True:
        window = read_at(file, offset, 1) + file.read(8191)
        index = 0
        while index < len(window):
            if not window[index]:
                return offset + index + 1
            index += window[index] + 1
        offset += index


def _extract(file: BinaryIO, screen: bytes, palette: bytes, control: bytes, start: int, end: int) -> bytes:
    transparency = _EXTENSION + bytes([_GRAPHIC_CONTROL, 4, control[0] & 1, 0, 0, control[3], 0])
    at_origin = _IMAGE + bytes(4) + read_at(file, start + 4, end - start - 4)
    return screen + palette + transparency + at_origin + _TRAILER
