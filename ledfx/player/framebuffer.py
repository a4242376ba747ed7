"""The picture that a program draws by hand, and the ways to name a place in it."""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ledfx.errors import InputError, shorten
from ledfx.model.color.color import Color, ColorLike
from ledfx.model.frames import Frame, as_colors, black, clipped, flatten
from ledfx.model.pixels import Pixels
from ledfx.model.source import Fit, SourceContext, Still

if TYPE_CHECKING:
    from PIL.Image import Image

    from ledfx.sources.adjustments import Adjustments
    from ledfx.sources.media.framing import Projector

Where: TypeAlias = str | int | slice | Sequence[float] | list[str] | tuple[int | slice, int | slice]
"""A key or a tag, or a list of them; a pixel's number, or a slice of them; a position `x, y`; or slices of both."""


class NoSuchPixel(InputError, IndexError):
    """Also an IndexError, so that a display can be iterated like a list."""


class Framebuffer:
    """What `Display` draws on. Any thread may call any method, and a snapshot never holds half of a change."""

    def __init__(self, pixels: Pixels) -> None:
        self._pixels = pixels
        self.frame = black(len(pixels))
        self._lock = threading.RLock()

    def snapshot(self) -> Frame:
        with self._lock:
            frame = clipped(self.frame)
        if frame is None:
            raise InputError("the framebuffer holds NaN or infinity")
        return frame

    def assign(self, colors: ArrayLike) -> None:
        if np.shape(colors) != self.frame.shape:
            raise InputError(f"a frame of shape {np.shape(colors)}: expected {self.frame.shape}")
        with self._lock:
            self.frame[:] = as_colors(colors)

    def fill(self, color: ColorLike) -> None:
        with self._lock:
            self.frame[:] = Color(color)

    def paint(self, where: Where, colors: ColorLike | Sequence[ColorLike]) -> None:
        """One colour for all those pixels, or one for each."""
        found = self.find(where)
        values = _colors_for(len(found), colors)
        with self._lock:
            self.frame[found] = values

    def read(self, where: Where) -> Color:
        if not (found := self.find(where)):
            raise NoSuchPixel(f"{shorten(where)} names no pixel")
        with self._lock:
            return Color(self.frame[found[0]].clip(0, 1).tolist())

    def draw_image(self, picture: "Image | ArrayLike", keys: Mapping[str, object]) -> None:
        fit = keys.get("fit")
        plain = len(keys) == 1 and isinstance(fit, str)
        colors = (_plain_drawer(self._pixels, fit) if plain else _drawer(self._pixels, keys))(picture)
        with self._lock:
            self.frame[:] = colors

    def find(self, where: Where) -> list[int]:
        numbers = range(len(self.frame))
        if isinstance(where, str):
            return self._pixels.board.find(where)
        if isinstance(where, slice):
            return list(_part(numbers, where, "pixel"))
        if isinstance(where, Integral):
            return list(_part(numbers, int(where), "pixel"))
        parts: list[Any] = list(where) if isinstance(where, list | tuple) else [None]
        if all(isinstance(part, str) for part in parts):
            return [number for name in parts for number in self.find(name)]
        if len(parts) == 2 and all(isinstance(part, Real) for part in parts):
            return [self._at_position(*parts)]
        if len(parts) == 2 and all(isinstance(part, Integral | slice) for part in parts):
            return self._in_cells(*parts)
        raise InputError(f"{shorten(where)} names no pixel; give a key, a tag, a number or [x, y]")

    def _at_position(self, x: float, y: float) -> int:
        offset = np.abs(self._pixels.position - (x, y))
        covering = np.flatnonzero((offset <= self._pixels.size / 2).all(axis=1))
        if not len(covering):
            raise NoSuchPixel(f"there is no pixel at x = {x}, y = {y}")
        return int(covering[np.hypot(*offset[covering].T).argmin()])

    def _in_cells(self, across: int | slice, down: int | slice) -> list[int]:
        """Row by row, in the direction of the slices."""
        pixels = self._pixels
        column_order = _order(pixels.columns, across, "column")[pixels.column]
        row_order = _order(pixels.rows, down, "row")[pixels.row]
        inside = np.flatnonzero((column_order >= 0) & (row_order >= 0))
        found: list[int] = inside[np.lexsort((column_order[inside], row_order[inside]))].tolist()
        return found


def _part(numbers: range, which: int | slice, what: str) -> range:
    if isinstance(which, slice):
        try:
            return numbers[which]
        except (TypeError, ValueError):
            raise InputError(f"{shorten(which)}: expected whole numbers, and a step other than 0") from None
    if not -len(numbers) <= which < len(numbers):
        raise NoSuchPixel(f"there is no {what} {which}; they are numbered from 0 to {len(numbers) - 1}")
    return range(numbers[which], numbers[which] + 1)


def _order(count: int, which: int | slice, what: str) -> "np.ndarray[Any, np.dtype[np.intp]]":
    """For each of `count` rows or columns: its place among the chosen ones, or -1."""
    chosen, order = _part(range(count), which, what), np.full(count, -1, np.intp)
    order[list(chosen)] = np.arange(len(chosen))
    return order


def _colors_for(count: int, given: Any) -> Frame | Color:
    try:
        return Color(given)
    except InputError:
        if not (isinstance(given, list | tuple | np.ndarray) and np.iterable(given)):
            raise
        # Numbers in a tuple, or too few or too many for the pixels, are one wrong colour, such as (255, 0, 0, 255).
        if all(isinstance(part, Real) for part in given) and (isinstance(given, tuple) or len(given) != count):
            raise
    if isinstance(given, np.ndarray) and given.ndim == 3:
        given = given.reshape(-1, given.shape[2])
    if len(given) != count:
        raise InputError(f"{len(given)} colours for {count} pixels; give one for each, or a single colour for all")
    return np.array([Color(color) for color in given], np.float32).reshape(count, 3)


def _drawer(pixels: Pixels, keys: Mapping[str, object]) -> Callable[[object], Frame]:
    """What turns a picture into the pixels' colours, as the keys fit, crop, place and tone it."""
    from ledfx.sources.adjustments import read_adjustments
    from ledfx.sources.media.rasters import raster_of
    from ledfx.sources.shows.adjusting import Levels, measure_levels, toned

    context, adjustments = read_adjustments(keys, SourceContext(pixels))
    if adjustments.sheet:
        raise InputError("sheet is for a file that plays; to draw one of its cells, give a crop")
    projector, tones = _projector(pixels, context.fit, context.focus, adjustments), adjustments.tones

    def draw(picture: object) -> Frame:
        frame = projector.project(raster_of(picture), 0)
        if tones:
            levels = measure_levels(Still(frame), None) if adjustments.auto_levels else Levels()
            frame = toned(Still(frame), adjustments, levels).frame(0)
        return flatten(frame)

    return draw


@lru_cache(maxsize=8)
def _plain_drawer(pixels: Pixels, fit: object) -> Callable[[object], Frame]:
    """Checking the keys takes longer than drawing a small picture."""
    return _drawer(pixels, {"fit": fit})


@lru_cache(maxsize=8)
def _projector(pixels: Pixels, fit: Fit, focus: tuple[float, float], adjustments: "Adjustments") -> "Projector":
    from ledfx.sources.media.framing import Projector

    return Projector(SourceContext(pixels, fit=fit, focus=focus), adjustments)
