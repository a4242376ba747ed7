"""The one owner of what plays. Every way in calls the controller, on the event loop, and only it replaces the state.

A command has its slow part done by a worker, and then makes its change in one step, through `_set`. So a command that
fails changes nothing. `state.py` says what the state holds, and `player/stage.py` how a frame is drawn from it.
"""

import asyncio
import secrets
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from typing import Any, TypeVar

from ledfx.errors import DiskError, InputError, at, log
from ledfx.layout.model import Layout
from ledfx.network.streams import Streams
from ledfx.player.indicators import color_or_off
from ledfx.player.notifications import Notification, Notifications
from ledfx.player.player import Player
from ledfx.player.playhead import Playhead
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime
from ledfx.service.control.commands import Change, FeedValue, Indicate, Notify, Play, PressKey
from ledfx.service.control.player_thread import PlayerThread
from ledfx.service.control.presence import Presence
from ledfx.service.control.reporter import Reporter, WarningLog
from ledfx.service.control.saved_state import Store
from ledfx.service.control.schedules import revision_of_rules
from ledfx.service.control.state import FALLBACK, PlayState, Reason, open_or_fall_back
from ledfx.service.control.tracks import Choice, Opener, Track
from ledfx.service.control.worker import Worker
from ledfx.service.library.references import uses
from ledfx.service.library.replacing import Replacement, check_can_replace, replace_in_shows
from ledfx.service.library.toml_edit import without_ids
from ledfx.service.revisions import revision_of
from ledfx.service.status import ServiceStatus
from ledfx.sources.effect.catalog import StillImporting
from ledfx.sources.opening.opener import source_name

T = TypeVar("T")

TICK_S = 0.5


class Controller:
    """Bad input raises InputError. A command returns once its change is saved. Other threads go through `call`."""

    def __init__(
        self,
        state: PlayState,
        opener: Opener,
        store: Store,
        runtime: Runtime,
        player: Player,
        timing: Timing,
        warnings: WarningLog,
    ) -> None:
        self.state, self.opener, self.store, self.library = state, opener, store, opener.library
        self._live, self._clock = player.live, runtime.clock
        self.streams = Streams(runtime.layout.pixels, self._live, self._clock.now)
        self.presence, self.for_clients = Presence(self._clock), warnings.for_clients
        self.ended = asyncio.Event()
        """Set it to end the service. The controller does when `--duration` or `--frames` is over."""
        self.on_new_layout: Callable[[Layout], object] = lambda layout: None
        self._reporter = Reporter(self._live, self.streams, warnings)
        self._player = PlayerThread(runtime, player, timing, lambda: self.state.scene, self.streams, self._end)
        self._revisions = {topic: secrets.token_hex(8) for topic in ("layout", "board")}
        self._tasks: set[asyncio.Task[None]] = set()
        # Each kind of slow work has its own worker, so that a notification need not wait for a film to open.
        self._opening, self._notifying = Worker("ledfx-open"), Worker("ledfx-notify")
        self.board_worker = Worker("ledfx-board")
        self._set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Play on the board, which must be open."""
        self._loop = asyncio.get_running_loop()
        try:
            self._player.start()
            for check in (self._watch_player, self._follow_source, self.store.save):
                self.every_tick(check)
            yield
        finally:
            for task in self._tasks:
                task.cancel()
            for worker in (self._opening, self._notifying, self.board_worker):
                worker.close()
            self._player.stop()
            if self.state.track.stuck:
                self._forget_source()
            await self.store.save()

    def call(self, command: Coroutine[Any, Any, T]) -> T:
        """For another thread: run a command on the event loop, and wait for it."""
        return asyncio.run_coroutine_threadsafe(command, self._loop).result()

    def _set(self, **changes: Any) -> None:
        """The only place where the state changes."""
        before, self.state = self.state, replace(self.state, **changes)
        if before.track.supervised is not self.state.track.supervised:
            self._live.setbacks.clear(before.track.supervised)
        self._live.source_name = source_name(self.state.track.choice.source)
        self.runtime.output.brightness = self.state.brightness
        self._live.changed.set()

    # Reading

    @property
    def runtime(self) -> Runtime:
        """Read it at each use: another board has another."""
        return self._player.runtime

    def status(self) -> ServiceStatus:
        return self._reporter.status(self.state, self._player, self.store.saved)

    def is_alive(self) -> bool:
        return self._player.is_alive()

    def revisions(self) -> dict[str, str]:
        """One for each thing that a client may hold a copy of. It reads the disk, so call it off the event loop."""
        return self._revisions | {
            "catalog": revision_of(self.opener.catalog.fingerprint().encode()),
            "files": self.library.revision(),
            "schedules": revision_of_rules(self.store.state.schedules),
            "favorites": revision_of(ascii(self.store.favorites).encode()),
        }

    def note_change(self, topic: str) -> None:
        self._revisions = self._revisions | {topic: secrets.token_hex(8)}

    def _now(self) -> float:
        """The player's time, which playheads go by."""
        return self._player.stage.now()

    def _position_s(self) -> float:
        return self.state.playhead.position_at(self._now())

    # Choosing what plays

    async def play(self, command: Play) -> None:
        """Play a source, a preview, or what is wanted once more. It switches the power on."""
        command.check()
        position_s, paused = command.position_s, command.paused
        async with self._opening.turn:
            if command.source is not None:
                await self._choose(Choice(command.source, command.params, command.picture), position_s, paused)
            elif command.show is not None:
                preview = Choice(without_ids(command.show), picture=command.picture)
                track = await self._opening.run(self.opener.open, preview, position_s)
                self.presence.expect(command.viewer)
                self._start(track, Reason.PREVIEW, position_s, paused, previewer=command.viewer)
            elif self.state.wanted.source == "-":
                raise InputError("standard input cannot be taken up again; name a source")
            else:
                await self._return_to_wanted(position_s, paused)
        await self.switch(power=True)

    async def choose(self, choice: Choice) -> None:
        """Play this, and leave the power as it is."""
        async with self._opening.turn:
            await self._choose(choice)

    async def step(self, by: int, sources: Sequence[str] | None = None) -> None:
        """To the next (1) or previous (-1) of these sources, or else of a show's items, the pictures or the effects."""
        async with self._opening.turn:
            track = self.state.track
            if sources is None and (playhead := self.state.playhead.step(self._now(), track.source, by)):
                self._set(playhead=playhead)
            else:
                await self._choose(Choice(await self._opening.run(self.opener.neighbour, track, by, sources)))

    async def _choose(self, choice: Choice, position_s: float = 0.0, paused: bool = False) -> None:
        pending = self.state.pending
        track = await self._opening.run(self.opener.open, choice, position_s)
        came_due_meanwhile = None if self.state.pending is pending else self.state.pending
        self._start(track, Reason.WANTED, position_s, paused, wanted=track.choice, pending=came_due_meanwhile)
        await self._save_source()

    async def _return_to_wanted(self, position_s: float = 0.0, paused: bool = False) -> None:
        """A preview ends even if what is wanted no longer opens, as on another board."""
        wanted, before = self.state.wanted._replace(skip_missing_files=True), self.state.reason
        if before in (Reason.WANTED, Reason.STAND_IN):
            track, reason = await self._opening.run(self.opener.open, wanted, position_s), Reason.WANTED
        else:
            why = "in place of the preview" if before is Reason.PREVIEW else "on"
            track, reason = await self._opening.run(open_or_fall_back, self.opener, wanted, position_s, why)
        if reason is Reason.STAND_IN and before is Reason.FALLBACK:
            reason = before
        self._start(track, reason, position_s, paused)

    def _start(self, track: Track, reason: Reason, position_s: float, paused: bool, **changes: Any) -> None:
        changes.setdefault("previewer", None)
        self._set(track=track, reason=reason, playhead=Playhead(position_s, self._now(), paused), **changes)

    # Changing how it plays

    async def change(self, command: Change) -> None:
        if any(value is not None for value in (command.params, command.position_s, command.paused)):
            async with self._opening.turn:
                if command.position_s is not None and self.state.track.kind == "stdin":
                    raise InputError("standard input has no other position")
                if command.params is not None:
                    await self._retune(command.params)
                playhead, now_s = self.state.playhead, self._now()
                if command.paused is not None:
                    playhead = playhead.pause(now_s, command.paused)
                if command.position_s is not None:
                    playhead = playhead.seek(now_s, command.position_s)
                self._set(playhead=playhead)
        await self.switch(power=command.power, brightness=command.brightness)

    async def _retune(self, params: dict[str, Any]) -> None:
        track = await self._opening.run(self.opener.retune, self.state.track, params, self._position_s())
        self._set(track=track, wanted=track.choice, reason=Reason.WANTED, playhead=self.state.playhead.redrawn())
        await self._save_source()

    async def switch(self, *, power: bool | None = None, brightness: float | None = None) -> None:
        """It takes effect at once, even while a source is being opened."""
        changes = {name: value for name, value in (("power", power), ("brightness", brightness)) if value is not None}
        notifications = self.state.notifications
        if power is not None:
            notifications = notifications.ranked(self._clock.now(), power)
        self._set(notifications=notifications, **changes)
        await self.store.update(**changes)

    async def toggle(self) -> None:
        await self.switch(power=not self.state.power)

    async def brighten(self, by: float) -> None:
        """It stops at 0 and at 1, and leaves the power as it is."""
        await self.switch(brightness=min(1.0, max(0.0, round(self.state.brightness + by, 6))))

    # Notifications, keys and fed values

    async def notify(self, command: Notify) -> None:
        async with self._notifying.turn:
            opener = None
            while opener is not self.opener:  # the board may change meanwhile
                opener = self.opener
                notification = await self._notifying.run(opener.notification, command)
            self.show_notification(notification, command.queue)

    def show_notification(self, notification: Notification, queue: bool = False) -> None:
        self._set(notifications=self.state.notifications.add(self._clock.now(), notification, queue, self.state.power))
        self.presence.expect(notification.viewer)

    async def dismiss(self, name: str | None = None) -> None:
        """End the notification of this name, or else the one that shows. It is no error if there is none."""
        async with self._notifying.turn:
            self._set(notifications=self.state.notifications.dismiss(self._clock.now(), name))

    def press(self, command: PressKey) -> str:
        """Returns the key's label."""
        key = command.find(self.runtime.layout.pixels)
        if command.down is False:
            self.runtime.keyboard.release(key.label)
        else:
            self.runtime.keyboard.press(key, hold=bool(command.down))
        return key.label

    def indicate(self, command: Indicate) -> None:
        target, layout_pixels = command.target(), self.runtime.layout.pixels
        pixels = layout_pixels.board.find(target) if isinstance(target, str) else command.find(layout_pixels).pixels
        self.runtime.keyboard.indicators.set(pixels, color_or_off(command.color))

    def feed(self, command: FeedValue) -> None:
        self._live.feed_values(command.by_name())

    def fed_values(self) -> dict[str, float | str]:
        return self._live.fed_values()

    # The library

    async def in_turn(self, work: Callable[..., T], *args: Any) -> T:
        """Run a function that writes to the library, between the commands that open its files."""
        async with self._opening.turn:
            return await self._opening.run(work, *args)

    async def delete(self, name: str) -> None:
        """What plays goes on without the file. If nothing is left of it, the fallback is chosen."""
        async with self._opening.turn:
            await self._delete(name)

    async def _delete(self, name: str) -> None:
        choice = self.state.track.choice._replace(skip_missing_files=True)
        is_used = await self._opening.run(uses, self.library.root, choice, name)
        await self._opening.run(self.library.delete, name)
        await self.store.favor(name, False)
        if is_used:
            try:
                await self._reopen(choice)
            except InputError:
                await self._choose(FALLBACK)

    async def _reopen(self, choice: Choice) -> None:
        """It takes the track's place at the same position, paused or not."""
        track = await self._opening.run(self.opener.open, choice, self._position_s())
        self._set(track=track, playhead=self.state.playhead.redrawn())

    async def replace_file(self, old: str, new: str) -> None:
        """The shows, rules and favourites that name a file, and what plays, take another. The old one is deleted."""
        async with self._opening.turn:
            await self._opening.run(check_can_replace, self.library, old, new)
            await self._finish_replacing(old, await self._opening.run(replace_in_shows, self.opener, old, new))

    async def rename_file(self, old: str, new: str) -> None:
        """The file gets a second name, which then replaces the first."""
        async with self._opening.turn:
            await self._opening.run(self.library.add_name, old, new)
            try:
                replacement = await self._opening.run(replace_in_shows, self.opener, old, new)
            except (InputError, StillImporting):
                await self._opening.run(self.library.delete, new)
                raise
            await self._finish_replacing(old, replacement)

    async def _finish_replacing(self, old: str, replacement: Replacement) -> None:
        """The old file goes last, so that whatever still names it after a failure or a power cut can play."""
        state, changes = self.state, replacement.saved_state(self.store.state)
        playing = replacement.choice(state.track.choice)
        self._set(wanted=replacement.choice(state.wanted), pending=state.pending and replacement.choice(state.pending))
        await self.store.update(**changes)
        if playing != state.track.choice or await self._opening.run(uses, self.library.root, playing, replacement.new):
            with at(f"{old} is kept beside {replacement.new}, as what plays could not take that"):
                await self._reopen(playing._replace(skip_missing_files=True))
        if changes and not self.store.saved:
            raise DiskError(f"{old} is kept beside {replacement.new}, as the service cannot save its state")
        await self._delete(old)

    # What a schedule, or the saved state, asks for

    async def choose_when_ready(self, choice: Choice, timeout_s: float | None) -> None:
        """Play this as soon as it opens, and wait so long for that. If it does not open, that is a warning."""
        self._set(pending=choice)
        await asyncio.wait([self._spawn(self._open_pending())], timeout=timeout_s)

    async def _open_pending(self) -> None:
        async with self._opening.turn:
            if choice := self.state.pending:
                try:
                    await self._choose(choice)
                except StillImporting:
                    pass
                except InputError as error:
                    if self.state.pending is choice:
                        self._set(pending=None)
                    log.warning("%s was due to play, by a schedule or from before the start: %s", choice.source, error)

    # The board. Whoever calls these holds `board_worker.turn`.

    async def change_board(self, layout: Layout, *, sim: bool, whole: bool) -> None:
        """What plays goes on, on this layout. If that fails to open, the old one goes on."""
        async with self._keeping_a_board():
            await self._move_to(layout, sim, whole)

    async def while_dark(self, work: Callable[[], T]) -> T:
        """Let go of the devices, for a function that opens them itself."""
        async with self._keeping_a_board():
            return await self.board_worker.run(self.runtime.while_dark, work)

    @asynccontextmanager
    async def _keeping_a_board(self) -> AsyncIterator[None]:
        """If the board was let go and cannot be had again, its emulated twin takes its place."""
        hotkeys = self.runtime.keyboard.events.handler
        try:
            yield
        finally:
            if self.runtime.closed:
                self.runtime.keyboard.events.handler = hotkeys  # which closing took away
                await self._move_to(self.runtime.layout, sim=True, whole=False)

    async def _move_to(self, layout: Layout, sim: bool, whole: bool) -> None:
        async with self._opening.turn:
            old, is_new_layout = self._player, layout is not self.runtime.layout
            if is_new_layout and self.state.track.kind == "stdin":
                raise InputError("standard input has frames for this very board; play something else first")
            runtime = await self.board_worker.run(old.runtime.replace, layout, sim=sim, whole=whole)
            await self.board_worker.run(old.join)
            self._live.presses.clear()
            self._live.held = {}
            if is_new_layout:
                await self._reopen_for(layout)
            self._player = old.successor(runtime)
            self._set()  # so that the new board has the brightness
            self._player.start()
            self.note_change("layout")
            if is_new_layout:
                await self.board_worker.run(old.stage.close)

    async def _reopen_for(self, layout: Layout) -> None:
        """A source that does not suit this board stays the wanted one, and is tried again on the next."""
        opener = replace(self.opener, context=replace(self.opener.context, pixels=layout.pixels))
        choice = self.state.track.choice if self.state.reason in (Reason.WANTED, Reason.PREVIEW) else self.state.wanted
        why = "in its place on this board"
        track, reason = await self.board_worker.run(open_or_fall_back, opener, choice, self._position_s(), why)
        self.opener, previewer = opener, self.state.previewer if reason is Reason.PREVIEW else None
        self._set(track=track, reason=reason, previewer=previewer, notifications=Notifications())
        self.on_new_layout(layout)

    # What is checked twice a second

    async def _watch_player(self) -> None:
        if self._player.needs_successor():
            self._player = self._player.successor(self.runtime)
            self._player.start()
        self._player.measure()
        queue, now_s = self.state.notifications, self._clock.now()
        remaining = queue.without(now_s, lambda notification: self.presence.has_left(notification.viewer))
        if len(remaining.entries) != len(queue.entries):
            self._set(notifications=remaining)

    async def _follow_source(self) -> None:
        await self._open_pending()
        async with self._opening.turn:
            if self.presence.has_left(self.state.previewer):
                await self._return_to_wanted()
            elif track := await self._opening.run(self.opener.reload, self.state.track, self._position_s()):
                self._set(track=track, playhead=self.state.playhead.redrawn())
            if self.state.track.given_up:
                self._forget_source()
            await self._save_source()

    async def _save_source(self) -> None:
        """An effect is not saved while it hangs, or every start would hang with it."""
        wanted = self.state.wanted
        if self.state.reason is Reason.WANTED and not wanted.trusted and not self.state.track.stuck:
            await self.store.save_source(wanted)

    def _forget_source(self) -> None:
        track = self.state.track
        if not track.choice.trusted and self.store.state.source == track.name:
            self.store.forget_source()

    def every_tick(self, check: Callable[[], Awaitable[None]]) -> None:
        """Await this twice a second, for as long as the controller runs."""
        self._spawn(self._repeat(check))

    async def _repeat(self, check: Callable[[], Awaitable[None]]) -> None:
        while True:
            await asyncio.sleep(TICK_S)
            try:
                await check()
            except Exception as error:
                log.warning("%s: %s; the service goes on", type(error).__name__, error)

    def _spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)
        return task

    def _end(self) -> None:
        self._loop.call_soon_threadsafe(self.ended.set)
