"""What the three animation formats come down to: rectangles drawn on a canvas, one after another.

The containers are read here and not by Pillow, which cannot tell delays without decoding, skip ahead, or
play what comes before a cut, and which disposes and blends otherwise than browsers do.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import BinaryIO, Literal, TypeAlias

from ledfx.errors import InputError

Disposal: TypeAlias = Literal["keep", "clear", "restore"]
Box: TypeAlias = tuple[int, int, int, int]
"""Left, top, right and bottom."""


@dataclass(frozen=True, slots=True)
class Part:
    left: int
    top: int
    width: int
    height: int
    delay_s: Fraction
    disposal: Disposal
    """What becomes of the rectangle before the next part is drawn."""
    blends: bool
    """Whether what lies beneath can show through."""
    extract: Callable[[], bytes]
    """Reads the part as a still image file of the animation's own format."""

    @property
    def box(self) -> Box:
        return self.left, self.top, self.left + self.width, self.top + self.height

    def encloses(self, other: "Part") -> bool:
        left, top, right, bottom = other.box
        return (
            self.left <= left < right <= self.left + self.width and self.top <= top < bottom <= self.top + self.height
        )


@dataclass
class Animation:
    size: tuple[int, int]
    parts: Iterator[Part]
    """Read from the file as they are asked for, without their pixels."""
    exif: bytes = b""
    declared: bool = True
    """Whether the file says that it moves. A GIF of several images may be one picture in tiles."""


def read_at(file: BinaryIO, offset: int, length: int) -> bytes:
    if offset + length > file.seek(0, 2):
        raise InputError("the file is cut short; copy or export it again")
    file.seek(offset)
    return file.read(length)
