"""Decoding a single image with Pillow: upright, in sRGB, and with all the bits that it has."""

import math
import struct
import warnings
from collections.abc import Callable
from importlib import import_module
from io import BytesIO
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageFile

from ledfx.errors import InputError, missing_extra
from ledfx.sources.media.apng import without_damaged_metadata
from ledfx.sources.media.formats import MAX_PIXELS, check_size
from ledfx.sources.media.scaling import Raster

_JPEG_DECODED_PIXELS = 1920 * 1200
_MAX_PROGRESSIVE_JPEG_PIXELS = 250_000_000  # libjpeg holds all of such a file's coefficients at any size

_ORIENTATION_TAG = 0x0112
_UPRIGHT_BY_ORIENTATION = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}

# Pillow keeps only the high bytes of a 16-bit colour PNG. Unpacked in these ways, it gives the low ones.
_LOW_BYTES = {
    "RGB;16B": ("RGB;16L", [0, 1, 2]),
    "RGBA;16B": ("RGBA;16L", [0, 1, 2, 3]),
    "LA;16B": ("RGBA", [1, 1, 1, 3]),
}
# Pillow stretches greys of few bits to 255, but leaves as it was the one that is named as clear.
_GREY_STEPS = {"1": 255, "L;2": 85, "L;4": 17}


class DecodedImage:
    """One decoded image. A JPEG keeps more detail if only `shown_pixels` of it will fill the board."""

    def __init__(self, file: BinaryIO, kind: str, shown_pixels: float = math.inf) -> None:
        try:
            self._decode(file, kind, shown_pixels)
        except (SyntaxError, ValueError, OSError, struct.error) as error:
            if kind != "PNG" or isinstance(error, InputError):
                raise
            self._decode(BytesIO(without_damaged_metadata(file)), kind, shown_pixels)

    def _decode(self, file: BinaryIO, kind: str, shown_pixels: float) -> None:
        with warnings.catch_warnings(action="ignore"):  # Pillow warns of odd metadata, which does no harm here
            image = _open(file, kind)
            self.reduction = _reduce(image, shown_pixels) if kind == "JPEG" else 1
            self.has_more_pages = kind == "TIFF" and bool(getattr(image, "is_animated", False))
            check_size(*image.size)
            self._packing = str(image.tile[0].args) if kind == "PNG" else ""
            image.load()
            turn = _upright_turn(image.getexif)
            self._low_bytes = None
            if self._packing in _LOW_BYTES:
                again = _open(file, kind)
                again.tile = [again.tile[0]._replace(args=_LOW_BYTES[self._packing][0])]
                again.load()
                self._low_bytes = turned(again, turn)
        if self._packing in _GREY_STEPS and image.info.get("transparency") in range(16):
            image.info["transparency"] *= _GREY_STEPS[self._packing]
        self._image = turned(image, turn)
        self._to_srgb = _profile_conversion(image)
        self.size = self._image.size

    def rows(self, top: int, bottom: int) -> Raster:
        if not self._packing and self._image.mode.startswith(("I", "F")):
            return _deep_grey(np.asarray(band_of(self._image, top, bottom)))
        if not self._packing.endswith("16B"):
            band = band_of(self._image, top, bottom)
            mode = "RGBA" if band.has_transparency_data else "RGB"
            return np.asarray(self._to_srgb(band) if self._to_srgb else band.convert(mode))
        samples = np.asarray(band_of(self._image, top, bottom)).astype(np.uint16)
        if self._low_bytes is None:
            samples = samples[..., None].repeat(3, axis=2)
        else:
            low = np.asarray(band_of(self._low_bytes, top, bottom))
            samples = samples << 8 | low[..., _LOW_BYTES[self._packing][1]]
        if (clear := self._image.info.get("transparency")) is None:
            return samples
        return np.dstack([samples, (samples != clear).any(axis=2) * np.uint16(0xFFFF)])

    def rgba(self) -> Image.Image:
        """The image in 8 bits, to draw on an animation's canvas."""
        if self._packing.endswith("16B"):
            return Image.fromarray((self.rows(0, self.size[1]) >> 8).astype(np.uint8)).convert("RGBA")
        return self._image.convert("RGBA")


def _deep_grey(samples: Raster) -> Raster:
    """A TIFF's or a PGM's greys of 16 bits, or of floats to 1, which Pillow would clip to 8 bits."""
    codes = np.nan_to_num(samples).clip(0, 1) * 0xFFFF if samples.dtype.kind == "f" else samples.clip(0, 0xFFFF)
    return codes.astype(np.uint16)[..., None].repeat(3, axis=2)


def band_of(image: Image.Image, top: int, bottom: int) -> Image.Image:
    return image.crop((0, top, image.width, bottom))


def turned(image: Image.Image, turn: Image.Transpose | None) -> Image.Image:
    return image if turn is None else image.transpose(turn)


def exif_turn(data: bytes) -> Image.Transpose | None:
    """What sets upright a picture with this EXIF block."""

    def parse() -> Image.Exif:
        exif = Image.Exif()
        exif.load(data)
        return exif

    with warnings.catch_warnings(action="ignore"):
        return _upright_turn(parse)


def _upright_turn(exif: Callable[[], Image.Exif]) -> Image.Transpose | None:
    try:
        return _UPRIGHT_BY_ORIENTATION.get(exif().get(_ORIENTATION_TAG, 1))
    except Exception:  # a picture with broken metadata is still worth showing
        return None


def _open(file: BinaryIO, kind: str) -> ImageFile.ImageFile:
    # Image.open would import every common plugin, apply its own size limit to JPEGs, and treat an MPO as a film.
    name = "WebP" if kind == "WebP" else kind.title()
    if kind == "HEIC":
        try:
            plugin, name = import_module("pi_heif.as_plugin"), "Heif"
        except ImportError:
            raise missing_extra("heic", "showing HEIC photographs") from None
    else:
        plugin = import_module(f"PIL.{name}ImagePlugin")
    if kind == "AVIF" and not plugin.SUPPORTED:
        raise InputError("this build of Pillow cannot read AVIF; install Pillow's own wheel, or convert it to JPEG")
    file.seek(0)
    image: ImageFile.ImageFile = getattr(plugin, f"{name}ImageFile")(file)
    return image


def _reduce(jpeg: Image.Image, shown_pixels: float) -> int:
    """Have libjpeg decode at a half, a quarter or an eighth of the size, and give that divisor."""
    width, height = jpeg.size
    check_size(width, height, _MAX_PROGRESSIVE_JPEG_PIXELS if jpeg.info.get("progressive") else 8 * 8 * MAX_PIXELS)
    excess = max(min(width * height, shown_pixels) / _JPEG_DECODED_PIXELS, width * height / MAX_PIXELS)
    factor = next((n for n in (1, 2, 4) if excess <= n * n), 8)
    jpeg.draft(None, (max(width // factor, 1), max(height // factor, 1)))
    return round(width / jpeg.width)


def _profile_conversion(image: Image.Image) -> Callable[[Image.Image], Image.Image] | None:
    """From the image's ICC profile, such as a phone's Display P3 or a printer's CMYK, if it has a usable one."""
    data = image.info.get("icc_profile")
    if not data or image.mode not in ("RGB", "RGBA", "CMYK") or "transparency" in image.info:
        return None
    from PIL import ImageCms

    try:
        profile = ImageCms.ImageCmsProfile(BytesIO(data))
        if "sRGB" in ImageCms.getProfileDescription(profile):
            return None
        mode = "RGBA" if image.mode == "RGBA" else "RGB"
        return ImageCms.buildTransform(profile, ImageCms.createProfile("sRGB"), image.mode, mode).apply
    except (ImageCms.PyCMSError, OSError, ImportError):
        return None
