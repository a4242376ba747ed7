"""A picture of the lit board."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops, ImageFilter

from ledfx.errors import InputError
from ledfx.model.frames import Frame, Indices, Light, Values
from ledfx.model.pixels import Pixels
from ledfx.tools.preview.artwork import Artwork
from ledfx.tools.preview.shapes import Shapes, encoded, over_unlit

MIN_SIDE, MAX_SIDE = 16, 4096
_DEFAULT_ROOM = (1200, 800)
_LENS_GREY = 0.12
_LEGEND_WHITENESS = 0.22  # keeps unlit and pure blue legends readable
_STEEL = np.array([0.96, 1.0, 1.16], np.float32)  # the tint of everything unlit


class BoardPicture:
    """Draws one board again and again. Without a `width`, the picture takes a size that suits it and fits `room`."""

    def __init__(self, pixels: Pixels, width: int | None = None, room: tuple[int, int] | None = None) -> None:
        shapes = Shapes(pixels)
        border = max(0.7 if shapes.caps else 1.1, 0.025 * float(shapes.extent.max()))
        self.size, scale = _fit(shapes, border, width, room or _DEFAULT_ROOM)
        art = Artwork(shapes, self.size, scale, border)
        self._board = Image.fromarray(_bytes(art.grey[..., None] * _STEEL))
        self._core = Image.fromarray(_bytes(art.core))
        self._spill = Image.fromarray(_bytes(art.spill)).convert("RGB")
        self._owner, self._drawn_as, self._overlaps = art.owner, art.drawn_as, art.overlaps
        self._shared_dots, self._shared = np.unique(art.overlaps.dots, return_inverse=True)
        self._whiteness = np.full((len(pixels), 1), _LEGEND_WHITENESS, np.float32)
        self._whiteness[art.leds] = 0
        self._glow = _Glow(art, max(scale, 2 if shapes.is_grid else 7), 0.13 if shapes.caps else 0.3)

    def draw(self, light: Light) -> Image.Image:
        """The board giving this light, as an RGB image."""
        light = _summed(self._drawn_as, light, len(light))
        colors = encoded(light)
        image = ImageChops.add(self._board, ImageChops.multiply(self._glow.draw(colors), self._spill))
        dots = _lens_colors(colors, self._whiteness).take(self._owner)
        if len(self._shared_dots):
            added = light[self._overlaps.pixels] * self._overlaps.cover[:, None]
            shared = light[self._owner.flat[self._shared_dots]] + _summed(self._shared, added, len(self._shared_dots))
            dots.flat[self._shared_dots] = _lens_colors(encoded(shared), 0.0)
        image.paste(Image.frombytes("RGB", self.size, dots.data, "raw", "RGBX"), self._core)
        return image


def _summed(places: Indices, light: Light, count: int) -> Light:
    """The light at each of `count` places, from light that falls on these."""
    return np.stack([np.bincount(places, channel, count) for channel in light.T], axis=1, dtype=light.dtype)


def _lens_colors(colors: Frame, whiteness: Values | float) -> NDArray[np.uint32]:
    """Each as four bytes, RGBX."""
    table = np.zeros((len(colors), 4), np.uint8)
    cores = over_unlit(colors, _LENS_GREY)
    table[:, :3] = _bytes(cores + (1 - cores) * whiteness)
    return table.view(np.uint32).ravel()


class _Glow:
    """The light that spreads around the pixels. It is smooth, so it is worked out on a coarse raster."""

    def __init__(self, art: Artwork, unit_dots: float, spread_units: float) -> None:
        step = max(4, round(unit_dots / 12))
        height, width = art.owner.shape
        self._size, self._box = (width, height), (0, 0, width / step, height / step)
        self._rows, self._columns = -(-height // step), -(-width // step)
        y, x = np.nonzero(art.emission)
        count = art.owner.max() + 1
        pairs, pair = np.unique((y // step * self._columns + x // step) * count + art.owner[y, x], return_inverse=True)
        self._cell, self._pixel = np.divmod(pairs, count)
        self._weight = np.bincount(pair, art.emission[y, x]) / step**2
        self._near = ImageFilter.GaussianBlur(spread_units * unit_dots / step)
        self._far = ImageFilter.GaussianBlur(max(3 * spread_units * unit_dots, 8) / step)

    def draw(self, colors: Frame) -> Image.Image:
        cells = self._rows * self._columns
        planes = [np.bincount(self._cell, channel[self._pixel] * self._weight, cells) for channel in colors.T]
        source = Image.fromarray(
            _bytes(np.stack(planes, axis=1, dtype=np.float32).reshape(self._rows, self._columns, 3))
        )
        glow = Image.blend(source.filter(self._near), source.filter(self._far), 0.3)
        return glow.resize(self._size, Image.Resampling.BILINEAR, self._box)


def _fit(shapes: Shapes, border: float, width: int | None, room: tuple[int, int]) -> tuple[tuple[int, int], float]:
    """The picture's size, and its dots to a unit."""
    whole = shapes.extent + 2 * border
    if width is None:
        scale = min(64.0, float((room / whole).min()))
    elif MIN_SIDE <= width <= MAX_SIDE:
        scale = float(((width, MAX_SIDE) / whole).min())
    else:
        raise InputError(f"a picture's width must be from {MIN_SIDE} to {MAX_SIDE}, not {width}")
    if shapes.is_grid and scale > 2:
        scale = float(int(scale))  # a fraction would give moiré
    across, down = np.clip(np.rint(whole * scale), MIN_SIDE, MAX_SIDE).astype(int).tolist()
    return (width or across, down), scale


def _bytes(values: Values) -> NDArray[np.uint8]:
    return (np.clip(values, 0, 1) * 255 + 0.5).astype(np.uint8)
