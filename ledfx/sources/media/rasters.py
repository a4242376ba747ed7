"""Pictures that a program holds in memory, as rasters."""

from typing import Any

import numpy as np

from ledfx.errors import InputError, shorten
from ledfx.sources.media.scaling import Raster

_EXPECTED = "expected a Pillow image, or an array of shape (height, width), (height, width, 3) or (height, width, 4)"


def raster_of(picture: Any) -> Raster:
    """From a Pillow image of any mode, or an array of floats to 1, of uint16, or of whole numbers to 255."""
    if isinstance(mode := getattr(picture, "mode", None), str) and not mode.startswith(("I;16", "F")):
        wanted = "RGBA" if picture.has_transparency_data else "RGB"
        picture = picture if mode == wanted else picture.convert(wanted)
        width, height = picture.size
        if width and height:
            return np.ndarray((height, width, len(wanted)), np.uint8, picture.tobytes())
    try:
        array = np.asarray(picture)
    except ValueError:
        raise InputError(f"a picture with rows of different lengths: {_EXPECTED}") from None
    if array.dtype.kind not in "biuf" or not array.ndim:
        raise InputError(f"{shorten(picture)} is not a picture: {_EXPECTED}")
    if array.ndim == 2:
        array = array[..., None].repeat(3, axis=2)
    if array.ndim != 3 or array.shape[2] not in (3, 4) or not array.size:
        raise InputError(f"a picture of shape {np.shape(picture)}: {_EXPECTED}")
    if array.dtype.kind == "u" and array.dtype.itemsize <= 2:
        return array
    if array.dtype.kind in "iu":
        if array.min() < 0 or array.max() > 255:
            raise InputError("a picture of whole numbers must stay within 0 to 255")
        return array.astype(np.uint8)
    if not np.isfinite(array).all():
        raise InputError("the picture holds NaN or infinity")
    deep: Raster = np.rint(array.astype(np.float32).clip(0, 1) * 0xFFFF).astype(np.uint16)
    return deep
