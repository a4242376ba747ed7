"""The way from a frame to the flusher."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.connection import Connection, Emulation
from ledfx.devices.i2c.flusher.flusher import Flusher
from ledfx.devices.i2c.flusher.ordering import Plan
from ledfx.devices.i2c.limiter import Limiter
from ledfx.devices.i2c.quantiser import Drive, Quantiser
from ledfx.errors import InputError, shorten
from ledfx.layout.model import Layout
from ledfx.model.breath import Offer
from ledfx.model.color.gamma import Curve, load_curve
from ledfx.model.frames import Frame, Light, Values, black, flatten
from ledfx.output.mapping import Mapping

if TYPE_CHECKING:
    from ledfx.devices.i2c.breathing import Breathing
    from ledfx.devices.i2c.partial_frames import PartialFrames
    from ledfx.devices.remote.device import RemotePixels


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """What a user may ask for on top of the layout's `[output]`. None leaves it to the layout."""

    gamma: float | str | Path | None = None
    brightness: float = 1.0
    limit_ma: float | None = None
    refresh_s: float | None = None
    dither: bool | None = None


class Pacing(NamedTuple):
    """How a player wants one frame sent."""

    patience_s: float
    """If the buses need longer than this, `send` returns before they are done."""
    whole_s: float = math.inf
    """If they would need longer than this, only what is most visible goes now."""
    budget_s: float = math.inf
    """How long that part may take."""
    pressed: Sequence[int] | None = None
    """While someone types: the pixels of the latest keys, which go before all others."""


class Output:
    """Making one checks its options and touches no chip; `start` does."""

    def __init__(self, layout: Layout, options: OutputOptions) -> None:
        self.layout, self._refresh_s = layout, options.refresh_s
        defaults = layout.output
        own_curve = load_curve(defaults.gamma, layout.folder)
        self.curve = own_curve if options.gamma is None else load_curve(options.gamma)
        # A layout that names its gamma has said what its cap is in light, and no flatter curve may raise that.
        curves = [self.curve] if defaults.gamma is None else [self.curve, own_curve]
        self._most_gain = min(_light_of(defaults.max_brightness, curve) for curve in curves)
        if options.limit_ma is not None and not 0 < options.limit_ma < math.inf:
            raise InputError(f"a current limit of {shorten(options.limit_ma)} mA: expected a number above 0")
        self.limit_ma = min(filter(None, (options.limit_ma, defaults.limit_ma)), default=None)
        self.brightness = options.brightness
        self.dither = defaults.dither if options.dither is None else options.dither
        self.mapping = Mapping(layout)
        self.limiter = Limiter(layout, self.limit_ma)
        self._quantiser = Quantiser(layout, self.dither)
        self.drive = self._before = self._quantiser.dark()
        """What the chips were last given."""
        self.frame, self.frames = black(len(layout.pixel_tables)), 0
        self._offers: Sequence[Offer] = ()
        self.behind = False
        """Whether the last frame went out only in part."""
        self.still_frames = 0
        """How many frames in a row have changed nothing."""
        self._held_ma: NDArray[np.float64] | None = None
        self._remote = _remote_pixels(layout, self.curve) if layout.remotes else None

    def start(self, connection: Connection) -> None:
        self.connection = connection
        try:
            connection.wake()
            self.flusher = Flusher(connection.links, connection.wire_names, self._refresh_s)
        except BaseException:
            connection.close()
            raise
        if self._remote and not isinstance(connection, Emulation):
            self._remote.connect()

    def close(self, keep: bool) -> None:
        with ExitStack() as rest:
            rest.callback(self.connection.close, keep)
            rest.callback(self.flusher.close, keep)
            if self._remote:
                self._remote.close(keep)
            if keep:
                self.finish()

    @property
    def worst_ma(self) -> float:
        """What every LED full on would draw with no limit, at the most brightness that the layout allows."""
        return float(self.layout.full_ma.sum()) * self._most_gain

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        if not isinstance(value, int | float | np.floating) or not 0 <= value <= 1:
            raise InputError(f"a brightness of {shorten(value)}: expected a number from 0 to 1")
        self._brightness = float(value)
        self._gain = min(_light_of(value, self.curve), self._most_gain)

    def send(self, frame: Frame, pacing: Pacing | None = None, offers: Sequence[Offer] = ()) -> None:
        """Show a frame. Without `pacing`, the chips have all of it when this returns."""
        if self._remote:  # first, so that their buses work while ours do
            self._remote.send(frame, self.brightness, self._gain)
            offers = ()  # a chip that breathed by itself would drift from them
        self.frame, self._offers, self.frames = frame, offers, self.frames + 1
        if self.layout.chips:
            self._deliver(pacing)

    def finish(self) -> None:
        """Return once the chips have all of the last frame."""
        self.flusher.writers.wait()
        if self.behind or self.flusher.upset:
            self._deliver(None)

    def _deliver(self, pacing: Pacing | None) -> None:
        while True:
            if self.flusher.upset:
                self._recover()
            if self._try(self.prepare(self.frame, self._offers), pacing) and not self.flusher.upset:
                return

    @property
    def settled(self) -> bool:
        """Whether sending the same frame again would change nothing."""
        return not (self.dither or self.behind or self.flusher.upset)

    def _try(self, drive: Drive, pacing: Pacing | None) -> bool:
        before, flusher = self.drive, self.flusher
        plan = flusher.plan(drive.codes, drive.controls)
        needs_s = max(flusher.wire_seconds(plan)) if pacing else 0.0
        # New codes are right only with their new current, so a change of current goes out whole.
        too_long = pacing and needs_s > pacing.whole_s and before.controls == drive.controls
        part = self._part_of(drive, pacing) if pacing and too_long else None
        self.behind = part is not None
        if part:
            drive, plan = part
            needs_s = max(flusher.wire_seconds(plan))
        guard = self.limiter.guard(before, drive, self._held(), len(flusher.wires)) if self.limiter.can_bind else None
        if not flusher.send(plan, guard, needs_s, bool(pacing and needs_s > pacing.patience_s)):
            return False
        self._quantiser.carry_over()
        self._before, self.drive = before, drive
        self.still_frames = 0 if len(plan.firsts) else self.still_frames + 1
        return True

    def _part_of(self, drive: Drive, pacing: Pacing) -> tuple[Drive, Plan] | None:
        if not self.behind:
            self._partial_frames.forget()
        if (ration := self._partial_frames.choose(self.drive, drive, pacing.budget_s, pacing.pressed)) is None:
            return None
        codes = (
            self.limiter.hold_back(self.drive, ration.codes, self._held()) if self.limiter.can_bind else ration.codes
        )
        plan = self.flusher.ordering.leading_with(self.flusher.plan(codes, drive.controls), ration.leading_slots)
        return drive._replace(codes=codes), plan

    def prepare(self, frame: Frame, offers: Sequence[Offer]) -> Drive:
        """What the chips should be given for a frame."""
        colors, fade = flatten(frame), 1.0
        values = self.mapping.to_channels(self.curve(colors))
        if offers and (engines := self._breathing.share_out(offers, colors)):
            values = engines.at_their_top(values)
            drive = self._limited(values, partial(engines.quantise, self._quantiser, values))
            if engines.faithful:
                return drive
            self._breathing.give_back(offers)
            return self.prepare(frame, ())
        if frame.shape[1] == 4 and frame[0, 3] < 1 and (frame[:, 3] == frame[0, 3]).all():
            fade = _light_of(frame[0, 3], self.curve)
        return self._limited(values, lambda gain: self._quantiser.quantise(values, gain, fade))

    def _limited(self, values: Values, quantise: Callable[[float], Drive]) -> Drive:
        if not self.limiter.can_bind:
            return quantise(self._gain)
        return self.limiter.fit(values, self._gain, quantise, self._held())

    def _recover(self) -> None:
        given_up = self.flusher.recover()
        self._held()
        if given_up:
            self.drive = self._before.common(self.drive)

    @cached_property
    def _partial_frames(self) -> "PartialFrames":
        from ledfx.devices.i2c.partial_frames import PartialFrames

        return PartialFrames(self.layout, self.flusher)

    @cached_property
    def _breathing(self) -> "Breathing":
        from ledfx.devices.i2c.breathing import Breathing

        return Breathing(self.layout, lambda colors: self.mapping.to_channels(self.curve(colors)))

    def _held(self) -> NDArray[np.float64] | None:
        """A chip that stopped answering may still be lit, with its last frame or the one before."""
        if not any(wire.lost for wire in self.flusher.wires):
            self._held_ma = None
            return None
        if self._held_ma is None:
            self._held_ma = np.zeros(len(self.layout.full_ma))
        for link, channels in zip(self.flusher.links, self.layout.chip_channels, strict=True):
            if not link.lost:
                self._held_ma[channels] = 0
            elif not self._held_ma[channels].any():
                last_two = (drive.channel_ma[channels] for drive in (self._before, self.drive))
                self._held_ma[channels] = max(last_two, key=np.sum)
        return self._held_ma

    def channel_ma(self) -> NDArray[np.float64]:
        """What each LED draws: by the emulated chips' registers, or by what real ones were sent."""
        return self.connection.channel_ma() if isinstance(self.connection, Emulation) else self.drive.channel_ma

    def light(self) -> Light:
        light = self.mapping.to_pixels(self.channel_ma() / np.maximum(self.layout.full_ma, 1e-9))
        if self._remote:
            self._remote.add_light(light)
        return light


def _remote_pixels(layout: Layout, curve: Curve) -> "RemotePixels":
    from ledfx.devices.remote.device import RemotePixels

    return RemotePixels(layout, curve)


def _light_of(value: float, curve: Curve) -> float:
    return min(1.0, float(curve(np.array([value], np.float32))[0]))
