"""The pixels that a layer plays on, and which way round it sees them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ledfx.errors import InputError, at_key, shorten
from ledfx.model.frames import Indices, Values
from ledfx.model.keynames import folded
from ledfx.model.pixels import Board, Pixels
from ledfx.parsing.tables import convert
from ledfx.sources.shows.show import Rectangle

_FORMS = 'a tag, a list of keys such as ["W", "A", "1"], or a rectangle: { x = 0, y = 0, width = 4, height = 2 }'
_EDGE_SLACK = 1e-9


def zone_members(zone: object, pixels: Pixels, board: Board, skip_missing: bool = False) -> Indices:
    """Which of `pixels` are in the zone. It is a place on the `board` itself, however the pixels were turned."""
    with at_key("zone"):
        members = np.flatnonzero(_on_board(zone, board, skip_missing)[pixels.index])
        if not len(members) and not skip_missing:
            (left, top), (right, bottom) = (limit(board.position[pixels.index], axis=0) for limit in (np.min, np.max))
            raise InputError(f"no pixel is in it; here x runs from {left:g} to {right:g}, and y {top:g} to {bottom:g}")
    return members


def _on_board(zone: object, board: Board, skip_missing: bool) -> NDArray[np.bool_]:
    if isinstance(zone, Mapping):
        box = convert(zone, Rectangle)
        return _within(board.position[:, 0], box.x, box.width) & _within(board.position[:, 1], box.y, box.height)
    names = [zone] if isinstance(zone, str) else zone
    if not isinstance(names, list | tuple) or not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"expected {_FORMS}, not {shorten(zone)}", code="invalid" if zone else "empty")
    inside = np.zeros(len(board.position), bool)
    for name in names:
        # A word alone is first of all a tag; in a list, a key.
        tagged = board.by_name.get(("tag", folded(name))) if isinstance(zone, str) else None
        inside[tagged or (board.lookup(name) if skip_missing else board.find(name))] = True
    return inside


def _within(places: Values, start: float | None, length: float | None) -> NDArray[np.bool_]:
    offset = places - (places.min() if start is None else start) + _EDGE_SLACK
    inside: NDArray[np.bool_] = (offset >= 0) & (offset < (length or np.inf))
    return inside


def mirrored(pixels: Pixels, axes: str) -> Pixels:
    """The same pixels with coordinates on which a picture appears flipped."""
    signs = [-1 if axis in axes else 1 for axis in "xy"]
    return Pixels(replace(pixels.board, position=pixels.board.position * signs), pixels.index)
