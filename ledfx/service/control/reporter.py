"""Turns the state into the status that clients get."""

import logging
from collections import deque
from datetime import datetime
from pathlib import Path

from ledfx.model.source import LiveInputs
from ledfx.network.streams import Streams
from ledfx.service.control.player_thread import PlayerThread
from ledfx.service.control.state import PlayState
from ledfx.service.control.tracks import Track
from ledfx.service.status import (
    AbsentDevice,
    ItemStatus,
    LoggedWarning,
    NotificationStatus,
    ServiceStatus,
    StreamStatus,
)
from ledfx.service.wording import without_folders
from ledfx.sources.opening.tunable import Tunable
from ledfx.sources.shows.timeline import Timeline

MAX_WARNINGS = 20


class WarningLog(logging.Handler):
    """The latest warnings, for clients that cannot see standard error."""

    def __init__(self, folder: Path) -> None:
        super().__init__(logging.WARNING)
        self._folders = (folder / "files").resolve(), folder
        self.latest: deque[LoggedWarning] = deque(maxlen=MAX_WARNINGS)

    def emit(self, record: logging.LogRecord) -> None:
        self.latest.append(LoggedWarning(round(record.created, 3), self.for_clients(record.getMessage()[:1000])))

    def for_clients(self, message: str) -> str:
        return without_folders(message, *self._folders)


class Reporter:
    def __init__(self, live: LiveInputs, streams: Streams, warnings: WarningLog) -> None:
        self._live, self._streams, self.warnings = live, streams, warnings
        self._items_key: object = None
        self._items: list[ItemStatus] = []

    def status(self, state: PlayState, player: PlayerThread, saved: bool) -> ServiceStatus:
        track, measured, output, clock = state.track, player.measured, player.runtime.output, self._live.clock
        position_s, duration_s = state.playhead.position_at(player.stage.now()), track.source.duration
        ended = track.source.ends and duration_s is not None and position_s >= duration_s
        item, items = None, []
        if timeline := track.timeline:
            pass_number, item = divmod(timeline.at(position_s).turn, len(timeline))
            items = self._items_of(track, timeline, pass_number)
        notification, failure = self._notification(state), player.stage.failure
        local_time = datetime.fromtimestamp(clock.unix_time()).astimezone()
        return ServiceStatus(
            power=state.power,
            brightness=state.brightness,
            paused=state.playhead.paused,
            source=track.name,
            kind=track.kind,
            params=dict(track.choice.params),
            look=track.choice.look,
            position_s=round(duration_s or 0 if ended else position_s, 3),
            duration_s=duration_s,
            ended=ended,
            items=items,
            item=item,
            error=self.warnings.for_clients(failure.error) if failure and failure.source is track.supervised else None,
            setbacks=list(self._live.setbacks.at(clock.now())),
            notes=[*track.notes, *(notification.notes if notification else ())],
            notification=notification,
            stream=StreamStatus(**self._streams.status()),
            fps=round(measured.fps, 1),
            bus_load=round(measured.bus_load, 3),
            frames=output.frames,
            current_ma=round(measured.current_ma, 1),
            limit_ma=output.limit_ma,
            limiting=bool(measured.limiting),
            faults=[AbsentDevice(name) for name in measured.lost_chips + measured.lost_devices],
            warnings=list(self.warnings.latest),
            local_time=local_time.isoformat(timespec="seconds"),
            time_zone=local_time.tzname(),
            previewer=state.previewer,
            saved=saved,
        )

    def _notification(self, state: PlayState) -> NotificationStatus | None:
        entries = state.notifications.at(self._live.clock.now())
        if not entries:
            return None
        showing = entries[0]
        return NotificationStatus(
            source=showing.label,
            left_s=round(showing.left_s, 3),
            name=showing.name,
            priority=showing.priority,
            waiting=len(entries) - 1,
            waiting_names=[entry.name for entry in entries[1:] if entry.name],
            notes=[entry.note for entry in entries if entry.note],
        )

    def _items_of(self, track: Track, timeline: Timeline, pass_number: int) -> list[ItemStatus]:
        """Cached, as a show may have thousands. A preview's `due` follows the clock and the fed values."""
        is_preview = track.name is None
        outside = (self._live.clock.unix_time() // 60, self._live.fed_text.copy()) if is_preview else None
        key = timeline, timeline.durations, timeline.origin, pass_number, outside
        if key != self._items_key:
            places = dict(enumerate(track.source.finder.kept_items)) if isinstance(track.source, Tunable) else {}
            self._items_key = key
            self._items = [
                ItemStatus(
                    index=places.get(slot.item, slot.item),
                    label=slot.label,
                    start_s=float(slot.start),
                    duration_s=float(slot.duration),
                    due=timeline.is_due(slot.item) if is_preview else slot.duration > 0,
                )
                for slot in timeline.slots(pass_number)
            ]
        return self._items
