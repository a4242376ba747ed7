"""The status that the service gives its clients."""

from typing import Annotated, Any, Literal

from msgspec import Struct

from ledfx.parsing.tables import doc


class ItemStatus(Struct):
    """An item in a show's current pass."""

    index: Annotated[int, doc("its place in the file, from 0")]
    label: str
    start_s: Annotated[float, doc("on the scale of `position_s`")]
    duration_s: Annotated[float, doc("0 while it is not due, except in a preview")]
    due: Annotated[bool, doc("false outside its [hours](shows.md#hours-days-and-dates)")]


class NotificationStatus(Struct):
    """The notification that shows."""

    source: str | None
    left_s: float
    name: str | None
    priority: int
    waiting: Annotated[int, doc("how many more wait for their turn, or are covered")]
    waiting_names: Annotated[list[str], doc("the names of those among them that have one")]
    notes: Annotated[list[str], doc("says so if the text that was sent last will be cut off")]


class StreamStatus(Struct):
    """Live streams from the network."""

    protocol: Annotated[str | None, doc("null unless a stream has taken over")]
    sender: Annotated[str | None, doc("its address, or null")]
    packets: int
    malformed: int


class AbsentDevice(Struct):
    """A chip or device that does not answer."""

    chip: str
    output: None = None
    kind: Literal["absent"] = "absent"


class LoggedWarning(Struct):
    """A warning from the service's log."""

    time: Annotated[float, doc("Unix time")]
    text: Annotated[str, doc("files are named without their folders")]


class ServiceStatus(Struct, kw_only=True):
    """What plays, and how that goes."""

    power: Annotated[bool, doc("with the power off the board is black, and time runs on")]
    brightness: Annotated[float, doc("from 0 to 1")]
    paused: bool
    source: Annotated[str | None, doc("the effect or file, as it was named. Null for a preview")]
    kind: Annotated[Literal["effect", "media", "show", "stdin"], doc("`stdin` is standard input")]
    params: Annotated[dict[str, Any], doc("the settings that were given. The rest have their defaults")]
    look: Annotated[str | None, doc("the saved look that `params` began as, once one of them has been changed")]
    position_s: Annotated[float, doc("since it began, counting on through loops")]
    duration_s: Annotated[float | None, doc("of one pass. Null for an effect or a still")]
    ended: Annotated[bool, doc("whether a show is over, and holds its last frame")]
    items: Annotated[list[ItemStatus], doc("a show's current pass, in playing order")]
    item: Annotated[int | None, doc("the place in `items` of the one that plays. Null if it is no show")]
    error: Annotated[str | None, doc("why the source draws nothing now")]
    setbacks: Annotated[
        list[str], doc("what [holds the playing back](slow-sources.md) now: a source, the CPU or a bus")
    ]
    notes: Annotated[
        list[str], doc("what the source does without: a [missing file](service.md#missing-files), sound, or letters")
    ]
    notification: NotificationStatus | None
    stream: StreamStatus
    fps: Annotated[float, doc("over the last second. A still picture sleeps, at about 1")]
    bus_load: Annotated[float, doc("over the last second, from 0 to 1")]
    frames: Annotated[int, doc("sent since the start")]
    current_ma: Annotated[float, doc("the nominal current")]
    limit_ma: float | None
    limiting: Annotated[bool, doc("whether the current limit dims the picture")]
    faults: list[AbsentDevice]
    warnings: Annotated[list[LoggedWarning], doc("the last 20, oldest first")]
    local_time: Annotated[str, doc("the clock that schedules go by, as `2026-03-01T07:00:00+01:00`")]
    time_zone: Annotated[str | None, doc("such as `CET`")]
    previewer: Annotated[str | None, doc("the `viewer` whose preview is playing")]
    saved: Annotated[bool, doc("false while the state cannot be written")]
