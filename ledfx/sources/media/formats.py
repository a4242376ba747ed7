"""Telling media files by their first bytes, and the limits and errors that all formats share."""

import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ledfx.errors import InputError, at

MAX_PIXELS = 50_000_000
MAX_SIDE = 65_535

PICTURE_FORMATS = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "JPEG": rb"\xff\xd8\xff",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF....WEBP",
    "BMP": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "PPM": rb"P[1-6](\s|#[^\r\n]*+)++\d++(\s|#[^\r\n]*+)++\d",
    "AVIF": rb"\0\0\0.ftyp(avif|mi(f1|af)(....){1,6}?avif)",
    "HEIC": rb"\0\0\0.ftyp(hei[cxms]|mi(f1|af))",
}

# Each key names an FFmpeg demuxer that reads one file and no other.
VIDEO_FORMATS = {
    "mov": rb"\0...(ftyp(?!M4A )|moov|wide|free|skip)|[^\t-~]...mdat",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "avi": rb"RIFF....AVI ",
    "ogg": rb"OggS\0",
    "flv": rb"FLV\x01",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "mpeg": rb"\0\0\x01\xba",
    "mpegts": rb"(?=.*\xff)((G.{187}){4}|(.{4}G.{187}){4})",  # sync bytes, and padding that no text has
}

# These start as TIFF files do, but with a thumbnail or with the sensor's own values.
_CAMERA_RAW = {".3fr", ".arw", ".cr2", ".dng", ".erf", ".iiq", ".kdc", ".nef", ".nrw", ".pef", ".sr2", ".srw"}


def identify(path: Path) -> str:
    """The file's format: a key of one of the two tables."""
    if not stat.S_ISREG(path.stat().st_mode):
        raise InputError("not a regular file")
    with path.open("rb") as file:
        head = file.read(1024)
    for name, signature in (PICTURE_FORMATS | VIDEO_FORMATS).items():
        if re.match(signature, head, re.DOTALL):
            if name == "TIFF" and path.suffix.lower() in _CAMERA_RAW:
                raise InputError("this is a camera's raw file; export it as JPEG")
            return name
    if not head:
        raise InputError("the file is empty")
    raise InputError(f"not a picture or video that ledfx reads; convert it to {', '.join(PICTURE_FORMATS)} or MP4")


def check_size(width: int, height: int, max_pixels: int = MAX_PIXELS) -> None:
    if width < 1 or height < 1:
        raise InputError(f"it is {width}×{height} pixels, so there is nothing to show")
    if width * height > max_pixels or max(width, height) > MAX_SIDE:
        raise InputError(
            f"{width}×{height} pixels is over the limit of {max_pixels // 1_000_000} megapixels "
            f"and {MAX_SIDE:,} a side; scale it down"
        )


@contextmanager
def decoding() -> Iterator[None]:
    """Turn a decoder's failure into an InputError. Damaged data makes decoders raise nearly any type."""
    try:
        yield
    except InputError:
        raise
    except MemoryError:
        raise InputError("too large for this computer's memory; scale it down") from None
    except Exception as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"damaged or cut short ({cause}); copy or export it again") from None


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Name the file in any failure to read it."""
    with at(path):
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None
