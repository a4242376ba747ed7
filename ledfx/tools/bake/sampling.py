"""The frames of one pass of a source, and what a source needs that a microcontroller cannot give."""

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ledfx.errors import InputError, at
from ledfx.inputs.sound.analysis import Analyser
from ledfx.inputs.sound.drums import Drums
from ledfx.model.frames import Frame, flatten
from ledfx.model.source import LiveInputs, Source
from ledfx.output.output import Output
from ledfx.player.player import Player
from ledfx.player.timing import Timing
from ledfx.sources.raw import RawFrames

EFFECT_S = 10.0
CROSSFADE_S = 1.0
STILL_S = 2.0
LONGEST_PERIOD_S = 60.0
MAX_PASS_S = 24 * 3600
MAX_FRAMES = 200_000
MAX_PIXEL_FRAMES = 20_000_000
_MAX_PERIOD_TRIES = 100
_PERIOD_TOLERANCE = 0.1  # of the change from one frame to the next

Opener: TypeAlias = Callable[[Player], Source]
"""Opens a source on the player's `live` inputs. It may also script the player's keys, and give it a sound file."""


class Pass(NamedTuple):
    frames: list[Frame]
    duration_ms: int
    note: str = ""
    """How its length was chosen, if the user could not know."""


def sample_pass(output: Output, title: str, opener: Opener, timing: Timing) -> Pass:
    player = Player(output)
    needs = _HostNeeds(player.live)
    with closing(opener(player)) as source, at(title):
        sampled = _sample(player, source, timing, needs)
        needs.refuse()
    return sampled


def _sample(player: Player, source: Source, timing: Timing, needs: "_HostNeeds") -> Pass:
    most = min(MAX_FRAMES, MAX_PIXEL_FRAMES // len(source.frame(timing.start_s)), int(MAX_PASS_S * timing.fps))

    def take(timing: Timing) -> Pass:
        too_long = InputError(
            f"more than the limit of {most:,} frames; give a shorter --duration, or a lower --fps",
            code="too_many_frames",
        )
        if (timing.count(source) or 0) > most:
            raise too_long
        # A plain array carries no breath, so each is drawn in software.
        frames = [np.array(frame) for frame in islice(player.frames(source, timing), most + 1)]
        if len(frames) > most:
            raise too_long
        seconds = min(len(frames) / timing.fps, timing.duration_s or math.inf)
        return Pass(frames, max(1, round(1000 * seconds)))

    if timing.frames or timing.duration_s or isinstance(getattr(source, "inner", source), RawFrames):
        return take(timing)
    if duration_s := source.duration or _scrolling_s(source):
        return take(replace(timing, duration_s=duration_s))
    opening = take(replace(timing, duration_s=EFFECT_S))
    needs.refuse()
    frames, has_inputs = opening.frames, player.live.press_count or needs.hears_a_file
    if not has_inputs and source.next_change(timing.start_s) == math.inf:
        return take(replace(timing, duration_s=STILL_S))
    if not has_inputs and (period_ms := _find_period_ms(source, timing, frames)):
        once = take(replace(timing, duration_s=period_ms / 1000))
        return once._replace(note=f"it repeats after {period_ms / 1000:g} s")
    return Pass(_crossfaded(frames, timing.fps), opening.duration_ms, "it ends in a crossfade to its start")


def _scrolling_s(source: Any) -> float:
    """For a text that scrolls, the time until its last letter has left. For anything else, 0."""
    passes_s = getattr(getattr(source, "effect", None), "passes_s", None)
    if passes_s is None or not hasattr(source, "pace") or not (speed := source.pace.elapsed(1.0)):
        return 0.0
    values = source.arguments | {"passes": 1, "fed_text": {}}
    return float(passes_s(**{name: values[name] for name in inspect.signature(passes_s).parameters}) / speed)


def _crossfaded(frames: list[Frame], fps: float) -> list[Frame]:
    count, start = min(round(CROSSFADE_S * fps), len(frames) - 1), flatten(frames[0])
    kept = len(frames) - count
    shares = (np.float32((n + 1) / (count + 1)) for n in range(count))
    ending = map(flatten, frames[kept:])
    return frames[:kept] + [frame + (start - frame) * share for frame, share in zip(ending, shares, strict=True)]


def _distance(one: Frame, other: Frame) -> float:
    return float(np.abs(flatten(one) - flatten(other)).mean())


def _find_period_ms(source: Source, timing: Timing, frames: list[Frame]) -> int | None:
    """The shortest time after which all these first frames come again."""
    steps = [_distance(*pair) for pair in pairwise(frames)]
    if not any(steps):
        return None
    allowed = _PERIOD_TOLERANCE * sum(steps)

    def repeats_after(period_ms: int) -> bool:
        error = 0.0
        for number, frame in enumerate(frames):
            error += _distance(frame, source.frame(timing.time(number) + period_ms / 1000))
            if error > allowed:
                return False
        return True

    busiest = int(np.argmax(steps)) + 1
    candidates = _returns_of(frames[busiest], max(steps), source, replace(timing, start_s=timing.time(busiest)))
    return next(filter(repeats_after, islice(candidates, _MAX_PERIOD_TRIES)), None)


def _returns_of(frame: Frame, step: float, source: Source, timing: Timing) -> Iterator[int]:
    """The milliseconds after which the frame at the timing's start comes again. `step` is the most that one differs."""
    frame_ms, tries = 1000 / timing.fps, 0
    for number in range(2, int(LONGEST_PERIOD_S * timing.fps) + 1):
        if _distance(frame, source.frame(timing.time(number))) > step * 0.75:
            continue
        if (tries := tries + 1) > _MAX_PERIOD_TRIES:
            return
        middle = round(number * frame_ms)
        reach = math.ceil(frame_ms * 0.6)
        nearby = range(middle - reach, middle + reach + 1, math.ceil(frame_ms / 100))
        errors = {ms: _distance(frame, source.frame(timing.start_s + ms / 1000)) for ms in nearby}
        best = min(nearby, key=lambda ms: (errors[ms], abs(ms - middle)))
        is_minimum = errors[best] == errors.get(middle) or best not in (nearby[0], nearby[-1])
        if is_minimum and errors[best] <= _PERIOD_TOLERANCE * step:
            yield best


class _WatchedValues(dict[str, Any]):
    """Stands in for the fed values, and notes which are asked for."""

    def __init__(self, needs: dict[str, str]) -> None:
        super().__init__()
        self._needs = needs

    def copy(self) -> "_WatchedValues":
        self._needs.setdefault("fed", "fed values")
        return self

    def get(self, name: str, default: Any = None) -> Any:
        self._needs["fed"] = f"the fed value {name!r}"
        return default


class _WatchedSound(Analyser):
    """Stands in for the sound until a file is given."""

    asked = False

    def hear(self, *times_s: Any) -> Any:
        self.asked = True
        return super().hear(*times_s)

    def share(self, *args: Any) -> float:
        self.asked = True
        return super().share(*args)


class _HostNeeds:
    """Notes which of the live inputs a source asks for. It raises later, as a show may pass over a failing item."""

    def __init__(self, live: LiveInputs) -> None:
        self._live, self._needs, self._wants_keys = live, dict[str, str](), False
        live.fed = live.fed_text = _WatchedValues(self._needs)
        live.sound = self._sound = _WatchedSound(Drums())
        live.want_keys, live.wall_clock = self._want_keys, self._read_clock
        live.screen = lambda _: self._needs.update(screen="the screen")
        live.stream = lambda: self._needs.update(stream="the live stream")

    def _want_keys(self) -> None:
        self._wants_keys = True

    def _read_clock(self) -> float:
        self._needs["clock"] = "the clock"
        return 1e9

    @property
    def hears_a_file(self) -> bool:
        return self._live.sound is not self._sound

    def refuse(self) -> None:
        needs = list(self._needs.values())
        if self._wants_keys and not self._live.press_count:
            needs.append("keys (script some with --press)")
        if self._sound.asked:
            needs.append("live sound (give a file with --sound)")
        if needs:
            raise InputError(f"it needs what a baked show cannot have: {', '.join(needs)}", code="needs_host")
