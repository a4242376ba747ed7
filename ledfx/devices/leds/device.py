"""Some LEDs of Linux's LED class as one device."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Self

import numpy as np

from ledfx.devices.device import DeviceContext
from ledfx.devices.leds.emulator import EmulatedLed
from ledfx.devices.leds.sysfs import LedFiles, open_leds
from ledfx.devices.session import SessionDevice
from ledfx.layout.schema import LedClassTable
from ledfx.model.color.mono import MONO_RULES
from ledfx.model.color.spaces import linear_to_srgb, srgb_to_linear
from ledfx.model.frames import Light, Values

RGB = ("red", "green", "blue")

_FEW_STEPS = 16  # a backlight with fewer has steps that look even, and not steps of equal light
_MONO = 3  # in a pixel's row of red, green, blue and its light on a single-colour LED


class _ClassLed:
    """`channel` is the part of its pixel's light that it shows, unless it is a multicolour LED."""

    def __init__(self, files: LedFiles, pixel: int, channel: int) -> None:
        self.files, self.pixel = files, pixel
        self.most = max(1, int(files.read("max_brightness")))
        colors = files.read("multi_index").split()
        self.attribute = "multi_intensity" if colors else "brightness"
        self.channels: list[int | None] = [channel] * (len(colors) or 1)
        if set(colors) & set(RGB):
            self.channels = [RGB.index(color) if color in RGB else None for color in colors]
        # Only newer kernels tell an intensity's range. In older ones it is that of the brightness.
        ranges = [int(top) for top in files.read("multi_max_intensity").split()] or [self.most] * len(self.channels)
        self.full_codes = np.array(ranges).clip(min=1)
        self.written: dict[str, str] = {}

    def settings(self) -> dict[str, str]:
        """In the order in which to write them: a brightness of 0 would end the trigger."""
        found = {attribute: self.files.read(attribute) for attribute in (self.attribute, "brightness")}
        trigger = re.search(r"\[(.+)\]", self.files.read("trigger"))
        return found | {"trigger": trigger[1]} if trigger and trigger[1] != "none" else found

    def wanted(self, light: Values) -> dict[str, str]:
        shares = np.array([0 if channel is None else light[channel] for channel in self.channels], np.float32)
        shares = np.where(self.full_codes < _FEW_STEPS, linear_to_srgb(shares), shares)
        codes = np.rint(shares * self.full_codes).astype(int)
        if not codes.any():  # with intensities of 0, the backlight key could not light it again
            return {"brightness": "0"}
        wanted = {self.attribute: " ".join(map(str, codes))}
        wanted.setdefault("brightness", str(self.most))  # the kernel multiplies the intensities by it
        return wanted

    def add_light(self, light: Values) -> None:
        written = self.written
        if written.get("brightness", "0") == "0":
            return
        shares = (np.array(written[self.attribute].split(), int) / self.full_codes).astype(np.float32)
        shares = np.where(self.full_codes < _FEW_STEPS, srgb_to_linear(shares), shares)
        for channel, share in zip(self.channels, shares, strict=True):
            if channel is not None:
                light[slice(3) if channel == _MONO else channel] = share


class LedClassSession:
    def __init__(
        self, table: LedClassTable, open_files: Callable[[], Iterable[LedFiles]], to_mono: Callable[[Light], Values]
    ) -> None:
        self._table, self._open_files, self._to_mono = table, open_files, to_mono
        self._leds: list[_ClassLed] = []
        self._found: list[dict[str, str]] = []
        """The owner's settings of each LED."""
        self.bits = 0

    def connect(self) -> None:
        places = (
            (pixel, channel)
            for pixel, entry in enumerate(self._table.names)
            for channel in ([_MONO] if isinstance(entry, str) else range(3))
        )
        for files, (pixel, channel) in zip(self._open_files(), places, strict=True):
            self._leds.append(_ClassLed(files, pixel, channel))
        self._found = self._found or [led.settings() for led in self._leds]
        self.check()

    def check(self) -> None:
        for led in self._leds:
            settings = led.settings()
            if settings.pop("trigger", None):
                led.files.write("trigger", "none")
                settings = led.settings()
            led.written = settings

    def show(self, light: Light) -> None:
        channels = np.column_stack([light, self._to_mono(light)])
        for led in self._leds:
            self._write(led, led.wanted(channels[led.pixel]))

    def light(self) -> Light:
        light = np.zeros((self._table.pixel_count, 3), np.float32)
        for led in self._leds:
            led.add_light(light[led.pixel])
        return light

    def hand_back(self) -> None:
        with ExitStack() as each:  # one that fails does not stop the rest
            for led, found in zip(self._leds, self._found, strict=False):
                each.callback(self._restore, led, found)

    def disconnect(self) -> None:
        leds, self._leds = self._leds, []
        for led in leds:
            led.files.close()

    def _restore(self, led: _ClassLed, found: dict[str, str]) -> None:
        led.written = {}  # the backlight key may have changed it since the last check
        if led.attribute != "brightness":
            self._write(led, {"brightness": "0"})  # or its own colour would flash at full brightness
        self._write(led, found)

    def _write(self, led: _ClassLed, settings: dict[str, str]) -> None:
        for attribute, value in settings.items():
            if led.written.get(attribute) != value:
                led.files.write(attribute, value)
                led.written[attribute] = value
                self.bits += 8 * len(value)


class LedClassDevice(SessionDevice):
    @classmethod
    def openers(cls, context: DeviceContext) -> Iterator[tuple[str, Callable[[], Self]]]:
        for wanted in context.layout.leds:
            yield wanted.table.name, partial(cls, context, wanted)

    def new_session(self, table: LedClassTable) -> LedClassSession:
        open_files = partial(_twins, table) if self.context.sim else partial(open_leds, table.every_name)
        return LedClassSession(table, open_files, MONO_RULES[self.context.layout.output.mono])


def _twins(table: LedClassTable) -> Iterator[LedFiles]:
    for entry in table.names:
        if isinstance(entry, str):
            yield EmulatedLed(() if table.mono else RGB)
        else:
            yield from (EmulatedLed() for _ in entry)
