"""Handing breaths to the chips' own engines. Whatever they cannot do stays in the frame, done in software."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledfx.chips.engines import EngineTask
from ledfx.devices.i2c.flusher.link import Controls
from ledfx.devices.i2c.quantiser import Dimming, Drive, Quantiser
from ledfx.errors import log
from ledfx.layout.model import Layout
from ledfx.model.breathing_frames import BareBreath, OnChips, PlayingBreath
from ledfx.model.frames import Frame, Indices, Values

_SAME_LIGHT = 0.03  # how far the lit outputs of a breath may differ, on a chip that gives them all one current
_MOST_EXCESS = 1.26  # how much brighter such a chip may breathe than asked: one step of its current, at worst
_LEAST_PEAK = 4 / 255  # an engine that is dimmed by its colours has 8 bits for them


class _ChipBreath(NamedTuple):
    """The part of one breath that is on one chip."""

    playing: PlayingBreath
    channels: Indices
    peaks: NDArray[np.float64]
    """Shape (colours, channels): the light at the top of each colour, before brightness."""


class _EngineSetup(NamedTuple):
    """How the engines are set at one gain."""

    gain: float
    controls: tuple[Controls, ...]
    engine_ma: NDArray[np.float64]


class Engines:
    """The parts that the chips take, by chip. It lasts for as long as the same breaths play."""

    def __init__(self, layout: Layout, parts: dict[int, list[_ChipBreath]], whole: OnChips) -> None:
        self._layout, self._parts = layout, parts
        self.whole = whole
        """The breaths of which nothing is left to software."""
        every_part = [part for own in parts.values() for part in own]
        self._channels = np.concatenate([part.channels for part in every_part])
        self._tops = np.concatenate([part.peaks.max(axis=0) for part in every_part])
        self._ceilings = np.ones(len(layout.chips))
        for number, own in parts.items():
            if layout.chips[number].breathes_at_full:
                self._ceilings[number] = max(part.peaks.max() for part in own) or 1
        self._undimmed = [number for number in parts if layout.chips[number].breathes_undimmed]
        self._setting: _EngineSetup | None = None
        self.faithful = True
        """False if the last `quantise` asked for less light than some engine can give."""

    def at_their_top(self, values: Values) -> Values:
        """The frame's values with every breath at its brightest, which is what a current limit must allow for."""
        values = values.copy()
        values[self._channels] = self._tops
        return values

    def quantise(self, quantiser: Quantiser, values: Values, gain: float) -> Drive:
        if gain:  # these stay at their full level, which is right whether or not their engines heed it
            self._ceilings[self._undimmed] = 1 / gain
        drive = quantiser.quantise(values, gain, self._ceilings)
        codes = drive.codes.copy()
        codes[self._channels] = 0
        if self._setting is None or self._setting.gain != gain:
            self._setting = self._set(quantiser.dimming, gain)
        return Drive(codes, self._setting.controls, drive.ma_per_code, self._setting.engine_ma)

    def _set(self, dimming: Dimming, gain: float) -> _EngineSetup:
        layout, controls, self.faithful = self._layout, list(dimming.controls), True
        engine_ma = np.zeros(len(layout.full_ma))
        for number, parts in self._parts.items():
            share, runs = dimming.shares[number], []
            for playing, channels, wanted in parts:
                peaks = np.minimum(wanted * gain / share, 1)
                if layout.chips[number].breathes_at_full:
                    self.faithful &= bool((peaks[wanted > 0] * _MOST_EXCESS >= 1).all())
                    peaks = np.ceil(wanted)
                elif wanted.any():
                    self.faithful &= bool(peaks.max() >= _LEAST_PEAK)
                # A breath's top is a whole PWM period, which is one step more than the highest code.
                whole = 1 + 1 / layout.chips[number].full_scale
                engine_ma[channels] = peaks.max(axis=0) * share * layout.full_ma[channels] * whole
                runs.append(_run(layout, _ChipBreath(playing, channels, peaks)))
            controls[number] = Controls(controls[number].level, tuple(runs))
        return _EngineSetup(gain, tuple(controls), engine_ma)


class Breathing:
    def __init__(self, layout: Layout, to_channels: Callable[[Frame], Values]) -> None:
        self._layout, self._to_channels = layout, to_channels
        self._told: set[str] = set()
        self._asked: list[tuple[PlayingBreath, bytes, bool]] = []
        self._engines: Engines | None = None

    def share_out(self, breaths: Sequence[BareBreath]) -> Engines | None:
        """What the chips take of a frame's breaths, or None if that is nothing."""
        asked = [(bare.playing, bare.pixels.tobytes(), bare.whole) for bare in breaths]
        if asked != self._asked:
            parts: dict[int, list[_ChipBreath]] = {}
            whole = []
            for bare in breaths:
                all_taken = self._add_parts(bare.playing, bare.pixels, parts)
                if all_taken and bare.whole:
                    whole.append(bare.playing)
            self._asked, self._engines = asked, Engines(self._layout, parts, tuple(whole)) if parts else None
        return self._engines

    def tell_too_dim(self, breaths: Sequence[BareBreath]) -> None:
        for bare in breaths:
            self._tell(f"{bare.playing.effect_name} runs in software: it is dimmer than the chips' engines can go")

    def _add_parts(self, playing: PlayingBreath, pixels: Indices, parts: dict[int, list[_ChipBreath]]) -> bool:
        """Add the parts that the chips can take. True if that is all of them."""
        layout, count, name = self._layout, len(self._layout.pixel_tables), playing.effect_name
        colors = playing.breath.colors
        peaks = np.array([self._to_channels(np.full((count, 3), color, np.float32)) for color in colors])
        channels = np.flatnonzero(np.isin(layout.channels.pixel, pixels))
        tries: dict[int, list[_ChipBreath]] = {}
        refused = []
        for number in dict.fromkeys(layout.channels.chip[channels].tolist()):
            own = channels[layout.channels.chip[channels] == number]
            tries[number] = [*parts.get(number, []), _ChipBreath(playing, own, peaks[:, own].astype(np.float64))]
            if reason := self._why_not(number, tries[number]):
                self._tell(f"{name} runs in software on {layout.chips[number].part}: {reason}")
                refused.append(number)
        # The colours of one pixel must keep time, so it is all in hardware on one kind of chip, or not at all.
        spanning = _chips_sharing_a_pixel(layout, channels)
        if len({(layout.chips[number].part, number in refused) for number in spanning}) > 1:
            self._tell(f"{name} runs in software where one pixel's colours are on unlike chips")
            refused += spanning
        for number in tries.keys() - refused:
            parts[number] = tries[number]
            self._tell_times(playing, number)
        return not refused

    def _why_not(self, number: int, parts: Sequence[_ChipBreath]) -> str | None:
        chip, used = self._layout.chips[number], self._layout.used_outputs(number)
        if reason := chip.why_not_run(tuple(_run(self._layout, part) for part in parts), used):
            return reason
        lit = np.concatenate([part.peaks[part.peaks > 0] for part in parts])
        if chip.breathes_at_full and len(lit):
            alone = sum(len(part.channels) for part in parts) == len(used)
            if lit.min() < (lit.max() if alone else 1) * (1 - _SAME_LIGHT):
                return "its engines take an LED fully on or leave it off, as red, yellow, cyan or white would"
        return None

    def _tell_times(self, playing: PlayingBreath, number: int) -> None:
        chip, name = self._layout.chips[number], playing.effect_name
        for pulse in playing.breath.pulses:
            if (times_s := chip.real_times_s(pulse)) != pulse.times_s:
                times = "rise {:g} s, hold {:g} s, fall {:g} s, off {:g} s".format(*times_s)
                self._tell(f"{name} on {chip.part} takes the nearest times that the chip has: {times}")

    def _tell(self, news: str) -> None:
        if news not in self._told:
            self._told.add(news)
            log.warning("%s", news)


def _run(layout: Layout, part: _ChipBreath) -> EngineTask:
    outputs = layout.channels.output[part.channels].tolist()
    peaks = dict(zip(outputs, map(tuple, part.peaks.T.tolist()), strict=True))
    return EngineTask(part.playing, part.playing.breath, peaks)


def _chips_sharing_a_pixel(layout: Layout, channels: Indices) -> list[int]:
    pixels, chips = np.unique([layout.channels.pixel[channels], layout.channels.chip[channels]], axis=1)
    shared: list[int] = np.unique(chips[np.bincount(pixels)[pixels] > 1]).tolist()
    return shared
