"""The arrays that pass from stage to stage."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Values: TypeAlias = NDArray[np.floating[Any]]
"""Shape (pixels,): one number for each pixel."""

Indices: TypeAlias = NDArray[np.intp]
"""Shape (n,): places in another array."""

Frame: TypeAlias = NDArray[np.floating[Any]]
"""Shape (pixels, 3), float32 sRGB from 0 to 1; or (pixels, 4), with straight alpha last.

One alpha below 1 on every pixel is a fade of the whole board, which the chips' current controls can do finely.
"""

Light: TypeAlias = NDArray[np.floating[Any]]
"""Shape (pixels, 3): linear light, where 1 is an LED at its full current."""


def black(pixel_count: int) -> Frame:
    return np.zeros((pixel_count, 3), np.float32)


def as_colors(array: ArrayLike) -> Frame:
    """A user's colours as float32 from 0 to 1, in the same shape. Bytes (uint8) run to 255, as in a picture."""
    if getattr(array, "dtype", None) == np.uint8:
        return np.divide(array, 255, dtype=np.float32)
    return np.asarray(array, np.float32)


def clipped(colors: Frame) -> Frame | None:
    """A copy that keeps within 0 to 1. None if the colours hold NaN or infinity."""
    frame = colors.copy("K")
    flat = frame.ravel("K")
    least, most = flat.item(flat.argmin()), flat.item(flat.argmax())  # far quicker than min and max; both find NaN
    if least >= 0 and most <= 1:
        return frame
    return frame.clip(0, 1, out=frame) if math.isfinite(least) and math.isfinite(most) else None


def flatten(frame: Frame) -> Frame:
    """The frame over black, without alpha."""
    return frame if frame.shape[1] == 3 else frame[:, :3] * frame[:, 3:]


def with_alpha(colors: Frame | tuple[float, ...], alpha: Values | float) -> Frame:
    """Colours that let the layers below show through. `alpha` is 0 for clear and 1 for solid, for all or each pixel."""
    given = np.asarray(colors, np.float32)
    frame = np.empty((*np.broadcast_shapes(given.shape[:-1], np.shape(alpha)), 4), np.float32)
    frame[..., :3] = given[..., :3]
    frame[..., 3] = alpha if given.shape[-1] == 3 else given[..., 3] * alpha
    return frame


def to_bytes(frame: Frame) -> NDArray[np.uint8]:
    """Shape (pixels, 3): the frame over black, as 8-bit sRGB."""
    return np.rint(flatten(frame) * 255).astype(np.uint8)
