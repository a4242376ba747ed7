"""The pictures and videos of a show: each is checked once, and a still is decoded only once."""

import math
import threading
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, islice
from pathlib import Path
from typing import NamedTuple

from ledfx.errors import InputError
from ledfx.model.frames import Frame
from ledfx.model.source import Source, SourceContext, Still
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.sources.adjustments import Adjustments, Crop, Sheet
from ledfx.sources.media import is_original, open_media
from ledfx.sources.media.source import Media
from ledfx.sources.shows.adjusting import Levels, measure_levels, toned

MAX_KEPT_BYTES = 16_000_000

_MAX_AHEAD = 4
_CHECKED_SLIDES = 32
_CHECKED_BYTES = 1_000_000


class Shot(NamedTuple):
    """A file as one layer shows it."""

    path: Path
    context: SourceContext
    adjustments: Adjustments

    def view(self, adjustments: Adjustments) -> int:
        """Equal for shots of a file that give the same frames, tone aside."""
        pixels = self.context.pixels
        placing = (self.context.fit, self.context.focus, adjustments.offset, adjustments.zoom)
        # As text, since -1.0 and -2.0 have one hash.
        return hash(
            (pixels.position.tobytes(), pixels.size.tobytes(), adjustments.sheet, adjustments.crop, repr(placing))
        )


@dataclass
class _Version:
    """What is known of a file, until it changes."""

    stamp: Stamp
    moves: bool = False
    """Whether it has turned out to be an animation or a film, which are decoded as they play."""
    checked: set[tuple[Sheet | None, Crop | None]] = field(default_factory=set)
    lengths: dict[Sheet | None, Fraction | None] = field(default_factory=dict)
    levels: dict[int, Levels] = field(default_factory=dict)
    stills: dict[int, Frame] = field(default_factory=dict)
    """Already scaled, by the view that each is for."""


class _Ahead(threading.Thread):
    """Decodes a still before its turn. It touches nothing that the player's thread uses."""

    def __init__(self, shot: Shot, version: _Version) -> None:
        super().__init__(name="ledfx-slides")
        self._shot, self.version = shot, version
        self.still: Media | None = None
        self.levels: Levels | None = None
        self.start()

    def run(self) -> None:
        with suppress(InputError):  # it is reported when its turn comes
            media = open_media(*self._shot)
            if media.is_still:
                self.still, self.levels = media, _levels(self._shot, media)
            else:
                media.close()


class Pictures:
    """Opens a show's pictures for `Builder`, and keeps the stills.

    Decoding a photograph when its turn comes would stop the show for many frames, just as a transition starts.
    """

    def __init__(self) -> None:
        self._versions: dict[Path, _Version] = {}
        self._kept_bytes = 0
        self._ahead: dict[tuple[Path, int], _Ahead] = {}

    def check(self, shot: Shot) -> bool:
        """Decode the first frame, if the file is new or has changed, and say whether it was."""
        version, cut = self._version(shot.path), (shot.adjustments.sheet, shot.adjustments.crop)
        if cut in version.checked:
            return False
        self.open(shot).close()
        version.checked.add(cut)
        return True

    def prepare(self, shot: Shot) -> None:
        """Start to decode a still that is due next."""
        version, view = self._version(shot.path), shot.view(shot.adjustments)
        if view in version.stills or (shot.path, view) in self._ahead or version.moves:
            return
        if len(self._ahead) == _MAX_AHEAD:  # seeks have passed them over
            self._ahead.pop(next(iter(self._ahead))).join()
        self._ahead[shot.path, view] = _Ahead(shot, version)

    def open(self, shot: Shot) -> Source:
        version, adjustments = self._version(shot.path), shot.adjustments
        view, view_at_rest = shot.view(adjustments), shot.view(adjustments.at_rest())
        source: Source | None = None
        if ahead := self._ahead.pop((shot.path, view), None):
            ahead.join()
            if ahead.version is version and ahead.still and ahead.levels:
                source = ahead.still
                if adjustments.auto_levels:
                    version.levels[view_at_rest] = ahead.levels
        if view in version.stills:
            source = Still(version.stills[view])
        else:
            source = source or open_media(*shot)
            self._keep_if_still(source, shot, version)
        if adjustments.auto_levels and view_at_rest not in version.levels:
            version.levels[view_at_rest] = _levels(shot, source)
        return toned(source, adjustments, version.levels[view_at_rest] if adjustments.auto_levels else Levels())

    def length(self, shot: Shot) -> Fraction | None:
        """The seconds of one pass, or None for a still."""
        lengths, sheet = self._version(shot.path).lengths, shot.adjustments.sheet
        if sheet not in lengths:
            with closing(open_media(*shot)) as media:
                lengths[sheet] = media.exact_duration
        return lengths[sheet]

    def _keep_if_still(self, source: Source, shot: Shot, version: _Version) -> None:
        version.moves = not (isinstance(source, Media) and source.is_still)
        if not version.moves:
            version.lengths[None] = None
        if shot.adjustments.moves or source.next_change(0) != math.inf:
            return
        frame = source.frame(0)
        if self._kept_bytes + frame.nbytes <= MAX_KEPT_BYTES:
            version.stills[shot.view(shot.adjustments)] = frame
            self._kept_bytes += frame.nbytes

    def _version(self, path: Path) -> _Version:
        known, now = self._versions.get(path), stamp(path)
        if known is None or known.stamp != now:
            self._kept_bytes -= sum(frame.nbytes for frame in known.stills.values()) if known else 0
            self._versions[path] = _Version(now)
        return self._versions[path]


def checked_slides(slides: Iterable[object]) -> list[int]:
    """Which of a folder's pictures are decoded before it plays: so few that the first light comes soon.

    An original that cannot be read does not stop the others.
    """
    paths = [slide for slide in islice(slides, _CHECKED_SLIDES) if isinstance(slide, Path)]
    sizes = [(stamp(path) or (0, 0, 0))[2] for path in paths]
    first = paths[: max(sum(total <= _CHECKED_BYTES for total in accumulate(sizes)), 1)]
    if all(map(is_original, paths)):
        return list(range(len(first)))
    return [number for number, path in enumerate(first) if not is_original(path)]


def open_shot(shot: Shot) -> Source:
    """A file that plays by itself, outside any show."""
    media = open_media(*shot)
    return toned(media, shot.adjustments, _levels(shot, media))


def _levels(shot: Shot, opened: Source) -> Levels:
    """Those of a picture that moves are taken at rest, so that they do not depend on where it starts."""
    if not shot.adjustments.auto_levels:
        return Levels()
    if not shot.adjustments.moves:
        return measure_levels(opened, opened.duration)
    with closing(open_media(shot.path, shot.context, shot.adjustments.at_rest())) as resting:
        return measure_levels(resting, resting.duration)
