"""An effect while it plays: its inputs, its clock, and what happens when it fails."""

import math
import traceback
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ledfx.errors import InputError
from ledfx.model.breath import Breath
from ledfx.model.breathing_frames import BareBreath, OnChips, PlayingBreath, carrying
from ledfx.model.frames import Frame, as_colors, clipped, with_alpha
from ledfx.model.pixels import Pixels
from ledfx.model.source import TIME_SLACK_S, Press, Source, SourceContext
from ledfx.parsing.files import bundled
from ledfx.sources.effect.changing import Changing
from ledfx.sources.effect.effect import COORDINATES, Effect
from ledfx.sources.effect.live_inputs import EffectInputs
from ledfx.sources.effect.pace import Pace
from ledfx.sources.effect.presses import HeldKeys, Presses
from ledfx.sources.supervised import Supervised

_PRESS_WINDOW_S = 10.0  # on the effect's clock
_MAX_PRESSES = 64
_HANDOVER_S = 4.0  # a renewed run starts this early, and fades in over the second half
_CATCH_UP_S = 0.5  # the longest that a real-time frame spends on steps
_BEHIND_CATCH_UP_S = 0.02  # the same, for an effect that has lately had to leave steps out
_BEHIND_S = 3.0

PACKAGE_PREFIX = "_ledfx_effects_"
"""Of the packages that folders of effects are imported as."""


def run_effect(
    effect: Effect, context: SourceContext, given: Mapping[str, object], outer: Pace | None = None
) -> Source:
    """The effect as a source, with the `given` settings checked. `outer` is the clock of a layer with a speed."""
    values = effect.configure(given, context.live)
    source = (_Continuous if effect.rate_hz is None else _Stepped)(effect, context, values, outer)
    from_a_file = effect.package or str(effect.function.__module__).startswith(PACKAGE_PREFIX)
    if (from_a_file or context.live.in_background) and not is_ours(effect.function.__code__.co_filename):
        return Supervised(source, context, f"effect {effect.name}", effect)
    return source


@lru_cache(256)
def is_ours(file: str) -> bool:
    return Path(file).is_relative_to(bundled("effects").resolve())


def blame(error: BaseException, file: str) -> str:
    """`file:line: what went wrong`, at the deepest line that lies in the folder of `file`."""
    if isinstance(error, SyntaxError):
        return f"{error.filename}:{error.lineno}: SyntaxError: {error.msg}"
    if isinstance(error, InputError) and is_ours(file):
        return str(error)  # one of ours has refused a setting, and its line is of no use to the user
    steps = [
        step for step in traceback.extract_tb(error.__traceback__) if Path(step.filename).parent == Path(file).parent
    ]
    place = f"{steps[-1].filename}:{steps[-1].lineno}" if steps else file
    return f"{place}: {error}" if isinstance(error, InputError) else f"{place}: {type(error).__name__}: {error}"


class _Running(Source):
    def __init__(self, effect: Effect, context: SourceContext, values: dict[str, Any], outer: Pace | None) -> None:
        self.effect, self.context = effect, context
        self._values, self._gave_channels = dict(values), False
        self.breathing: PlayingBreath | None = None
        self.live_inputs = EffectInputs(effect.inputs, context, outer)
        self.pace = Pace(values.pop("speed") if effect.paced else 1.0, outer)
        if isinstance(values.get("speed"), Changing) and "t" in effect.inputs:
            # An effect that multiplies t by a speed of its own would jump as that changes: pace its clock instead.
            usual = effect.settings["speed"].default or 1
            self.pace, values["speed"] = Pace(values["speed"], outer, usual), usual
        self.changing = {name: value for name, value in values.items() if isinstance(value, Changing)}
        fixed = {"pixels": context.pixels, "seed": context.seed}
        fixed |= {name: getattr(context.pixels, name) for name in COORDINATES if name in effect.inputs}
        self.arguments = values | {name: value for name, value in fixed.items() if name in effect.inputs}

    def set_changing(self, t: float, ago_s: float = 0.0) -> None:
        for name, value in self.changing.items():
            self.arguments[name] = value(t, ago_s)

    def presses_at(self, own_time: float, most: int) -> list[Press]:
        """The latest presses, timed on the effect's clock, which shows `own_time` in this frame."""
        live = self.context.live
        live.want_keys()
        ages = ((press, self.pace.elapsed(live.now - press.time)) for press in list(live.presses)[-most:])
        return [Press(press.number, own_time - age, press.pixels) for press, age in ages]

    def _held_keys(self) -> HeldKeys:
        live = self.context.live
        live.want_keys()
        held = {key: press._replace(time=-self.pace.elapsed(live.now - press.time)) for key, press in live.held.items()}
        return HeldKeys(held, self.context.pixels)

    def call(self, ago_s: float = 0.0, **inputs: Any) -> Frame:
        code = self.effect.function.__code__
        wanted = self.live_inputs.inputs(inputs["t"], ago_s)
        for name, value in inputs.items():
            if name in self.effect.inputs:
                wanted[name] = value
        if "held" in self.effect.inputs:
            wanted["held"] = self._held_keys()
        try:
            result = self.effect.function(**self.arguments, **wanted)
        except (Exception, SystemExit) as error:
            raise InputError(f"effect {self.effect.name}: {blame(error, code.co_filename)}") from error
        colors = result.color_at(inputs["t"]) if isinstance(result, Breath) else result
        try:
            if self._is_channels(colors):
                colors = _from_channels(colors, len(self.context.pixels))
                self._gave_channels = True
            frame = _checked(colors, len(self.context.pixels))
        except InputError as error:
            raise error.at(f"effect {self.effect.name}: {code.co_filename}:{code.co_firstlineno}") from None
        if isinstance(result, Breath):
            return self._with_breath(frame, result)
        self.breathing = None
        return frame

    def _is_channels(self, result: object) -> bool:
        """Whether it returned `red, green, blue`, with arrays among them, and not a colour for each of a few pixels."""
        if type(result) is not tuple or len(result) not in (3, 4):
            return False
        if not any(isinstance(part, np.ndarray) and part.ndim == 1 for part in result):
            return False
        count = len(self.context.pixels)
        could_be_colors = len(result) == count and all(np.shape(part) in ((3,), (4,)) for part in result)
        return not could_be_colors or self._gives_channels_elsewhere

    @cached_property
    def _gives_channels_elsewhere(self) -> bool:
        """Three colours for three pixels look just like three channels. On five pixels, they do not."""
        if {"pixels", *COORDINATES}.isdisjoint(self.effect.inputs):
            return False
        context = replace(self.context, pixels=Pixels.at((x, 0) for x in range(5)))
        trial = type(self)(self.effect, context, dict(self._values), None)
        with suppress(InputError):
            trial.frame(0)
        return trial._gave_channels

    def _with_breath(self, frame: Frame, breath: Breath) -> Frame:
        """The chips can take over only a breath that keeps its shape and runs in real time."""
        if self.breathing is None or self.breathing.breath != breath:
            self.breathing = PlayingBreath(self.effect.name, breath)
        if self.changing or self.effect.rate_hz or not math.isclose(self.pace.elapsed(1.0), 1):
            return frame
        return carrying(frame, [BareBreath(self.breathing, np.arange(len(frame)))])


def _from_channels(channels: Any, count: int) -> Frame:
    try:
        return np.stack([np.broadcast_to(as_colors(channel), count) for channel in channels], axis=1)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"each channel that it returns must be one number, or an array of shape ({count},)") from None


def _checked(result: Any, count: int) -> Frame:
    try:
        colors = as_colors(result)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"it returned {type(result).__name__}, not an array of colours") from None
    if colors.shape not in ((count, 3), (count, 4)):
        if colors.shape not in ((3,), (4,), (1, 3), (1, 4)):
            shape = "nothing" if result is None else f"shape {colors.shape}"
            raise InputError(f"it returned {shape}; expected ({count}, 3), ({count}, 4) or one colour")
        colors = np.broadcast_to(colors, (count, colors.shape[-1]))
    if (frame := clipped(colors)) is None:
        raise InputError("it returned NaN or infinity")
    return frame


class _Continuous(_Running):
    def frame(self, t: float) -> Frame:
        own_time = self.pace.advance(t)
        self.set_changing(t)
        if "presses" not in self.effect.inputs:
            return self.call(t=own_time)
        return self.call(t=own_time, presses=Presses(self._recent(), self.context.pixels, 0))

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        if self.breathing and self.breathing not in on_chips:
            return t
        if "t" in self.effect.inputs and "hold" not in self.effect.inputs and self.pace.never_stops:
            return t
        moving = "t" in self.effect.inputs or ("presses" in self.effect.inputs and self._recent())
        moving = moving or ("held" in self.effect.inputs and bool(self.context.live.held))
        own_change = self.live_inputs.held_until(self.pace.own_time(t)) if moving else math.inf
        change = min(self.pace.next_change(t, own_change), self.live_inputs.next_change(t))
        return min([change, *(value.next_change(t) for value in self.changing.values())])

    def _recent(self) -> list[Press]:
        return [press for press in self.presses_at(0, _MAX_PRESSES) if press.time > -_PRESS_WINDOW_S]


@dataclass
class _Life:
    """One life of a stepped effect's memory."""

    rng: "np.random.Generator"
    step: int
    last_press: int | None = None
    memory: dict[str, Any] = field(default_factory=dict)
    shown: Frame = field(default_factory=lambda: np.empty((0, 3), np.float32))


class _Stepped(_Running):
    def __init__(self, effect: Effect, context: SourceContext, values: dict[str, Any], outer: Pace | None) -> None:
        super().__init__(effect, context, values, outer)
        self.rate_hz = effect.rate_hz or 1.0
        self.life = math.ceil(effect.renew_s * self.rate_hz) if effect.renew_s else 1 << 62
        self.handover = math.ceil(_HANDOVER_S * self.rate_hz)
        self.runs: dict[int, _Life] = {}
        self._behind_until_s = -math.inf

    def frame(self, t: float) -> Frame:
        own_time, step = self.pace.advance(t), self._step(t)
        presses = self.presses_at(own_time, self.context.live.press_count) if "presses" in self.effect.inputs else None
        number, age = divmod(step, self.life)
        self.runs = {n: run for n, run in self.runs.items() if n in (number, number + 1) and run.step <= step}
        shown = self._advance(number, step, presses)
        if (left := self.life - age) > self.handover:
            return shown
        share = max(0.0, 1 - 2 * left / self.handover)
        fresh = self._advance(number + 1, step, presses)
        if fresh.shape != shown.shape:
            shown, fresh = with_alpha(shown, 1.0), with_alpha(fresh, 1.0)
        return shown + (fresh - shown) * np.float32(share)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return self.pace.next_change(t, (self._step(t) + 1) / self.rate_hz)

    def close(self) -> None:
        self.runs.clear()

    def _step(self, t: float) -> int:
        return max(0, math.floor(self.pace.own_time(t + TIME_SLACK_S) * self.rate_hz))

    def _advance(self, number: int, step: int, presses: list[Press] | None) -> Frame:
        if number not in self.runs:
            first = max(0, number * self.life - self.handover)
            self.runs[number] = _Life(np.random.default_rng([self.context.seed, number]), first - 1)
        run, now = self.runs[number], self.context.live.clock.now
        deadline_s = now() + (_BEHIND_CATCH_UP_S if now() < self._behind_until_s else _CATCH_UP_S)
        while run.step < step:
            step_t, ago_s = (run.step + 1) / self.rate_hz, 0.0
            if self.changing or "sound" in self.effect.inputs:
                due = self.pace.outer_time(step_t)
                ago_s = self.pace.ago_s(due)
                self.set_changing(due, ago_s)
            new = None if presses is None else self._new_presses(run, presses, step_t)
            run.shown = self.call(ago_s, t=step_t, dt=1 / self.rate_hz, rng=run.rng, memory=run.memory, presses=new)
            run.step += 1
            if run.step < step and self.context.live.realtime and now() > deadline_s:
                run.step = step
                self._note_behind()
        return run.shown

    def _note_behind(self) -> None:
        live = self.context.live
        self._behind_until_s = live.clock.now() + _BEHIND_S
        text = f"effect {self.effect.name} cannot make all its steps in time, so it leaves some out and runs slow"
        live.setbacks.note(text, text, self._behind_until_s)

    def _new_presses(self, run: _Life, known: list[Press], step_t: float) -> Presses:
        """Each press reaches a run once, at its first step that is not earlier."""
        if run.last_press is None:
            run.last_press = max((press.number for press in known if press.time < step_t - TIME_SLACK_S), default=-1)
        new = [press for press in known if press.number > run.last_press and press.time <= step_t + TIME_SLACK_S]
        run.last_press = new[-1].number if new else run.last_press
        return Presses(new, self.context.pixels, step_t)
