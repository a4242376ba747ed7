"""How a message is set on a board, and where it is at each moment."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ledfx import Color, Frame, Palette, Pixels, with_alpha
from ledfx.sources.text.glyphs import Ink
from ledfx.sources.text.scripts import legible_rows
from ledfx.sources.text.typesetting import is_surely_wider, typeset_in_color

from ._lettering import cells_at, is_flat, page_of, sample

PAUSE_S = 0.8  # before it sets off, so that the first letters can be read


@dataclass(frozen=True, eq=False)
class Message:
    ink: Ink
    columns: int
    """Of the board, along the way that the message moves."""
    scrolls: bool

    @property
    def width(self) -> int:
        return int(self.ink.shape[1])

    @property
    def steps_hz(self) -> float:
        return min(30, max(6, 1.25 * len(self.ink)))

    def travelled(self, steps: int) -> int:
        """How far it has moved from where it set off. It is negative while the message comes in again."""
        return (steps + self.columns) % (self.width + self.columns) - self.columns

    def passes_s(self, passes: int) -> float:
        """Until its last letter has left for that many times."""
        return PAUSE_S + (passes * (self.width + self.columns) - self.columns) / self.steps_hz


def set_message(pixels: Pixels, text: str, font: Path | None, size: int, scroll: str) -> Message:
    page = page_of(pixels)
    rows, columns = (5, page.rows) if page.columns == 1 else (page.rows, page.columns)
    scrolls = scroll == "always" or (scroll == "auto" and is_flat(pixels))
    if scroll == "auto" and font is None and is_surely_wider(text, columns):
        scrolls = True  # which spares a show of a thousand texts half of its typesetting
    if size or not scrolls:
        ink = typeset_in_color(text, min(size or rows, rows), None if size else columns, font)
        scrolls = scrolls or (scroll == "auto" and ink.shape[1] > columns)
    if scrolls and not size:
        line_rows = max(12, legible_rows(text), columns * 5 // 8)  # a few letters at a time
        ink = typeset_in_color(text, min(rows, (len(text.splitlines()) or 1) * line_rows), None, font)
    return Message(ink, columns, scrolls)


def steps_at(t: float, set_off_s: float, steps_hz: float) -> tuple[int, float]:
    """The steps taken by `t`, and the seconds until the next."""
    steps = math.floor(max(0, t - set_off_s) * steps_hz + 1e-6)
    return steps, set_off_s + (steps + 1) / steps_hz - t


def draw(message: Message, pixels: Pixels, steps: int, direction: str, color: Color, palette: Palette | None) -> Frame:
    spare, travelled = message.columns - message.width, message.travelled(steps)
    if message.scrolls:
        left = -travelled if direction == "left" else spare + travelled
    else:
        left = max(0, (page_of(pixels).columns - message.width) // 2)
    frame = with_alpha(palette(pixels.along("right")) if palette else color, sample(message.ink, pixels, left))
    if message.ink.dtype != bool and not is_flat(pixels):
        cells = cells_at(message.ink, pixels, left)
        emoji = cells > 1
        frame[emoji, :3] = (cells[emoji, None] >> np.array([16, 8, 0], np.uint32) & 255) / 255
    return frame
