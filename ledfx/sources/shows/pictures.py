"""The pictures and videos of a show: each is checked once, and a still is decoded only once."""

import math
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from ledfx.model.frames import Frame
from ledfx.model.source import Source, SourceContext, Still
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.sources.media import open_media

MAX_KEPT_BYTES = 16_000_000


@dataclass
class _Version:
    """What is known of a file, until it changes."""

    stamp: Stamp
    checked: bool = False
    measured: bool = False
    length: Fraction | None = None
    stills: dict[int, Frame] = field(default_factory=dict)
    """Already scaled, by the pixels and the fit that each is for."""


class Pictures:
    """Opens a show's pictures for `Builder`, and keeps the stills.

    Decoding a photograph when its turn comes would stop the show for many frames, just as a transition starts.
    """

    def __init__(self) -> None:
        self._versions: dict[Path, _Version] = {}
        self._kept_bytes = 0

    def check(self, path: Path, context: SourceContext) -> bool:
        """Decode the first frame, if the file is new or has changed, and say whether it was."""
        version = self._version(path)
        if version.checked:
            return False
        self.open(path, context).close()
        version.checked = True
        return True

    def open(self, path: Path, context: SourceContext) -> Source:
        stills, pixels = self._version(path).stills, context.pixels
        view = hash((pixels.position.tobytes(), pixels.size.tobytes(), context.fit))
        if view in stills:
            return Still(stills[view])
        media = open_media(path, context)
        frame = media.frame(0)
        if self._kept_bytes + frame.nbytes <= MAX_KEPT_BYTES and media.next_change(0) == math.inf:
            stills[view] = frame
            self._kept_bytes += frame.nbytes
        return media

    def length(self, path: Path, context: SourceContext) -> Fraction | None:
        """The seconds of one pass, or None for a still."""
        version = self._version(path)
        if not version.measured and not version.stills:
            with closing(open_media(path, context)) as media:
                version.length, version.measured = media.exact_duration, True
        return version.length

    def _version(self, path: Path) -> _Version:
        known, now = self._versions.get(path), stamp(path)
        if known is None or known.stamp != now:
            self._kept_bytes -= sum(frame.nbytes for frame in known.stills.values()) if known else 0
            self._versions[path] = _Version(now)
        return self._versions[path]
