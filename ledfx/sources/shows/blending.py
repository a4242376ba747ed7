"""The blend modes of W3C Compositing and Blending Level 1, section 10, and `add`."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ledfx.model.frames import Frame

Blend: TypeAlias = Callable[[Frame, Frame], Frame]
"""From the colours below and a layer's own, both without alpha, to what shows where the layer is solid."""

_LUMA = np.array([[0.3], [0.59], [0.11]], np.float32)  # the specification's weights
_TINY = 1e-9


def _screen(below: Frame, own: Frame) -> Frame:
    return below + own - below * own


def _hard_light(below: Frame, own: Frame) -> Frame:
    return np.where(own <= 0.5, below * 2 * own, _screen(below, 2 * own - 1))


def _soft_light(below: Frame, own: Frame) -> Frame:
    lifted = np.where(below <= 0.25, ((16 * below - 12) * below + 4) * below, np.sqrt(below))
    return below + (2 * own - 1) * np.where(own <= 0.5, below * (1 - below), lifted - below)


def _dodge(below: Frame, own: Frame) -> Frame:
    return np.minimum(1, below / np.maximum(1 - own, _TINY))


def _spread(colors: Frame) -> Frame:
    spread: Frame = np.ptp(colors, axis=1, keepdims=True)
    return spread


def _with_saturation(colors: Frame, of: Frame) -> Frame:
    saturated: Frame = (colors - colors.min(axis=1, keepdims=True)) * _spread(of) / np.maximum(_spread(colors), _TINY)
    return saturated


def _with_luma(colors: Frame, of: Frame) -> Frame:
    luma, chroma = of @ _LUMA, colors - colors @ _LUMA
    room_below = luma / np.maximum(-chroma.min(axis=1, keepdims=True), _TINY)
    room_above = (1 - luma) / np.maximum(chroma.max(axis=1, keepdims=True), _TINY)
    fitted: Frame = luma + chroma * np.minimum(room_below, room_above).clip(0, 1)
    return fitted


BLENDS: dict[str, Blend] = {
    "normal": lambda below, own: own,
    "add": lambda below, own: np.minimum(below + own, 1),
    "multiply": lambda below, own: below * own,
    "screen": _screen,
    "overlay": lambda below, own: _hard_light(own, below),
    "darken": np.minimum,
    "lighten": np.maximum,
    "color-dodge": _dodge,
    "color-burn": lambda below, own: 1 - _dodge(1 - below, 1 - own),
    "hard-light": _hard_light,
    "soft-light": _soft_light,
    "difference": lambda below, own: abs(below - own),
    "exclusion": lambda below, own: below + own - 2 * below * own,
    "hue": lambda below, own: _with_luma(_with_saturation(own, below), below),
    "saturation": lambda below, own: _with_luma(_with_saturation(below, own), below),
    "color": lambda below, own: _with_luma(own, below),
    "luminosity": _with_luma,
}

NEUTRAL = {"add": 0, "screen": 0, "lighten": 0, "difference": 0, "exclusion": 0, "multiply": 1, "darken": 1}
"""For the modes that have one: the grey that leaves the other side as it is, whether it lies above or below."""
