"""Why the board shows what it shows. The state is immutable: the controller replaces it, and any thread may read it.

From the top, each of these covers those below it, as `player/stage.py` draws them:

1. the first of the `notifications`, if the `power` is on or it wakes the board;
2. black, while the `power` is off or the `brightness` is 0;
3. the keyboard's indicators, and then its idle fade;
4. a live stream, while one is being sent, unless the track draws it itself;
5. the `track`, where the `playhead` is. The `reason` says whether that is what is `wanted`.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from ledfx.errors import Error, InputError, log
from ledfx.player.notifications import Notifications
from ledfx.player.playhead import Playhead
from ledfx.player.stage import Scene
from ledfx.service.control.saved_state import Store
from ledfx.service.control.tracks import Choice, Opener, Track
from ledfx.sources.effect.catalog import StillImporting
from ledfx.sources.opening.tunable import Tunable

FALLBACK = Choice("rainbow")


class Reason(Enum):
    """Why the track plays."""

    WANTED = auto()
    PREVIEW = auto()
    """It is an unsaved show. What is wanted comes back when the preview ends."""
    FALLBACK = auto()
    """Nothing was chosen yet, or what was saved did not open at the start. That is tried again on the next board."""
    STAND_IN = auto()
    """What is wanted does not open any more, as on this board. It too is tried again on the next."""


@dataclass(frozen=True, kw_only=True)
class PlayState:
    wanted: Choice
    """What was last chosen. It is saved for the next start."""
    track: Track
    """What plays."""
    reason: Reason
    playhead: Playhead
    pending: Choice | None = None
    """What a schedule or the saved state asks for. It becomes `wanted` as soon as it opens."""
    previewer: str | None = None
    """The viewer that the preview belongs to."""
    power: bool = True
    brightness: float = 1.0
    notifications: Notifications = field(default_factory=Notifications)

    @cached_property
    def scene(self) -> Scene:
        """For the player's stage, which says what covers what."""
        timeline, source = self.track.timeline, self.track.source
        reads_pipe = self.track.kind == "stdin"  # its writer must not be held up at brightness 0
        return Scene(
            self.track.supervised,
            self.playhead,
            self.notifications,
            dark=not self.power or (self.brightness == 0 and not reads_pipe),
            draws_in_dark=timeline is not None and timeline.keeps_hours,
            silent=not self.power or self.reason is Reason.PREVIEW,
            draws_stream=isinstance(source, Tunable) and source.finder.plays_input("stream"),
        )


def first_state(opener: Opener, store: Store, given: Track | None, start_s: float) -> PlayState:
    """What plays at the start: the command line's source, or else the saved one, or else the fallback."""
    saved, pending = store.state, None
    if given:
        wanted, track, reason = given.choice, given, Reason.WANTED
    elif saved.source is None:
        wanted, track, reason = FALLBACK, opener.open(FALLBACK, start_s), Reason.FALLBACK
    else:
        wanted = Choice(
            saved.source, saved.params, saved.picture or {}, skip_missing_files=True, look=saved.look or None
        )
        try:
            track, reason = opener.open(wanted, start_s), Reason.WANTED
        except (InputError, StillImporting) as error:
            pending = wanted if isinstance(error, StillImporting) else None
            log.warning(
                "%s; %s plays %s", error, FALLBACK.source, "meanwhile" if pending else "in place of what played last"
            )
            track, reason = opener.open(FALLBACK, start_s), Reason.FALLBACK
    return PlayState(
        wanted=wanted,
        track=track,
        reason=reason,
        pending=pending,
        playhead=Playhead(start_s, start_s),
        power=saved.power,
        brightness=saved.brightness,
    )


def open_or_fall_back(opener: Opener, choice: Choice, position_s: float, why: str) -> tuple[Track, Reason]:
    """`why` ends the warning that the fallback plays."""
    try:
        if choice.source == "-":
            raise InputError("standard input cannot be taken up again")
        return opener.open(choice, position_s), Reason.WANTED if isinstance(choice.source, str) else Reason.PREVIEW
    except Error as error:
        log.warning("%s; %s plays %s", error, FALLBACK.source, why)
        return opener.open(FALLBACK, position_s), Reason.STAND_IN
