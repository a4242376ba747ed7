"""Pictures, animations and video as sources of frames. Decoders are imported only when a file needs them."""

from pathlib import Path
from typing import TYPE_CHECKING

from ledfx.errors import InputError, missing_extra
from ledfx.model.source import SourceContext
from ledfx.sources.media.adjustments import UNADJUSTED, Adjustments
from ledfx.sources.media.formats import VIDEO_FORMATS, identify, reading

if TYPE_CHECKING:
    from ledfx.sources.media.source import Media


def is_media(path: Path) -> bool:
    """Whether the file starts like a picture or a video, whatever its name."""
    try:
        with reading(path):
            identify(path)
    except InputError:
        return False
    return True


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
