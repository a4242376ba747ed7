"""A board as things to draw: keycaps and bare LEDs."""

from dataclasses import dataclass

import numpy as np

from ledfx.model.color.spaces import linear_to_srgb
from ledfx.model.frames import Frame, Indices, Light, Values
from ledfx.model.keynames import canonical_key
from ledfx.model.pixels import Pixels, Points

_ADJOINING = 0.2  # the widest gap, in keys, between two parts of one cap
_RIM = 0.3  # in keys, from a cap to underglow: enough for a terminal to give it cells of its own
_SMALLEST_CAP = 0.5  # in keys: a pixel that has no key and is smaller is a bare LED


@dataclass(frozen=True)
class Cap:
    """A keycap between two corners, over one pixel or several. Its `key` may be empty."""

    key: str
    low: Points
    high: Points
    members: list[int]


class Shapes:
    """A board's keycaps and bare LEDs. Lengths are from its top left corner, in keys or else in LED pitches."""

    def __init__(self, pixels: Pixels) -> None:
        keys = [pixels.board.keys[index] or "" for index in pixels.index]
        underglow = np.isin(pixels.index, pixels.board.by_name.get(("tag", "underglow"), []))
        named, side = np.array(list(map(bool, keys))), pixels.size.min(axis=1)
        key_side = np.median(side[named]) if named.any() else pixels.pitch
        is_cap = named | (~underglow & (pixels.board.size[pixels.index].min(axis=1) >= _SMALLEST_CAP * key_side))
        unit = np.median(side[is_cap] if is_cap.any() else side)
        self.is_grid = pixels.grid_step is not None and not is_cap.any()
        self.leds: Indices = np.flatnonzero(~is_cap)
        self.led_size = min(0.5, float(np.median(side[self.leds]) / unit)) if 0 < len(self.leds) < len(keys) else 1.0

        centre = (pixels.position - pixels.position.min(axis=0)) / unit
        half = np.where(is_cap[:, None], pixels.size / unit, self.led_size) / 2
        below = underglow & ~is_cap
        if is_cap.any() and below.any():
            centre[below] = _clear_of(centre[below], (centre - half)[is_cap], (centre + half)[is_cap])
        self.centre: Points = centre - (centre - half).min(axis=0)
        low, high = self.centre - half, self.centre + half
        self.extent: Points = high.max(axis=0)

        parts: dict[str | int, list[Cap]] = {}
        for index in np.flatnonzero(is_cap).tolist():
            part = Cap(keys[index], low[index], high[index], [index])
            parts.setdefault(canonical_key(part.key) if part.key else index, []).append(part)
        self.caps = [cap for same_key in parts.values() for cap in _joined(same_key)]

    def nearest(self, cap: Cap, x: Values, y: Values) -> Indices:
        """Shape (y, x): which of a cap's pixels lights each place on it."""
        centre = self.centre[cap.members]
        distance = np.hypot(x[:, None] - centre[:, 0], y[:, None, None] - centre[:, 1])
        closest: Indices = distance.argmin(axis=2)
        return np.array(cap.members, np.intp)[closest]


def _clear_of(points: Points, low: Points, high: Points) -> Points:
    """Underglow shines out at a board's rim. If these boxes hide any, all that is among them moves out."""
    low, high = low - _RIM, high + _RIM
    if not any(((low < point) & (point < high)).all(axis=1).any() for point in points):
        return points
    moves = np.hstack([low.min(axis=0) - points, high.max(axis=0) - points])  # left, up, right, down
    among = np.flatnonzero((moves[:, :2] < 0).all(axis=1) & (moves[:, 2:] > 0).all(axis=1))
    side = np.abs(moves[among]).argmin(axis=1)
    moved = points.copy()
    moved[among, side % 2] += moves[among, side]
    return moved


def _joined(parts: list[Cap]) -> list[Cap]:
    """Each run of parts that adjoin, as one cap."""
    caps: list[Cap] = []
    for part in sorted(parts, key=lambda cap: cap.low.sum()):
        for cap in caps:
            low, high = np.minimum(cap.low, part.low), np.maximum(cap.high, part.high)
            gap = (np.maximum(cap.low, part.low) - np.minimum(cap.high, part.high)).max()
            # An L-shaped key stays in two parts: one rectangle around it would cover its neighbour.
            in_line = (np.maximum(abs(cap.low - part.low), abs(cap.high - part.high)) <= 0.3).any()
            if gap <= _ADJOINING and in_line:
                caps = [other for other in caps if other is not cap]
                part = Cap(cap.key, low, high, cap.members + part.members)
        caps.append(part)
    return caps


def encoded(light: Light) -> Frame:
    """Light as the sRGB that a screen can show."""
    return linear_to_srgb(np.clip(light, 0, 1))


def over_unlit(colors: Frame, grey: float) -> Frame:
    """Colours over the grey of an unlit part, which fades as the light rises so that lit colours stay true."""
    peak = np.maximum(np.maximum(colors[:, 0], colors[:, 1]), colors[:, 2])
    return colors + np.maximum(grey - peak / 2, 0)[:, None]
