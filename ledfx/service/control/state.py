"""What the service plays, and why. It is immutable: the controller replaces it, and any thread may read it."""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from ledfx.player.notifications import Notifications
from ledfx.player.playhead import Playhead
from ledfx.player.stage import Scene
from ledfx.service.control.tracks import Choice, Track
from ledfx.sources.opening.tunable import Tunable


class Reason(Enum):
    """Why the track plays."""

    WANTED = auto()
    PREVIEW = auto()
    """It is an unsaved show. What is wanted comes back when the preview ends."""
    FALLBACK = auto()
    """Nothing was chosen yet, or what is wanted does not open. That is tried again on the next board."""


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
        return Scene(
            self.track.supervised,
            self.playhead,
            self.notifications,
            dark=not self.power or self.brightness == 0,
            draws_in_dark=timeline is not None and timeline.keeps_hours,
            silent=not self.power or self.reason is Reason.PREVIEW,
            draws_stream=isinstance(source, Tunable) and source.finder.plays_input("stream"),
        )
