"""Pictures, animations and video as sources of frames. Decoders are imported only when a file needs them."""

from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ledfx.errors import InputError, log, missing_extra, plural, printable
from ledfx.model.source import SourceContext
from ledfx.sources.adjustments import UNADJUSTED, Adjustments
from ledfx.sources.media.formats import VIDEO_FORMATS, identify, reading

if TYPE_CHECKING:
    from ledfx.sources.media.source import Media

_ORIGINALS = ("HEIC", "AVIF", "TIFF", "PPM")


def is_media(path: Path) -> bool:
    """Whether the file starts like a picture or a video, whatever its name."""
    return _format_of(path) is not None


def is_original(path: Path) -> bool:
    """Whether it is in a format of cameras and scanners, which lie unnoticed in folders of other pictures."""
    return _format_of(path) in _ORIGINALS


def playable(files: Iterable[Path]) -> list[Path]:
    """The pictures and videos among a folder's files. Photographs that need an extra do not stop the others."""
    kinds = _without_originals({file: kind for file in files if (kind := _format_of(file))})
    heic = [file for file, kind in kinds.items() if kind == "HEIC"]
    if 0 < len(heic) < len(kinds) and not find_spec("pi_heif"):
        cure = missing_extra("heic", "showing HEIC photographs")
        log.warning("%s", printable(f"{heic[0].parent}: leaving out {plural(len(heic), 'file')}: {cure}"))
        return [file for file, kind in kinds.items() if kind != "HEIC"]
    return list(kinds)


def _without_originals(kinds: dict[Path, str]) -> dict[Path, str]:
    """`IMG_1.HEIC` beside `IMG_1.jpg`, or beside `IMG_1.HEIC.jpg`, is one photograph, and the copy stands for it."""
    copies = {file.stem.casefold() for file, kind in kinds.items() if kind not in _ORIGINALS}
    return {
        file: kind
        for file, kind in kinds.items()
        if kind not in _ORIGINALS or copies.isdisjoint((file.stem.casefold(), file.name.casefold()))
    }


def _format_of(path: Path) -> str | None:
    try:
        return identify(path)
    except (InputError, OSError, ValueError):
        return None


def open_media(path: Path, context: SourceContext, adjustments: Adjustments = UNADJUSTED) -> "Media":
    """The file as a source that loops for ever. Its first frame is decoded before this returns."""
    media: Media
    with reading(path):
        if identify(path) in VIDEO_FORMATS:
            try:
                from ledfx.sources.media.video import Video
            except ImportError:
                raise missing_extra("video", "playing video") from None

            media = Video(path, context, adjustments)
        else:
            from ledfx.sources.media.picture import Picture

            media = Picture(path, context, adjustments)
    media.frame(0)
    return media
