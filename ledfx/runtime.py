"""A running board. `play`, `render`, `bench`, `serve` and `Display` are front ends on it."""

import itertools
import math
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ledfx.errors import Error, InputError, log
from ledfx.layout.model import Layout
from ledfx.model.clock import SYSTEM_CLOCK, Clock
from ledfx.model.frames import Frame, black, flatten
from ledfx.model.source import LiveInputs, Source, Still
from ledfx.output.output import Output, OutputOptions, Pacing
from ledfx.player.framebuffer import Framebuffer
from ledfx.player.gate import Gate
from ledfx.player.keyboard import Keyboard, KeyboardOptions
from ledfx.player.music import MusicOptions
from ledfx.player.notifications import Notifications
from ledfx.player.player import Player
from ledfx.player.stage import Scene, Stage
from ledfx.player.timing import DEFAULT_FPS, Timing

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class RuntimeOptions:
    """All that a user asks for beside the layout, and so all that carries over to another layout."""

    output: OutputOptions = field(default_factory=OutputOptions)
    keyboard: KeyboardOptions = field(default_factory=KeyboardOptions)
    music: MusicOptions = field(default_factory=MusicOptions)
    sim: bool = False
    keep: bool = False
    """Whether the last frame stays lit after `close`."""


@dataclass
class _Playing:
    """A player that has the board. What it sends once it is stopped goes nowhere."""

    player: Player
    source: Source
    output: Output
    gate: Gate
    picture: Frame | None = None
    """What lay under the indicators and notifications in the last frame that was sent, by this player or before it."""
    thread: int | None = None
    """The one that plays it."""
    overdrawn: bool = False
    """Whether `show` ended it, so that the framebuffer holds something newer than its picture."""

    def send(self, frame: Frame, pacing: Pacing) -> None:
        self.gate.run(partial(self._send, frame, pacing))

    def finish(self) -> None:
        self.gate.run(lambda: None if self.player.stopped else self.output.finish())

    def _send(self, frame: Frame, pacing: Pacing) -> None:
        if not self.player.stopped:
            self.output.send(frame, pacing)
            if isinstance(self.source, Stage):
                self.picture = self.source.below


class _Held(NamedTuple):
    still: Still
    stage: Stage


class Runtime:
    """Owns a board from `open` to `close`. Making one checks its options and touches no device.

    Any thread may call any method. The newest `show` or player has the board, and what an older one sends is dropped,
    so nothing here ever waits for a source.
    """

    def __init__(self, layout: Layout, options: RuntimeOptions, clock: Clock = SYSTEM_CLOCK) -> None:
        self.layout, self.options, self.clock = layout, options, clock
        self.output = Output(layout, options.output, clock)
        self.framebuffer = Framebuffer(layout.pixels)
        self.keyboard = Keyboard(layout, options.keyboard, self._press, self.wake, follow_own=not options.sim)
        self.closed = False
        self.notifications = Notifications()
        """Those of a `Display`. The service has its own, as it outlives its runtimes."""
        self._redrawing: threading.Thread | None = None
        self._live = LiveInputs(clock=clock)  # of the board itself: its fed values outlast any one player
        self._gate = Gate()
        self._numbers, self._newest = itertools.count(1), 0
        self._playing: _Playing | None = None
        self._held: _Held | None = None
        self._lit = False
        self._threads = ExitStack()
        self._realtime, self._listens = True, False
        self._terminal: int | None = None
        self._start_output = partial(self.output.start, sim=options.sim)

    def open(self, *, realtime: bool = True, twin_time: Callable[[], float] | None = None, whole: bool = False) -> Self:
        """Start the devices, dark. Emulated ones are as slow as real ones if `realtime`, and breathe by `twin_time`.

        With `whole`, all of them must be there, whatever the options allow.
        """
        self._realtime = realtime
        self._start_output = partial(self._start_output, realtime=realtime, twin_time=twin_time)
        self._start_output(whole=whole)
        self._lit = True
        return self

    def listen(self, terminal: int | None = None) -> AbstractContextManager[object]:
        """Read the keyboard, and perhaps a terminal, until `close` or the end of a `with` block on the result."""
        self._listens, self._terminal = True, terminal
        self._threads.enter_context(self.keyboard.listening(terminal))
        if self.keyboard.changes_by_itself:
            self._start_redrawing()
        return self._threads

    def follow(self, feeds: Sequence[str | Path]) -> None:
        """Take the board's fed values from these, as `--feed` names them, until `close`."""
        from ledfx.inputs.feeds import Feeds

        self._threads.enter_context(closing(Feeds(feeds, self._live, self.wake))).follow()

    def capture_screen(self) -> None:
        """Let the sources of later players see the screen, until `close`."""
        from ledfx.inputs.screen.capture import ScreenCapture

        self._live.screen = self._threads.enter_context(closing(ScreenCapture())).picture

    def close(self) -> None:
        """End whatever plays, and let go of the devices. They go dark, unless the options say `keep`."""
        self.closed, self.keyboard.events.handler = True, None
        if playing := self._playing:
            playing.player.stop()
        self.wake()
        with self._threads.pop_all():
            self._gate.run_last(partial(self._put_out, self.options.keep))

    def replace(self, layout: Layout, *, sim: bool | None = None, whole: bool = False) -> "Runtime":
        """An open runtime for another layout, and this one closed. If that fails, this one goes on as it was."""
        successor = Runtime(layout, self.options if sim is None else replace(self.options, sim=sim), self.clock)
        successor.output.brightness = self.output.brightness
        successor._live.fed.update(self._live.fed)
        successor._live.fed_text.update(self._live.fed_text)
        successor.keyboard.events.handler = self.keyboard.events.handler
        successor.keyboard.indicators.adopt(self.keyboard.indicators)

        def swap() -> None:
            frame = self._let_go()
            try:
                successor.open(realtime=self._realtime, whole=whole)
            except BaseException:
                if not self.closed:
                    self._come_back(frame)
                raise
            self.closed = True

        self._gate.run(swap)
        self.close()
        if self._listens:
            try:
                successor.listen(self._terminal)
            except Error as error:
                log.warning("the keys cannot be followed on the new board: %s", error)
        return successor

    def while_dark(self, work: Callable[[], T]) -> T:
        """Let go of the devices for work that opens them itself. What plays waits, and then goes on."""

        def lend() -> T:
            self.check_open()
            frame = self._let_go()
            try:
                return work()
            finally:
                self._come_back(frame)

        return self._gate.run(lend)

    def live_inputs(self) -> LiveInputs:
        """New ones, which share the board's fed values and screen."""
        return LiveInputs(fed=self._live.fed, fed_text=self._live.fed_text, screen=self._live.screen, clock=self.clock)

    def player(self, live: LiveInputs | None = None) -> Player:
        """For one `play`. It outranks all that was asked for before it, however long its source takes to open."""
        self.check_open()
        live = live or self.live_inputs()
        live.want_keys = self.keyboard.want_keys
        return Player(self.output, live, next(self._numbers), lambda: self.keyboard.held, self.options.music)

    def take(self, player: Player, source: Source) -> None:
        """Give the board to this player, so that it gets the keys. It is stopped if something newer has come."""

        def hand_over() -> None:
            if self.closed or player.stopped or player.number < self._newest:
                player.stop()
            elif player.number > self._newest:
                picture = self._picture()
                if self._held:
                    self._held.stage.frame(self.clock.now())  # counts the quiet time up to now
                self._clear_board(player.number)
                self._playing, self._held = _Playing(player, source, self.output, self._gate, picture), None

        self._gate.run(hand_over)

    def play(self, player: Player, source: Source, timing: Timing) -> None:
        """Play on this thread, to the source's end or until the player loses the board."""
        try:
            self.take(player, source)
            playing = self._playing
            if playing and playing.player is player:
                playing.thread = threading.get_ident()
                player.play(source, timing, playing)
        finally:
            player.stop()
            self._gate.run(partial(self._end, player))

    def stop(self, player: Player) -> None:
        """Once this returns, the player sends nothing more. Its last picture stays, also in the framebuffer."""
        player.stop()
        playing = self._playing
        # A signal handler on the player's own thread must wait for nothing: `play` does the rest as it returns.
        if playing is None or playing.thread != threading.get_ident():
            self._gate.run_last(partial(self._end, player))

    def show(self, frame: Frame) -> None:
        """Take the board for one frame, and return once the devices have it."""

        def send() -> None:
            self.check_open()
            self._clear_board(next(self._numbers))
            self.output.send(self._hold(frame).stage.frame(self.clock.now()))

        if playing := self._playing:
            playing.overdrawn = True
            playing.player.stop()  # first, or one that never sleeps could keep us from the gate
        self._gate.run(send)

    def redraw(self) -> None:
        """While nothing plays, send what is drawn over the held picture, if that has changed."""

        def send() -> None:
            if self._playing or self.closed:
                return
            held = self._held or self._hold(black(len(self.layout.pixels)))
            drawn = held.stage.frame(self.clock.now())
            if not np.array_equal(drawn, self.output.frame):
                self.output.send(drawn)

        self._gate.run(send)

    def set_notifications(self, notifications: Notifications) -> None:
        """Show these above whatever is shown or played. For one thread at a time."""
        self.check_open()
        self.notifications = notifications
        self._start_redrawing()
        self.wake()

    def feed(self, value: bool | float | str | None, name: str = "value") -> None:
        self._live.feed(value, name)
        self.wake()

    def wake(self) -> None:
        """Something has changed that a sleeping player, or a still picture, should show."""
        self._live.changed.set()
        if playing := self._playing:
            playing.player.live.changed.set()

    def _press(self, pixels: list[int]) -> None:
        if playing := self._playing:
            playing.player.press(pixels)

    def _end(self, player: Player) -> None:
        playing = self._playing
        if playing is None or playing.player is not player:
            return
        self._playing = None
        if playing.picture is not None:
            if not playing.overdrawn:
                self.framebuffer.assign(flatten(playing.picture))
            self._hold(flatten(playing.picture).copy())
        if self._lit and not self.closed:
            self.output.finish()

    def _clear_board(self, number: int) -> None:
        if self._playing:
            self._playing.player.stop()
        self._playing, self._newest = None, number

    def _picture(self) -> Frame | None:
        """What the board shows under its indicators and notifications."""
        if self._playing:
            return self._playing.picture
        return self._held.still.picture if self._held else None

    def _hold(self, picture: Frame) -> _Held:
        if self._held is None:
            still = Still(picture)
            self._held = _Held(
                still,
                Stage(lambda: Scene(still, notifications=self.notifications), self._live, len(picture), self.keyboard),
            )
            self._live.changed.set()
        self._held.still.picture = picture
        return self._held

    def _start_redrawing(self) -> None:
        if self._redrawing is None:
            self._redrawing = threading.Thread(target=self._keep_redrawing, name="ledfx-redraw", daemon=True)
            self._redrawing.start()

    def _keep_redrawing(self) -> None:
        """Shows the locks, the idle fade and notifications above a held picture. A player does that for its own."""
        while True:
            self._live.changed.clear()
            if self.closed:
                return
            still_s = math.inf
            if held := self._held:
                self.redraw()
                now_s = self.clock.now()
                still_s = max(held.stage.next_change(now_s) - now_s, 1 / DEFAULT_FPS)
            self.clock.wait(self._live.changed, min(still_s, threading.TIMEOUT_MAX))

    def _put_out(self, keep: bool) -> None:
        if playing := self._playing:
            playing.player.stop()
            self._end(playing.player)
        if self._lit:
            self._lit = False
            self.output.close(keep)

    def _let_go(self) -> Frame:
        """Close the devices, and give their last frame."""
        self._lit = False
        self.output.close(keep=False)
        return self.output.frame

    def _come_back(self, frame: Frame) -> None:
        try:
            self._start_output()
        except Error as error:
            log.warning("the board that was there before cannot be started again: %s", error)
            self.close()
        else:
            self._lit = True
            self.output.send(frame)

    def check_open(self) -> None:
        if self.closed:
            raise InputError("the display is closed")
