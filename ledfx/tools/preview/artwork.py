"""The parts of a board's picture that never change: case, keycaps, lenses, and where light shows on them."""

from functools import cache
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ledfx.model.frames import Indices, Values
from ledfx.model.pixels import Points
from ledfx.tools.preview.legends import legends
from ledfx.tools.preview.shapes import Cap, Shapes

_ARROW_DEGREES = {"↑": 0, "←": 90, "↓": 180, "→": 270}  # Pillow's font has no arrows
_ARROW = [(0, -0.15), (0.125, 0), (0.035, 0), (0.035, 0.15), (-0.035, 0.15), (-0.035, 0), (-0.125, 0)]
_OVERSAMPLING = 3
_MIN_CAP_DOTS = 5


class Overlaps(NamedTuple):
    """The dots on which an LED's lens lies although another LED owns them, with that LED and how much it covers."""

    dots: Indices
    pixels: Indices
    cover: Values


class Artwork:
    """Maps of shape (height, width), for shapes drawn at `scale` dots a unit in the middle of the picture."""

    def __init__(self, shapes: Shapes, size: tuple[int, int], scale: float, border: float) -> None:
        self._shapes, self._scale = shapes, scale
        self._origin = np.floor((size - shapes.extent * scale) / 2)
        self._x, self._y = (np.arange(side, dtype=np.float32) + 0.5 for side in size)
        self.grey = np.full(size[::-1], 0.03, np.float32)
        """The unlit board."""
        self.owner = np.zeros(size[::-1], np.intp)
        """The pixel that lights each dot."""
        self.core = np.zeros_like(self.grey)
        """How much of the dot is that pixel's own colour: a lens or a legend."""
        self.emission = np.zeros_like(self.grey)
        """How much of that pixel's light the dot gives to the glow."""
        self.spill = np.zeros_like(self.grey)
        """How much of the glow shows on the dot."""
        self.drawn_as = np.arange(len(shapes.centre))
        """The pixel that is drawn for each. Of LEDs that fall on one another, one is drawn with the light of all."""
        self.overlaps = Overlaps(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
        self._draw_case(border * scale)
        caps = shapes.caps if scale >= _MIN_CAP_DOTS else []
        for cap in caps:
            self._draw_cap(cap)
        self.leds = shapes.leds if caps else np.arange(len(shapes.centre))
        """The pixels that are drawn as LEDs."""
        if len(self.leds):
            self._draw_leds()

    def _draw_case(self, border: float) -> None:
        low, high = self._origin, self._origin + self._shapes.extent * self._scale
        edge = _outside(self._x, self._y, low - 0.6 * border, high + 0.6 * border, 0.5 * border)
        case = _inside(edge)
        downward = self._y[:, None] / len(self._y)
        bevel = np.clip(1 + edge / 2, 0, 1) * (0.1 - 0.06 * downward)
        self.grey += case * ((0.06 if self._shapes.caps else 0.03) - 0.02 * downward + bevel)
        self.spill += (0.45 + 0.55 * case) * (0.8 if self._shapes.caps else 1)

    def _draw_cap(self, cap: Cap) -> None:
        low, high = self._origin + cap.low * self._scale, self._origin + cap.high * self._scale
        unit = min(self._scale, float((high - low).min()))
        (left, top), (right, bottom) = np.maximum(low - 0.1 * unit, 0).astype(int), (high + 0.1 * unit + 1).astype(int)
        area, x, y = np.s_[top:bottom, left:right], self._x[left:right], self._y[top:bottom]
        edge = _outside(x, y, low + 0.055 * unit, high - 0.055 * unit, 0.13 * unit)
        face_low, face_high = low + np.array([0.145, 0.11]) * unit, high - np.array([0.145, 0.2]) * unit
        face_edge = _outside(x, y, face_low, face_high, 0.1 * unit)
        skirt, face = _inside(edge), _inside(face_edge)
        downward = np.clip((y[:, None] - low[1]) / max(high[1] - low[1], 1), 0, 1)

        rim = np.clip(1 + face_edge / 1.5, 0, 1) * 0.07 * (1 - downward)
        self.grey[area] += skirt * (0.075 - 0.035 * downward - self.grey[area])
        self.grey[area] += face * (0.125 - 0.035 * downward + rim - self.grey[area])
        foot = np.exp(np.minimum(edge, 0) / max(0.05 * unit, 0.5))
        self.spill[area] += skirt * (0.13 + 0.3 * foot - self.spill[area])
        self.spill[area] += face * (0.1 + 2 * rim - self.spill[area])

        mine = (edge < 0.055 * unit + 0.5) | ((self.emission[area] == 0) & (edge < 0.13 * unit))
        nearest = self._shapes.nearest(cap, (x - self._origin[0]) / self._scale, (y - self._origin[1]) / self._scale)
        self.owner[area][mine] = nearest[mine]
        self.emission[area][mine] = 1
        if unit < 12 or not cap.key:  # with no legend, the whole face shines
            self.core[area] = np.maximum(self.core[area], face)
        else:
            middle = (face_low + face_high) / 2 - (left, top)
            legend = _legend(cap.key, (len(x), len(y)), middle, face_high[0] - face_low[0] - 0.08 * unit, unit)
            self.core[area] = self.core[area] * (1 - skirt) + legend * face

    def _draw_leds(self) -> None:
        shapes = self._shapes
        pitch = max(shapes.led_size * self._scale, 2 if shapes.is_grid else 7)
        centre = self._origin + shapes.centre[self.leds] * self._scale
        # Drawing one LED for each small square bounds the work by the picture's area.
        _, drawn, square = np.unique(np.floor(centre / (pitch / 4)) @ [1, 1j], return_index=True, return_inverse=True)
        self.drawn_as[self.leds] = self.leds[drawn][square]
        reach = np.arange(-int(pitch / 2) - 1, int(pitch / 2) + 2)
        x, y = (centre[drawn, axis, None].astype(np.intp) + reach for axis in (0, 1))
        x, y = x.clip(0, len(self._x) - 1)[:, None, :], y.clip(0, len(self._y) - 1)[:, :, None]
        distance = np.hypot(self._x[x] - centre[drawn, 0, None, None], self._y[y] - centre[drawn, 1, None, None])

        dots = y * len(self._x) + x
        nearest = np.full(self.grey.size, np.inf)
        np.minimum.at(nearest, dots.ravel(), distance.ravel())
        wins = (distance == nearest[dots]) & (distance < pitch / 2 + 0.5)
        radius = _lens_radius(pitch)
        hidden = ~wins & (distance < radius) & (not shapes.is_grid)
        self.overlaps = Overlaps(
            dots[hidden], self.leds[drawn][np.nonzero(hidden)[0]], _inside(distance[hidden] - radius)
        )
        dots, distance = dots[wins], distance[wins]
        self.owner.flat[dots] = self.leds[drawn][np.nonzero(wins)[0]]
        self.emission.flat[dots] = _inside(distance - pitch / 2)

        lens = _inside(distance - radius)
        halo = 0.42 * np.clip((pitch / 2 - distance) / max(pitch / 2 - radius, 1), 0, 1) ** 2
        dome = 1 - (0.22 if pitch > 9 else 0) * np.clip(2 * distance / radius - 1, 0, 1) ** 2
        self.core.flat[dots] = lens * dome + (1 - lens) * halo
        if not shapes.caps:
            # A crowd of LEDs would wash the board out with a glow that suits a lone one.
            self.spill *= 1 - 0.55 * min(len(shapes.leds) / float(np.maximum(shapes.extent, 3).prod()), 1)


def _outside(x: Values, y: Values, low: Points, high: Points, radius: float) -> Values:
    """Shape (y, x): how far each dot lies outside a rounded rectangle; negative within it."""
    middle, half = ((low + high) / 2).tolist(), ((high - low) / 2 - radius).tolist()
    across, down = np.abs(x - middle[0]) - half[0], np.abs(y[:, None] - middle[1]) - half[1]
    within = np.minimum(np.maximum(across, down), 0)
    distance: Values = np.hypot(np.maximum(across, 0), np.maximum(down, 0)) + within - radius
    return distance


def _inside(distance: Values) -> Values:
    """How much of each dot a shape covers, given the distance from its edge."""
    cover: Values = np.clip(0.5 - distance, 0, 1)
    return cover


def _lens_radius(pitch: float) -> float:
    """In dots. The closer the LEDs are drawn, the more of their room a lens takes."""
    if pitch > 30:
        return pitch * 0.27
    if pitch > 9:
        return pitch * 0.33
    return max(pitch * 0.42, 1.2)


def _legend(key: str, size: tuple[int, int], middle: Points, room: float, unit: float) -> Values:
    """How much of each dot a key's legend covers."""
    mask = Image.new("L", (size[0] * _OVERSAMPLING, size[1] * _OVERSAMPLING))
    draw = ImageDraw.Draw(mask)
    (x, y), room, unit = middle * _OVERSAMPLING, room * _OVERSAMPLING, unit * _OVERSAMPLING
    forms = [
        "".join(char for char in form[:16] if " " <= char <= "~" or char in _ARROW_DEGREES) for form in legends(key)
    ]
    font = _font(round(unit * (0.36 if len(forms[0]) == 1 else 0.215)))
    text = next((form for form in forms if font.getlength(form) <= room), forms[-1])
    if text in _ARROW_DEGREES:
        draw.polygon([(x + across * unit, y + down * unit) for across, down in _ARROW], 255)
        mask = mask.rotate(_ARROW_DEGREES[text], center=(x, y))
    elif text:
        if font.getlength(text) > room:
            font = _font(max(int(unit * 0.215 * room / font.getlength(text)), 4))
        _, top, _, bottom = font.getbbox("H", anchor="ls")
        draw.text((x, y + (bottom - top) / 2), text, 255, font, "ms", stroke_width=round(unit / 170))
    else:
        draw.rounded_rectangle((x - room / 4, y - unit / 45, x + room / 4, y + unit / 45), unit / 45, 255)
    return np.asarray(mask.reduce(_OVERSAMPLING), np.float32) / 255


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)
