"""All the chips of a layout as one device: light is limited, rounded, cut to its deadline and flushed."""

from collections.abc import Callable, Hashable
from contextlib import ExitStack
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.device import Device, DeviceContext, Health, Lighting, Pacing
from ledfx.devices.i2c.connection import Emulation, connect
from ledfx.devices.i2c.flusher.flusher import Flusher
from ledfx.devices.i2c.flusher.ordering import Guard, Plan
from ledfx.devices.i2c.limiter import Limiter
from ledfx.devices.i2c.mapping import Mapping
from ledfx.devices.i2c.quantiser import Drive, Quantiser
from ledfx.devices.i2c.write_cache import CachedWrite, WriteCache
from ledfx.errors import abridged, log
from ledfx.model.frames import Light, Values, black

if TYPE_CHECKING:
    from ledfx.devices.i2c.breathing import Breathing
    from ledfx.devices.i2c.partial_frames import PartialFrames

_LEAST_CODE = 1.5  # for white, so that a colour with a third of its light still rounds to 1


class I2cDevice(Device):
    def __init__(self, context: DeviceContext) -> None:
        super().__init__(context)
        self.layout = layout = context.layout
        self.mapping = Mapping(layout)
        self.limiter = Limiter(layout, context.limit_ma)
        self._quantiser = Quantiser(layout, context.dither)
        self.drive = self._before = self._quantiser.dark()
        """What the chips were last given."""
        self._lighting = Lighting(black(len(layout.pixel_tables)), context.curve, 1.0, 1.0)
        self._guard: Guard | None = None
        self._held_ma: NDArray[np.float64] | None = None
        """Shape (chips,): what those that stopped answering may still draw. None if that is nothing."""
        self._warned_of_dimming = False
        self._least_gain = max(_LEAST_CODE * min(chip.levels()) / chip.full_scale for chip in layout.chips)
        """Below this, colours round to black. It is 0 once the user has been told."""
        self.connection = connection = connect(
            layout,
            sim=context.sim,
            realtime=context.realtime,
            twin_time=context.twin_time,
            clock=context.clock,
            allow_missing=context.allow_missing,
        )
        try:
            connection.wake()
            self.flusher = Flusher(connection.links, connection.wire_names, context.refresh_s, context.allow_missing)
        except BaseException:
            connection.close()
            raise
        self._on_wire = self.flusher.wire_of_chip[:, None] == np.arange(len(self.flusher.wires))
        self._cache = WriteCache()
        self._losses = [link.losses for link in connection.links]  # a chip that was never there counts as dark

    def send(self, lighting: Lighting, pacing: Pacing | None) -> None:
        self._lighting = lighting
        while True:
            if self.flusher.needs_recovery:
                self._recover()
            if self._try_send(lighting, pacing) and not self.flusher.needs_recovery:
                return

    def wait(self, timeout_s: float | None) -> bool:
        return self.flusher.writers.wait(timeout_s)

    def finish(self) -> None:
        self.flusher.writers.wait()
        if self.behind or self.flusher.needs_recovery:
            self.send(self._lighting, None)

    def close(self, keep: bool) -> None:
        with ExitStack() as rest:
            rest.callback(self.connection.close, keep)
            rest.callback(self.flusher.close, keep)
            if keep:
                self.finish()

    @property
    def free_at(self) -> float:
        return self.flusher.free_at

    @property
    def settled(self) -> bool:
        return not (self.context.dither or self.behind or self.flusher.needs_recovery)

    def channel_ma(self) -> NDArray[np.float64]:
        """What each LED draws: by the emulated chips' registers, or by what real ones were sent."""
        return self.connection.channel_ma() if isinstance(self.connection, Emulation) else self.drive.channel_ma

    def add_light(self, light: Light) -> None:
        light += self.mapping.to_pixels(self.channel_ma() / np.maximum(self.layout.full_ma, 1e-9))

    def health(self) -> Health:
        wires = self.flusher.wires
        return Health(
            bits=sum(bus.bits for wire in wires for bus in wire.buses),
            busy_s=tuple(wire.busy_s for wire in wires),
            current_ma=float(self.channel_ma().sum()),
            limiting=self.limiter.limiting,
            lost=tuple(link.chip.name for link in self.flusher.links if link.lost),
        )

    def advice(self, fps: float) -> str:
        wire = max(self.flusher.wires, key=lambda wire: wire.busy_s)
        clock_hz, most_hz = wire.buses[0].clock_hz, min(link.chip.max_clock_hz for link in wire.links)
        cure = "Spread the chips over more buses, or lower the frame rate"
        if self.context.sim:
            cure = "It is emulated, and as slow as a real one, or slower on a busy computer. Lower the frame rate"
        elif min(clock_hz, 1.5 / wire.bit_s) < most_hz:
            cure = (
                f"Its chips take a clock of up to {most_hz} Hz: on a Raspberry Pi, put "
                f"dtparam=i2c_arm_baudrate={most_hz} in /boot/firmware/config.txt and reboot"
            )
        return f"{wire.buses[0].label} cannot carry {fps:g} fps of this; the show keeps its speed. {cure}"

    def unlimited_notice(self) -> str | None:
        if self.limiter.covers_all:
            return None
        lack = "some chips have no" if any(supply.limit_ma for supply in self.layout.supplies) else "there is no"
        worst_ma = self.layout.full_ma.sum() * self.context.most_gain
        return f"{lack} current limit, and full white would draw {worst_ma:.0f} mA; see --limit-ma"

    def _warn_too_dim(self, lighting: Lighting) -> None:
        percents = np.arange(101, dtype=np.float32) / 100
        least = percents[min(100, int(np.searchsorted(lighting.curve(percents), self._least_gain)))]
        self._least_gain = 0.0
        log.warning(
            "%s cannot be dimmed as far as %g, so some or all of the picture is dark; use a brightness of %.2f or more",
            self.layout.name,
            lighting.brightness,
            least,
        )

    def prepare(self, lighting: Lighting) -> Drive:
        """What the chips should be given for a frame."""
        if 0 < lighting.gain < self._least_gain:
            self._warn_too_dim(lighting)
        values, self.breaths_on_chips = self.mapping.to_channels(lighting.light), ()
        if lighting.breaths and (engines := self._breathing.share_out(lighting.breaths)):
            tops = engines.at_their_top(values)
            drive = self._limited(tops, lighting.gain, partial(engines.quantise, self._quantiser, tops))
            if engines.faithful:
                self.breaths_on_chips = engines.whole
                return drive
            self._breathing.tell_too_dim(lighting.breaths)
        return self._limited(
            values, lighting.gain, lambda gain: self._quantiser.quantise(values, gain, lighting.ceiling)
        )

    def _limited(self, values: Values, gain: float, quantise: Callable[[float], Drive]) -> Drive:
        if not self.limiter.can_bind:
            return quantise(gain)
        drive = self.limiter.fit(values, gain, quantise)
        if self._held_ma is not None:
            drive = self.limiter.make_room(drive, quantise, self._held_ma)
            if not self._warned_of_dimming:
                self._warn_of_dimming()
        return drive

    def _warn_of_dimming(self) -> None:
        held_back = [link for link, held in zip(self.flusher.links, self.limiter.held_back, strict=True) if held]
        if dimmed := [link.chip.name for link in held_back if not link.lost]:
            self._warned_of_dimming = True
            lost = [link.chip.name for link in held_back if link.lost]
            log.warning(
                "dimming %s: %s may still be lit, and shares a current limit with it", abridged(dimmed), abridged(lost)
            )

    def _try_send(self, lighting: Lighting, pacing: Pacing | None) -> bool:
        flusher, limiter = self.flusher, self.limiter
        picture = self._cache.recurring(lighting.colors)
        cache_key = self._cache_key(picture, lighting) if picture else None
        write = self._cache.writes.get(cache_key)
        needs_s = flusher.seconds(write.wire_bits) if write and pacing else 0.0
        if write and not (pacing and needs_s > pacing.whole_s):
            limiter.gain, limiter.limiting = write.gain, write.limiting
            self.behind, self.breaths_on_chips = False, ()
        else:
            write = self._plan_write(lighting, pacing, count_bits=bool(pacing or cache_key))
            needs_s = flusher.seconds(write.wire_bits) if pacing else 0.0
            if cache_key and not self.behind:
                self._cache.add(cache_key, write)
        if not flusher.send(write.job, needs_s, pacing is not None and needs_s > pacing.patience_s):
            return False
        self._quantiser.carry_over()
        self._before, self.drive, self._guard = self.drive, write.drive, write.guard
        self.still_frames = 0 if write.changes_pwm else self.still_frames + 1
        return True

    def _cache_key(self, picture: bytes, lighting: Lighting) -> Hashable:
        """All that a frame's write depends on. None if that includes a breath, a lost chip or dithering."""
        if lighting.breaths or self.drive.engine_ma is not None or self._held_ma is not None or self.context.dither:
            return None
        state = self.flusher.target.image.tobytes(), self.drive.codes.tobytes(), self.drive.controls
        return picture, lighting.gain, lighting.ceiling, self.limiter.gain, state

    def _plan_write(self, lighting: Lighting, pacing: Pacing | None, count_bits: bool) -> CachedWrite:
        flusher, limiter, drive = self.flusher, self.limiter, self.prepare(lighting)
        plan = flusher.plan(drive.codes, drive.controls)
        wire_bits, part = flusher.wire_bits(plan) if count_bits else [], None
        # New codes are right only with their new current, so a change of current goes out whole.
        if pacing and flusher.seconds(wire_bits) > pacing.whole_s and self.drive.controls == drive.controls:
            part = self._part_of(drive, pacing)
        self.behind = part is not None
        if part:
            drive, plan = part
            wire_bits = flusher.wire_bits(plan)
        guard = limiter.guard(self.drive, drive, self._held_ma, self._on_wire) if limiter.can_bind else None
        job = flusher.job(plan, guard)
        return CachedWrite(drive, guard, job, len(plan.firsts) > 0, wire_bits, limiter.gain, limiter.limiting)

    def _part_of(self, drive: Drive, pacing: Pacing) -> tuple[Drive, Plan] | None:
        if not self.behind:
            self._partial_frames.forget()
        part = self._partial_frames.choose(self.drive, drive, pacing)
        if part is None:
            return None
        codes = part.codes
        if self.limiter.can_bind:
            codes = self.limiter.hold_back(self.drive, codes, self._held_ma)
        target, firsts, lasts, _ = self.flusher.plan(codes, drive.controls)
        return drive.with_codes(codes), Plan(target, firsts, lasts, part.leading_slots)

    def _recover(self) -> None:
        given_up = self.flusher.recover()
        self._cache.writes.clear()
        self._note_lost_chips()
        if given_up:
            self.drive = self._before.common(self.drive)

    @cached_property
    def _partial_frames(self) -> "PartialFrames":
        from ledfx.devices.i2c.partial_frames import PartialFrames

        return PartialFrames(self.layout, self.flusher)

    @cached_property
    def _breathing(self) -> "Breathing":
        from ledfx.devices.i2c.breathing import Breathing

        return Breathing(self.layout, lambda colors: self.mapping.to_channels(self.context.curve(colors)))

    def _note_lost_chips(self) -> None:
        """A chip that stopped answering may still be lit: with its last frame, the one before, or a part of each."""
        links = self.flusher.links
        losses = [link.losses for link in links]
        newly_lost = np.not_equal(losses, self._losses)
        held_ma = self.limiter.most_ma(self._before, self.drive, self._guard) * newly_lost
        if self._held_ma is not None:
            held_ma = np.maximum(held_ma, self._held_ma)
        held_ma *= [link.lost for link in links]
        self._losses, self._held_ma = losses, held_ma if held_ma.any() else None
        self._warned_of_dimming &= not newly_lost.any()
