"""The way from a frame to the devices: brightness and gamma, and the fan-out."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ledfx.devices.device import Device, DeviceContext, Health, Lighting
from ledfx.devices.device import Pacing as Pacing
from ledfx.devices.kinds import open_devices
from ledfx.errors import InputError, shorten
from ledfx.layout.chiplist import find_chip
from ledfx.layout.model import Layout
from ledfx.model.breathing_frames import OnChips, breaths_of
from ledfx.model.clock import SYSTEM_CLOCK, Clock
from ledfx.model.color.gamma import Curve, load_curve
from ledfx.model.frames import Frame, Light, black, flatten

if TYPE_CHECKING:
    from ledfx.devices.i2c.device import I2cDevice
    from ledfx.devices.i2c.raw_registers import Registers


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """What a user may ask for on top of the layout's `[output]`. None leaves it to the layout."""

    gamma: float | str | Path | None = None
    brightness: float = 1.0
    limit_ma: float | None = None
    refresh_s: float | None = None
    dither: bool | None = None
    allow_missing: bool = False
    """Whether to start without hardware that is not there yet, as the service does."""


class Output:
    """Making one checks its options and touches no hardware; `start` does."""

    def __init__(self, layout: Layout, options: OutputOptions, clock: Clock = SYSTEM_CLOCK) -> None:
        self.layout, self.clock, self.options = layout, clock, options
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
        self._dither = defaults.dither if options.dither is None else options.dither
        self.frame, self.frames = black(len(layout.pixel_tables)), 0
        """The last frame, and how many were sent."""
        self.behind = False
        """Whether the last frame went out only in part."""
        self.still_frames = 0
        """How many frames in a row have changed nothing."""
        self.breaths_on_chips: OnChips = ()
        """The breaths of the last frame that go on with no more frames."""
        self.devices: Sequence[Device] = ()
        """Those of the latest `start`, in the order in which they get a frame."""
        self._open: list[Device] = []

    def start(
        self, *, sim: bool, realtime: bool = True, twin_time: Callable[[], float] | None = None, whole: bool = False
    ) -> None:
        """Open the layout's devices, dark, or with `sim` their emulated twins. If one fails, none is left open."""
        self.close(keep=False)
        context = DeviceContext(
            layout=self.layout,
            clock=self.clock,
            curve=self.curve,
            most_gain=self._most_gain,
            limit_ma=self.limit_ma,
            refresh_s=self.options.refresh_s,
            allow_missing=self.options.allow_missing and not whole,
            dither=self._dither,
            sim=sim,
            realtime=realtime,
            twin_time=twin_time or self.clock.now,
        )
        try:
            for device in open_devices(context):
                self._open.append(device)
        except BaseException:
            self.close(keep=False)
            raise
        self.devices, self.frame = self._open[::-1], black(len(self.layout.pixel_tables))
        self._read_devices()

    def close(self, keep: bool) -> None:
        """Leave the last frame lit, or go dark. Every device is closed, whatever another raises."""
        with ExitStack() as closing:
            for device in self._open:
                closing.callback(device.close, keep)
            self._open = []

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        if not isinstance(value, int | float | np.floating) or not 0 <= value <= 1:
            raise InputError(f"a brightness of {shorten(value)}: expected a number from 0 to 1")
        self._brightness = float(value)
        self._gain = min(_light_of(value, self.curve), self._most_gain)

    def lighting(self, frame: Frame) -> Lighting:
        """What the devices are given for a frame."""
        ceiling = 1.0
        if frame.shape[1] == 4 and frame[0, 3] < 1 and (frame[:, 3] == frame[0, 3]).all():
            ceiling = _light_of(frame[0, 3], self.curve)
        # A device that breathed by itself would drift from the others.
        breaths = breaths_of(frame) if len(self.devices) == 1 else ()
        return Lighting(flatten(frame), self.curve, self._brightness, self._gain, ceiling, breaths)

    def send(self, frame: Frame, pacing: Pacing | None = None) -> None:
        """Show a frame. Without `pacing`, the devices have all of it when this returns."""
        if not self._open:  # a closed device would open its bus again, and light up
            raise InputError("the display is closed")
        lighting = self.lighting(frame)
        self.frame, self.frames = frame, self.frames + 1
        for device in self.devices:
            device.send(lighting, pacing)
        self._read_devices()

    def finish(self) -> None:
        """Return once the devices have all of the last frame."""
        for device in self._open:
            device.finish()
        self._read_devices()

    def _read_devices(self) -> None:
        """Sum up what the devices say about the last frame, which the player asks for several times."""
        self.behind, self.still_frames, self.breaths_on_chips = False, self.frames, ()
        for device in self.devices:
            self.behind |= device.behind
            if device.still_frames < self.still_frames:
                self.still_frames = device.still_frames
            self.breaths_on_chips += device.breaths_on_chips

    def wait(self, timeout_s: float | None) -> bool:
        """Whether all devices came free in time."""
        began, free = self.clock.now(), True
        for device in self._open:
            free = free and device.wait(None if timeout_s is None else began + timeout_s - self.clock.now())
        return free

    # The player asks for these in every frame, and a plain loop costs it less than a generator.

    @property
    def free_at(self) -> float:
        """When the devices should be done with the last frame, by `clock`."""
        free_at = 0.0
        for device in self.devices:
            free_at = max(free_at, device.free_at)
        return free_at

    @property
    def settled(self) -> bool:
        """Whether sending the same frame again would change nothing."""
        settled = True
        for device in self.devices:
            settled = settled and device.settled
        return settled

    def light(self) -> Light:
        """What each pixel shows."""
        light = np.zeros((len(self.layout.pixel_tables), 3), np.float32)
        for device in self.devices:
            device.add_light(light)
        return light

    def health(self) -> Health:
        """Of all devices together."""
        each = [device.health() for device in self.devices]
        return Health(
            bits=sum(health.bits for health in each),
            busy_s=tuple(busy_s for health in each for busy_s in health.busy_s),
            current_ma=sum((health.current_ma for health in each), 0.0),
            limiting=any(health.limiting for health in each),
            lost=tuple(name for health in each for name in health.lost),
        )

    def advice(self, fps: float) -> str:
        """The warning for a show that is too much for the board. It comes from the busiest device."""
        return max(self.devices, key=lambda device: max(device.health().busy_s, default=0.0)).advice(fps)

    def unlimited_notice(self) -> str | None:
        """Once started: what the user should know, if some current has no limit."""
        return "\n".join(filter(None, (device.unlimited_notice() for device in self.devices))) or None

    @property
    def i2c(self) -> "I2cDevice":
        """Once started: the chips, for the tools that measure or probe them."""
        from ledfx.devices.i2c.device import I2cDevice

        for device in self.devices:
            if isinstance(device, I2cDevice):
                return device
        raise InputError(f"{self.layout.name} has no I2C chips running")

    def registers(self, chip_name: str) -> "Registers":
        from ledfx.devices.i2c.raw_registers import Registers

        number = find_chip(self.layout.chips, chip_name)
        return Registers(self.i2c.flusher, number)


def _light_of(value: float, curve: Curve) -> float:
    return min(1.0, float(curve(np.array([value], np.float32))[0]))
