"""All that the service can do, free of HTTP."""

import secrets
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from msgspec import UNSET

from ledfx.errors import Conflict, Error, InputError, at, log, shorten
from ledfx.inputs.keys.places import PlacedKey, find_key, key_over, real_key
from ledfx.model.color.color import Color
from ledfx.model.source import Source, SourceContext
from ledfx.parsing.tables import Table
from ledfx.player.indicators import color_or_off
from ledfx.runtime import Runtime
from ledfx.service.crashes import crashed_in_an_effect
from ledfx.service.library import shows
from ledfx.service.library.files import Library
from ledfx.service.library.references import References, users_of, uses
from ledfx.service.library.toml_edit import without_ids
from ledfx.service.now_playing import NowPlaying, Playhead, PowerAndNotice, retire
from ledfx.service.revisions import revision_of
from ledfx.service.schedules import Calendar, Rule, read_rules, revision_of_rules
from ledfx.service.state import Store
from ledfx.service.tracks import Choice, Opener, Track
from ledfx.service.transport import Transport
from ledfx.sources.effect.catalog import Catalog, StillImporting, waiting_briefly
from ledfx.sources.effect.effect import Effect
from ledfx.sources.opening.opener import timeline_of

FIRST_EFFECT = "rainbow"
DEFAULT_NOTICE_S = 5.0
BRIGHTNESS_STEP = 0.1
MAX_NOTICE_S = 86400


class Service:
    """Any thread may call any method, and bad input raises InputError and changes nothing.

    `status`, `press`, `indicate` and `feed` never wait. The rest may use files, so keep them off an event loop.
    `first` wins over the saved source, and `between` wraps what plays in whatever may take over from it.
    """

    def __init__(
        self,
        runtime: Runtime,
        context: SourceContext,
        catalog: Catalog,
        folder: Path,
        first: Choice | Track | None = None,
        start_s: float = 0.0,
        between: Callable[[Source], Source] = lambda source: source,
    ) -> None:
        self.runtime, self.folder = runtime, folder
        self._context, self._catalog, self._between = context, catalog, between
        self._changes = {topic: secrets.token_hex(8) for topic in ("layout", "board")}
        self.library, self.store = Library(folder / "files", context), Store(folder)
        context.live.hurried = True
        self._opener = Opener(context, catalog, self.library.root)
        self._opening, self._switching = threading.RLock(), threading.RLock()
        self._notifying, self._scheduling = threading.Lock(), threading.Lock()
        self._waiting: Choice | None = None
        """What a schedule or the saved state asked for, until it can be opened."""
        self._unsaved: Track | None = None
        """One that is left out of the saved state for as long as it hangs."""
        self._displaced: tuple[Choice, Track] | None = None
        """What does not suit the board, and the track that plays in its place."""
        if self.store.saved and crashed_in_an_effect(folder) and self.store.state.source:
            log.warning("the service died while it played %s, which is not played again", self.store.state.source)
            self.store.update(source=None, params={}, picture=UNSET)
        track = first if isinstance(first, Track) else self._open_first(first, start_s)
        self._chosen = track.choice
        self._last_previewer: str | None = None
        self._assemble(Playhead(track, start_s, start_s))
        state = self.store.state
        self.top_layer.power, runtime.output.brightness = state.power, state.brightness
        self._calendar = Calendar(state.schedules_done, datetime.now())

    def _assemble(self, playhead: Playhead) -> None:
        context = self._context
        self._now_playing = NowPlaying(context, playhead)
        below = self.runtime.keyboard.above(self._between(self._now_playing), context.live)
        self.top_layer = PowerAndNotice(context, below, playhead.at_s)
        """What the player is to play."""
        self._transport = Transport(self._now_playing, self._opener, self.top_layer.now, context.live.changed.set)

    def move(self, swap: Callable[[], Runtime], same_pixels: bool) -> None:
        """Go on with the runtime that `swap` gives, from the same moment. `top_layer` is then a new one."""
        with self._opening, self._notifying:
            old, old_top = self._now_playing.playhead, self.top_layer
            if old.track.name == "-" and not same_pixels:
                raise InputError("standard input has frames for this very board; play something else first")
            runtime, live = swap(), self._context.live
            live.presses.clear()
            live.held = {}
            self._context = replace(self._context, pixels=runtime.layout.pixels)
            self._opener = Opener(self._context, self._catalog, self.library.root)
            track = old.track if old.track.name == "-" else self._reopen(old.track, old.position_at(old_top.now()))
            with self._switching:
                runtime.output.brightness, self.runtime = self.runtime.output.brightness, runtime
                now = old_top.now()
                self._assemble(Playhead(track, old.position_at(now), now, old.paused))
                self.top_layer.power = old_top.power
            old_top.dismiss()
            if track is not old.track:
                retire(old.track)
            self.note_change("layout")

    def _reopen(self, track: Track, position_s: float) -> Track:
        """A source that does not suit this board stays the saved one, and is tried again on the next."""
        choice = self._displaced[0] if self._displaced and self._displaced[1] is track else track.choice
        try:
            return self._opener.open(choice, position_s)
        except Error as error:
            log.warning("%s; on this board, %s plays in its place", error, FIRST_EFFECT)
            return self._stand_in_for(choice, position_s)

    def _stand_in_for(self, choice: Choice, position_s: float) -> Track:
        self._displaced = choice, self._opener.open(Choice(FIRST_EFFECT), position_s)
        return self._displaced[1]

    def _open_first(self, given: Choice | None, start_s: float) -> Track:
        state = self.store.state
        if given is None and state.source is not None:
            saved = Choice(state.source, state.params, picture=state.picture or {}, skip_missing_files=True)
            try:
                return self._opener.open(saved, start_s)
            except StillImporting as error:
                self._waiting = saved
                log.warning("%s; %s plays meanwhile", error, FIRST_EFFECT)
            except InputError as error:
                log.warning("%s; %s plays in place of what played last", error, FIRST_EFFECT)
                return self._stand_in_for(saved, start_s)
        return self._opener.open(given or Choice(FIRST_EFFECT), start_s)

    def status(self) -> dict[str, Any]:
        playhead, notice, now = self._now_playing.playhead, self.top_layer.notice, self.top_layer.now()
        left_s = self.top_layer.left_s(notice) if notice else 0.0
        return {
            "power": self.top_layer.power,
            "brightness": self.runtime.output.brightness,
            "paused": playhead.paused,
            **playhead.track.describe(playhead.position_at(now)),
            "notification": {"source": notice.track.name, "left_s": round(left_s, 3)}
            if notice and left_s > 0
            else None,
            "setbacks": self._context.live.setbacks.at(self.runtime.clock.now()),
            "saved": self.store.saved,
            "previewer": self._previewer(),
        }

    def effects(self) -> dict[str, Effect]:
        with waiting_briefly():
            return self._catalog.all()

    def play(
        self,
        source: str,
        params: Mapping[str, Any] = {},
        position_s: float = 0.0,
        paused: bool = False,
        picture: Mapping[str, Any] = {},
        skip_missing_files: bool = False,
    ) -> None:
        """An effect, or a file of the library. It leaves the power as it is."""
        with self._opening:
            self._transport.start(
                Choice(source, params, picture=picture, skip_missing_files=skip_missing_files), position_s, paused
            )
            self._waiting = None
            self._remember()

    def preview(
        self,
        show: Table,
        position_s: float = 0.0,
        paused: bool = False,
        viewer: str | None = None,
        picture: Mapping[str, Any] = {},
    ) -> None:
        """A show that is in no file, until `resume`, the next `play`, or `end_preview` for this viewer."""
        with self._opening:
            self._transport.start(Choice(without_ids(show), picture=picture), position_s, paused)
            self._last_previewer = viewer

    def end_preview(self, viewer: str) -> None:
        with self._opening:
            if viewer == self._previewer():
                try:
                    self.resume()
                except InputError as error:
                    self._replace_preview(error)

    def _replace_preview(self, error: InputError) -> None:
        log.warning("%s; %s plays in place of the preview", error, FIRST_EFFECT)
        self._transport.start(Choice(FIRST_EFFECT))

    def _previewer(self) -> str | None:
        return self._last_previewer if self._now_playing.playhead.track.name is None else None

    def resume(self, position_s: float = 0.0, paused: bool = False) -> None:
        """What was last chosen, again. A preview ends even if that no longer plays, as on another board."""
        with self._opening:
            if self._chosen.source == "-":
                raise InputError("standard input cannot be taken up again; name a source")
            chosen = self._chosen._replace(skip_missing_files=True)
            try:
                self._transport.start(chosen, position_s, paused)
            except InputError as error:
                if self._now_playing.playhead.track.name is not None:
                    raise
                self._replace_preview(error)
                self._displaced = chosen, self._now_playing.playhead.track

    def step(self, by: int) -> None:
        """To the next (1) or previous (-1) item of a show; otherwise to the neighbouring effect or file."""
        with self._opening:
            track = self._now_playing.playhead.track
            if timeline := timeline_of(track.source):
                turn = timeline.at(self._transport.position_s).turn
                round_the_end = -1 if by > 0 else len(timeline) * (timeline.passes or 1)
                if slot := timeline.neighbour(turn, by) or timeline.neighbour(round_the_end, by):
                    self._transport.seek(max(0.0, float(slot.start)))
                return
            name = track.effect.name if track.effect else track.name
            files = [file["name"] for file in self.library.listing() if file["kind"] == "media"]
            names = files if name in files else list(self.effects())
            self.play(names[(names.index(name) + by) % len(names) if name in names else 0])

    def step_through(self, sources: Sequence[str], by: int) -> None:
        """To the source after (1) or before (-1) the one that plays. If none of them does, to the first or the last."""
        with self._opening:
            places = {_spelling(self._opener.full_name(source)): source for source in sources}
            names, playing = list(places), _spelling(self._now_playing.playhead.track.name or "")
            place = names.index(playing) + by if playing in places else min(by, 0)
            self.play(places[names[place % len(names)]])

    def seek(self, position_s: float, paused: bool | None = None) -> None:
        with self._opening:
            self._transport.seek(position_s, paused)

    def pause(self, paused: bool) -> None:
        with self._opening:
            self._transport.pause(paused)

    def retune(self, params: Mapping[str, Any]) -> None:
        """Change some settings of the effect that plays, without restarting it. None is a setting's default."""
        with self._opening:
            self._transport.retune(params)
            self._remember()

    def switch(self, *, power: bool | None = None, brightness: float | None = None) -> None:
        """Returns once it is saved. It does not wait for a source that is being opened."""
        with self._switching:
            changes: dict[str, object] = {}
            if brightness is not None:
                self.runtime.output.brightness = changes["brightness"] = brightness
            if power is not None:
                self.top_layer.power = changes["power"] = power
            self._context.live.changed.set()
            self.store.update(**changes)

    def toggle(self) -> None:
        with self._switching:
            self.switch(power=not self.top_layer.power)

    def brighten(self, by: float) -> None:
        """It stops at 0 and at 1, and leaves the power as it is."""
        with self._switching:
            self.switch(brightness=min(1.0, max(0.0, round(self.runtime.output.brightness + by, 6))))

    def indicate(self, key: str | int, color: str | None) -> None:
        """Light a key, a tag or a pixel's number above whatever plays. None or `off` takes the indicator away."""
        pixels = self._context.pixels.board.find(key) if isinstance(key, str) else self._placed(key).pixels
        self.runtime.keyboard.indicators.set(pixels, color_or_off(color))

    def notify(
        self,
        source: str | None = None,
        params: Mapping[str, Any] = {},
        text: str | None = None,
        color: str | None = None,
        duration_s: float = DEFAULT_NOTICE_S,
        picture: Mapping[str, Any] = {},
    ) -> None:
        """Show a source, a text or a colour above whatever plays, in place of any earlier notification."""
        if not 0 < duration_s <= MAX_NOTICE_S:
            raise InputError(f"a notification of {shorten(duration_s)} s: expected more than 0, and at most a day")
        if source is None and text is None and color is None:
            raise InputError("a notification needs a text, a color or a source")
        given = {"text": text, "color": color and str(Color(color))}
        params = {**params, **{name: value for name, value in given.items() if value is not None}}
        with self._notifying:
            track = self._opener.open(Choice(source or ("solid" if text is None else "text"), params, picture=picture))
            self.top_layer.notify(track, duration_s, opaque=source is None)

    def press(self, key: str | int, down: bool | None = None) -> str:
        """Tap a key, a tag or a pixel's number, or with `down` hold it or let it go. Gives the key's label."""
        placed = self._placed(key)
        if down is False:
            self.runtime.keyboard.release(placed.label)
        else:
            self.runtime.keyboard.press(placed, hold=bool(down))
        return placed.label

    def _placed(self, key: str | int) -> PlacedKey:
        pixels = self._context.pixels
        if isinstance(key, str):
            try:
                return find_key(pixels, key)
            except InputError:  # the studio passes on whatever is typed
                return real_key(pixels, key)
        if not 0 <= key < len(pixels):
            raise InputError(f"there is no pixel {shorten(key)}; they run from 0 to {len(pixels) - 1}")
        return key_over(pixels, [key])

    def feed(self, value: float | str, name: str = "value") -> None:
        self._context.live.feed(value, name)

    def revisions(self) -> dict[str, str]:
        """One for each thing that a client may hold a copy of, which it reads again when the revision changes."""
        return self._changes | {
            "catalog": revision_of(self._catalog.fingerprint().encode()),
            "files": self.library.revision(),
            "schedules": revision_of_rules(self.schedules),
            "favorites": revision_of(ascii(self.favorites).encode()),
        }

    def note_change(self, topic: str) -> None:
        self._changes = self._changes | {topic: secrets.token_hex(8)}

    @property
    def favorites(self) -> list[str]:
        return self.store.state.favorites or []

    def favor(self, name: str, wanted: bool) -> None:
        with self._switching:
            others = [one for one in self.favorites if one != name]
            self.store.update(favorites=[*others, name] if wanted else others or UNSET)

    def users_of(self, name: str) -> References:
        return users_of(
            self.library, name, self.schedules, self._now_playing.playhead.track.choice, self._opener.full_name
        )

    def delete(self, name: str) -> None:
        """What plays goes on without the file. If nothing is left of it, the first effect plays."""
        with self._opening:
            playhead = self._now_playing.playhead
            choice = playhead.track.choice._replace(skip_missing_files=True)
            is_used = uses(self.library.root, choice, name)
            self.library.delete(name)
            self.favor(name, False)
            if not is_used:
                return
            try:
                self._transport.start(choice, self._transport.position_s, playhead.paused)
            except InputError:
                self._transport.start(Choice(FIRST_EFFECT))
                self._remember()

    def read_show(self, name: str) -> shows.ShowFile:
        return shows.read_show(self.library, name)

    def save_show(
        self, name: str, show: Table, revision: str | None, base: str | None = None, overwrite: bool = False
    ) -> shows.ShowFile:
        """Only a show that plays is saved. Gives the file as `read_show` does."""
        with self._opening:
            shows.check_not_inside_itself(self.library, self._catalog, name, show)
            retire(self._opener.open(Choice(without_ids(show))))
            shows.save_show(self.library, name, show, revision, base, overwrite)
            return self.read_show(name)

    @property
    def schedules(self) -> list[Rule]:
        return self.store.state.schedules

    def set_schedules(self, given: Sequence[object], revision: str | None = None) -> None:
        """They count from now: a time that has passed today is not made up for."""
        rules = read_rules(given)
        with self._opening:
            if revision not in (None, revision_of_rules(self.schedules)):
                raise Conflict("the schedules have changed since they were read; read them again")
            for number, rule in enumerate(rules, 1):
                if rule.source is not None and rule not in self.schedules:
                    with at(f"schedule {number}", "schedules", number - 1):
                        retire(self._opener.open(Choice(rule.source, rule.params or {}, picture=rule.picture)))
        with self._scheduling:
            self._calendar = Calendar(None, datetime.now())
            self.store.update(schedules=rules, schedules_done=self._calendar.done)

    def keep_house(self, now: datetime) -> None:
        """For about twice a second: carry out schedules, follow edits, and retry a save that failed."""
        with self._scheduling:
            if rule := self._calendar.due(self.schedules, now):
                if rule.source is not None:
                    self._waiting = Choice(
                        rule.source, rule.params or {}, picture=rule.picture, skip_missing_files=True
                    )
                    self._unless_opening(self._play_waiting)
                self.switch(power=rule.power, brightness=rule.brightness)
                self.store.update(schedules_done=self._calendar.done)
        self._unless_opening(self._play_waiting, self._transport.follow_edits, self._follow_hanging)
        self.store.save()

    def forget_if_stuck(self) -> None:
        """For when the service stops: a source that hangs is not to be played at the next start."""
        if (track := self._now_playing.playhead.track).stuck:
            self._forget(track)

    def _unless_opening(self, *chores: Callable[[], None]) -> None:
        """Schedules must not wait for a request that opens something slow, so these chores wait for the next round."""
        if self._opening.acquire(blocking=False):
            try:
                for chore in chores:
                    chore()
            finally:
                self._opening.release()

    def _play_waiting(self) -> None:
        if (choice := self._waiting) and isinstance(choice.source, str):
            try:
                self.play(choice.source, choice.params, picture=choice.picture, skip_missing_files=True)
            except StillImporting:
                pass
            except InputError as error:
                self._waiting = None
                log.warning("%s was due to play, by a schedule or from before the start: %s", choice.source, error)

    def _follow_hanging(self) -> None:
        track = self._now_playing.playhead.track
        if track.given_up:
            self._forget(track)
        elif track is self._unsaved and not track.stuck:
            self._remember()

    def _forget(self, track: Track) -> None:
        if not track.choice.trusted and track.name is not None and self.store.state.source == track.name:
            self._unsaved = track
            self.store.update(source=None, params={}, picture=UNSET)

    def _remember(self) -> None:
        track = self._now_playing.playhead.track
        self._chosen = choice = track.choice
        self._unsaved = track if track.stuck else None
        if not choice.trusted and not self._unsaved:
            self.store.update(source=choice.source, params=dict(choice.params), picture=dict(choice.picture) or UNSET)


def _spelling(source: str) -> str:
    """An effect's name may be in any letter case, and have - for _. A file's name is as it is."""
    return source if "." in source else source.strip().lower().replace("-", "_")
