"""One device of an OpenRGB server. A worker does the talking, so that no frame waits for the network."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Self

import numpy as np

from ledfx.devices.balance import white_balance
from ledfx.devices.device import Device, DeviceContext, Health, Lighting, Pacing
from ledfx.devices.openrgb.connection import SilentServerError
from ledfx.devices.openrgb.session import OpenRgbSession
from ledfx.errors import HardwareError, log
from ledfx.layout.peripherals import Peripheral
from ledfx.layout.schema import OpenRgbTable
from ledfx.model.frames import Light
from ledfx.model.worker import DeviceWorker

DEFAULT_CHECK_S = 1.0
POLL_S = 0.25
"""How often the server's messages are read during a still picture."""
FINISH_TIMEOUT_S = 0.25


class OpenRgbDevice(Device):
    """Under emulation no server is asked."""

    def __init__(self, context: DeviceContext, wanted: Peripheral[OpenRgbTable]) -> None:
        super().__init__(context)
        self._wanted, self._name = wanted, wanted.table.name
        self._balance = white_balance(context.layout)[:3, wanted.pixels].T
        self._codes = np.zeros((int(wanted.indices.max()) + 1, 4), np.uint8)
        """The newest frame: red, green, blue and a spare byte. It is replaced, and never changed."""
        self._session = OpenRgbSession(wanted.table, len(self._codes))
        self._bits, self._checked_at = 0, time.monotonic()
        self._asked_at: float | None = None
        """When the exchange that is under way began."""
        self._worker = DeviceWorker(
            self._name, connect=self._show, step=self._step, disconnect=self._session.disconnect
        )
        if not context.sim:
            self._open()
            self._worker.start()

    @classmethod
    def openers(cls, context: DeviceContext) -> Iterator[tuple[str, Callable[[], Self]]]:
        for wanted in context.layout.openrgb:
            yield wanted.table.name, partial(cls, context, wanted)

    def send(self, lighting: Lighting, pacing: Pacing | None) -> None:
        levels = lighting.light[self._wanted.pixels].clip(0, 1) * self._balance * lighting.gain
        if not self._wanted.table.apply_gamma:
            brightness = min(lighting.brightness, self.context.layout.output.max_brightness)
            levels = lighting.colors[self._wanted.pixels].clip(0, 1) * self._balance * brightness
        codes = np.zeros_like(self._codes)
        codes[self._wanted.indices, :3] = np.rint(levels * 255)
        if np.array_equal(codes, self._codes):
            self.still_frames += 1
        else:
            self.still_frames, self._codes = 0, codes
            self._worker.wake()
        if pacing is None:
            self.finish()

    def finish(self) -> None:
        """A server that hangs is not waited for."""
        self._worker.wait((self._asked_at or time.monotonic()) + FINISH_TIMEOUT_S - time.monotonic())

    def add_light(self, light: Light) -> None:
        """We cannot see the device, so its pixels show what they were asked to."""
        levels = self._codes[self._wanted.indices, :3].astype(np.float32) / 255
        light[self._wanted.pixels] = levels if self._wanted.table.apply_gamma else self.context.curve(levels)

    def health(self) -> Health:
        return Health(bits=self._bits, lost=(self._name,) if self._worker.lost else ())

    def close(self, keep: bool) -> None:
        """Without `keep` the owner's own lighting comes back."""
        try:
            if not self.context.sim:
                self._worker.stop()
                self._leave(keep)
        finally:
            self._session.close()
            if not keep:
                self._codes = np.zeros_like(self._codes)

    def _open(self) -> None:
        try:
            self._show()
        except BaseException as error:
            with suppress(HardwareError):
                self._session.hand_back()
            self._session.close()
            if isinstance(error, HardwareError):
                raise type(error)(f"{self._wanted.table}: {error}") from None
            raise

    def _leave(self, keep: bool) -> None:
        try:
            if isinstance(self._worker.error, SilentServerError):
                raise self._worker.error
            if keep:
                self._show()
                self._session.finish()
            else:
                self._session.hand_back()
        except HardwareError as error:
            undone = "the last frame could not be left lit" if keep else "its own lighting could not be put back"
            log.warning("%s: %s: %s", self._name, undone, error)

    def _show(self, check: bool = False) -> None:
        if check:
            self._session.check()
        self._bits += 8 * self._session.show(self._codes.tobytes())

    def _step(self) -> float:
        self._asked_at = now = time.monotonic()
        check_s = DEFAULT_CHECK_S if self.context.refresh_s is None else self.context.refresh_s
        if check := 0 < check_s <= now - self._checked_at:
            self._checked_at = now
        try:
            self._session.with_reconnect(partial(self._show, check))
        finally:
            self._asked_at = None
        return POLL_S
