"""Fading and mixing frames, in such a way that a fade of the whole board keeps its colours undimmed."""

import numpy as np

from ledfx.model.breathing_frames import breaths_of, carrying, over_black, still_bare
from ledfx.model.frames import Frame, Values, flatten, with_alpha

_NEARLY_ALL = 1 - 1e-6  # white's luminance, for one, is 1 only to within rounding


def clear(pixel_count: int) -> Frame:
    return np.zeros((pixel_count, 4), np.float32)


def fade(frame: Frame, share: Values | float) -> Frame:
    if isinstance(share, float) and share == 1:
        return frame
    faded = with_alpha(frame, share)
    if breaths := breaths_of(frame):
        return carrying(faded, still_bare(breaths, share >= _NEARLY_ALL))
    return faded


def settle(frame: Frame) -> Frame:
    """The same picture over black, with no alpha or with one alpha for all pixels."""
    if frame.shape[1] == 3:
        return frame
    alpha = frame[:, 3]
    most = alpha.max()
    if most < 1 and alpha.min() == most:
        return frame
    if most < 1 and ((alpha == most) | (alpha == 0)).all():  # a zone that fades as one
        return with_alpha(frame[:, :3] * (alpha > 0)[:, None], float(most))
    return over_black(frame)


def alpha_of(frame: Frame) -> Values:
    return frame[:, 3] if frame.shape[1] == 4 else np.ones(len(frame), np.float32)


def unflatten(over_black: Frame, alpha: Values) -> Frame:
    """The frame with this alpha that looks like `over_black`."""
    return with_alpha((over_black / np.maximum(alpha, 1e-12)[:, None]).clip(0, 1), alpha.clip(0, 1))


def mix(old: Frame, new: Frame, share: Values | float) -> Frame:
    """`share` of the way from one frame to the other, for all pixels or for each."""
    weight = np.asarray(share, np.float32)
    colors: Frame = np.minimum(flatten(old) * (1 - weight[..., None]) + flatten(new) * weight[..., None], 1)
    if 4 in (old.shape[1], new.shape[1]):
        before = alpha_of(old)
        colors = unflatten(colors, before + (alpha_of(new) - before) * weight)
    if breaths_of(old) or breaths_of(new):
        return carrying(colors, still_bare(breaths_of(old), weight == 0) + still_bare(breaths_of(new), weight == 1))
    return colors
