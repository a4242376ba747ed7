"""The loop that turns time into frames."""

import itertools
import math
import queue
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from typing import NamedTuple, Protocol

from ledfx.errors import InputError
from ledfx.inputs.keys.places import PlacedKey
from ledfx.model.frames import Frame
from ledfx.model.source import EndOfInput, LiveInputs, Source
from ledfx.output.output import Output, Pacing
from ledfx.player.bottleneck import Bottleneck, queued_for_cpu_s
from ledfx.player.music import MUTE, MusicOptions, MusicSync
from ledfx.player.timing import Timing

_LONGEST_SLEEP_S = 1.0  # so that a still picture still notices a lost chip's share of the current limit
_LEAD_S = 0.003  # on top of the rendering time: how early the next frame is begun, so that the wire never waits
_KEY_FEEDBACK_S = 0.25  # for this long, the pixels of a pressed key go out before all others
_TYPING_S = 5.0  # for this long after a press, no frame may hold the bus up for the next
_UNPACED = Pacing(_LEAD_S)


class Sink(Protocol):
    """Where frames go: an output, or the runtime's guard in front of it."""

    def send(self, frame: Frame, pacing: Pacing) -> None: ...

    def finish(self) -> None: ...


class ScriptedHold(NamedTuple):
    key: PlacedKey
    from_s: float
    until_s: float


class Player:
    """Plays one source, as fast as `output` can take it. Once stopped, it stays so.

    `held` gives the pixels under each key that is down, by its label.
    """

    def __init__(
        self,
        output: Output,
        live: LiveInputs | None = None,
        number: int = 0,
        held: Callable[[], Mapping[str, list[int]]] = dict,
        music: MusicOptions = MUTE,
    ) -> None:
        self.live, self.number = live or LiveInputs(clock=output.clock), number
        """Of two players, the one with the higher number was asked for later."""
        self._output, self._clock = output, output.clock
        self.live.wall_clock = output.clock.unix_time
        self._pressed: queue.SimpleQueue[list[int]] = queue.SimpleQueue()
        self._script: list[tuple[float, list[int]]] = []
        self._held, self._holds = held, list[ScriptedHold]()
        self._music = MusicSync(music, output.clock)
        self.stopped = False

    def press(self, pixels: list[int]) -> None:
        """The key over these pixels went down. Any thread may call this."""
        self._pressed.put(pixels)
        self.live.changed.set()

    def script(self, presses: Iterable[tuple[float, list[int]]], holds: Iterable[ScriptedHold] = ()) -> None:
        """Presses for given times, and how long some of their keys stay down."""
        self._script, self._holds = sorted(presses, reverse=True), list(holds)

    def stop(self) -> None:
        """Make `play` return, even if it has not begun. Any thread may call this."""
        self.stopped = True
        self.live.changed.set()

    def check(self, source: Source, timing: Timing) -> None:
        """Raise what the source's first frame would raise, before any device is touched."""
        if source.ends and source.duration is not None and timing.start_s >= source.duration:
            raise InputError(f"the show is over at {source.duration:g} s, so it cannot start at {timing.start_s:g} s")
        self._frame(source, timing.start_s)

    def frames(self, source: Source, timing: Timing) -> Iterator[Frame]:
        """Every frame, without waiting."""
        with suppress(EndOfInput):
            for number in itertools.count():
                if number > timing.last(source):  # a show may turn out shorter than it is written
                    return
                yield self._frame(source, timing.time(number))

    def play(self, source: Source, timing: Timing, sink: Sink | None = None) -> None:
        """Times come from frame numbers, and numbers from the clock: a slow bus drops frames, and nothing drifts.

        A show's music sounds only here, and the sound card's clock then moves the origin of those times.
        """
        sink = sink or self._output
        try:
            with closing(self._music):
                (self._play_paced if timing.fps else self._play_unpaced)(source, timing, sink)
        except EndOfInput:
            sink.finish()

    def _play_unpaced(self, source: Source, timing: Timing, sink: Sink) -> None:
        number, last = 0, (timing.frames or math.inf) - 1
        while self._begin_frame(number >= last):
            frame = self._frame(source, timing.time(number))
            last = timing.last(source)
            sink.send(frame, _UNPACED)
            if number >= last:
                sink.finish()
                return
            number += 1

    def _play_paced(self, source: Source, timing: Timing, sink: Sink) -> None:
        """Each frame begins after a sleep, with the CPU's caches cold, so every call in this loop counts."""
        now, output, fps = self._clock.now, self._output, timing.fps
        origin, number, last = now(), 0, (timing.frames or math.inf) - 1
        bottleneck = Bottleneck(output, self.live, fps)
        while self._begin_frame(number >= last):
            t, began = timing.time(number), now()
            queued_before_s = queued_for_cpu_s() if bottleneck.watches_cpu else None
            frame = self._frame(source, t)
            drawing_s = now() - began
            queued_s = 0.0 if queued_before_s is None else queued_for_cpu_s() - queued_before_s
            last = timing.last(source)  # a show that is edited may change its length

            origin += self._follow_music(source, t, origin + number / fps)
            on_chips = output.breaths_on_chips
            change = source.next_change(t, on_chips)
            sink.send(frame, self._pacing(timing, t, change, origin + (number + 1) / fps))
            if number >= last:
                sink.finish()
                self._sleep_until(origin + min((number + 1) / fps, timing.duration_s or math.inf))
                return

            bus_s, due = output.free_at - now(), number + 1
            if output.breaths_on_chips != on_chips:
                change = source.next_change(t, output.breaths_on_chips)
            if change > t and output.settled:
                due = self._wait_for_change(timing, origin, t, change, due, last)
            free = math.floor((self._wait_until_due(origin + due / fps, drawing_s + _LEAD_S) - origin) * fps)
            cause = None
            if free > due or output.behind or drawing_s * fps > 1:
                cause = bottleneck.cause(drawing_s, queued_s, bus_s, free > due, woken=self.live.changed.is_set())
            bottleneck.judge(now(), cause)
            number = int(min(last, max(due, free)))

    def _begin_frame(self, is_last: bool) -> bool:
        """False if the player is stopped."""
        if self.live.changed.is_set():
            self.live.changed.clear()
        self.live.last_frame = is_last
        return not self.stopped

    def _follow_music(self, source: Source, t: float, due_at: float) -> float:
        """Wait if this frame is ahead of the music, and give how far the origin must move."""
        if self.stopped:
            return 0.0
        if (early_s := self._music.follow(source.music_at(t), t, due_at)) > 0:
            self._sleep_until(due_at + early_s)
        return early_s

    def _pacing(self, timing: Timing, t: float, change: float, next_frame_at: float) -> Pacing:
        """The deadline of the frame for `t`. The source next changes at `change`."""
        frame_s, presses, output = 1 / timing.fps, self.live.presses, self._output
        pressed = None
        if presses and t - presses[-1].time < _TYPING_S:
            pressed = [pixel for press in presses if t - press.time < _KEY_FEEDBACK_S for pixel in press.pixels]
        if timing.overload == "skip":
            return Pacing(frame_s / 2, pressed=pressed)
        left_s = next_frame_at - max(self._clock.now(), output.free_at)
        budget_s = min(max(left_s, frame_s / 2), 1.25 * frame_s)
        if pressed is not None:
            return Pacing(frame_s / 2, frame_s, budget_s, pressed)
        # A slow GIF's frame can take its time. Where a source cannot say when it next changes, its last pause tells.
        still_s = max(change - t, frame_s * (1 + output.still_frames))
        return Pacing(frame_s / 2, max(frame_s, min(still_s, _LONGEST_SLEEP_S)), budget_s)

    def _frame(self, source: Source, t: float) -> Frame:
        self.live.now = t
        held = self._held()  # before the queue is emptied, so that each of these keys has had its press
        while self._script and self._script[-1][0] <= t + 1e-9:
            when, pixels = self._script.pop()
            self.live.press(pixels, when)
        while not self._pressed.empty():
            self.live.press(self._pressed.get(), t)
        if held or self._holds or self.live.held:
            scripted = dict(hold.key for hold in self._holds if hold.from_s <= t + 1e-9 < hold.until_s)
            self.live.hold({**scripted, **held})
        return source.frame(t)

    def _wait_for_change(self, timing: Timing, origin: float, t: float, change: float, due: int, last: float) -> int:
        """Sleep while the picture is still, and give the number of the next frame that may differ."""
        change = min(change, t + _LONGEST_SLEEP_S)
        if self._script or self._holds:
            holds = [when for _, *times in self._holds for when in times if when > t + 1e-9]
            change = min([change, *holds, *(when for when, _ in self._script[-1:])])
        wake = int(min(last, timing.first_from(change)))
        if wake > due and not self._clock.wait(self.live.changed, origin + wake / timing.fps - self._clock.now()):
            return wake
        return due

    def _wait_until_due(self, due_at: float, lead_s: float) -> float:
        """Sleep until it is just time to make the next frame, and give the time at which it can go out."""
        output, now = self._output, self._clock.now
        self._sleep_until(due_at - lead_s if output.behind else due_at)
        if (moment := now()) >= output.free_at:
            return moment
        free = output.wait(output.free_at - lead_s - moment)
        return now() if free else max(now(), output.free_at)

    def _sleep_until(self, moment: float) -> None:
        # A plain sleep costs less than waiting for an event, which counts at 60 frames a second.
        while not self.stopped and (left_s := moment - self._clock.now()) > 0:
            self._clock.sleep(min(left_s, 0.05))
