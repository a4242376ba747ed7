"""A device that is lit through a session, on a worker's thread, so that no frame waits for it."""

import math
import time
from abc import abstractmethod
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from ledfx.devices.balance import white_balance
from ledfx.devices.device import Device, DeviceContext, Health, Lighting, Pacing
from ledfx.errors import HardwareError, log
from ledfx.layout.peripherals import Peripheral
from ledfx.model.frames import Light
from ledfx.model.worker import DeviceWorker, reason

DEFAULT_CHECK_S = 1.0


class DeviceSession(Protocol):
    """One thread at a time uses it. Any method but `disconnect` may raise HardwareError or OSError."""

    bits: int
    """How many it has sent."""

    def connect(self) -> None:
        """Find the device and take it over. The first time, note how to hand it back."""

    def show(self, light: Light) -> None:
        """Send what differs from what it shows. `light` has a row for each of the device's pixels."""

    def check(self) -> None:
        """Notice if something else has changed the device, so that the next `show` mends it."""

    def light(self) -> Light:
        """What it shows. Any thread may ask."""

    def hand_back(self) -> None: ...

    def disconnect(self) -> None: ...


class SessionDevice(Device):
    longest_silence_s = math.inf
    """It is checked at least this often, whatever the user's `refresh_s`."""

    def __init__(self, context: DeviceContext, wanted: Peripheral[Any]) -> None:
        super().__init__(context)
        self._wanted, self._name = wanted, wanted.table.name
        self._balance = white_balance(context.layout)[:3, wanted.pixels].T
        self._light: Light = np.zeros((wanted.table.pixel_count, 3), np.float32)
        """The newest frame. It is replaced, and never changed."""
        refresh_s = DEFAULT_CHECK_S if context.refresh_s is None else context.refresh_s
        self._check_s = min(refresh_s or math.inf, self.longest_silence_s)
        self._checked_at = time.monotonic()
        self._session = session = self.new_session(wanted.table)
        self._worker = DeviceWorker(self._name, connect=session.connect, step=self._step, disconnect=session.disconnect)
        try:
            session.connect()
            session.show(self._light)
        except BaseException as error:
            with suppress(HardwareError, OSError):
                session.hand_back()
            session.disconnect()
            if isinstance(error, HardwareError | OSError):
                kind = type(error) if isinstance(error, HardwareError) else HardwareError
                raise kind(f"{wanted.table}: {reason(error)}") from None
            raise
        self._worker.start()

    @abstractmethod
    def new_session(self, table: Any) -> DeviceSession:
        """With the device that the table names or, under emulation, with a twin."""

    def send(self, lighting: Lighting, pacing: Pacing | None) -> None:
        light = np.zeros_like(self._light)
        light[self._wanted.indices] = lighting.light[self._wanted.pixels].clip(0, 1) * self._balance * lighting.gain
        if np.array_equal(light, self._light):
            self.still_frames += 1
        else:
            self.still_frames, self._light = 0, light
            self._worker.wake()
        if pacing is None:
            self.finish()

    def finish(self) -> None:
        self._worker.wait()

    def add_light(self, light: Light) -> None:
        light[self._wanted.pixels] = self._session.light()[self._wanted.indices]

    def health(self) -> Health:
        return Health(bits=self._session.bits, lost=(self._name,) if self._worker.lost else ())

    def close(self, keep: bool) -> None:
        """Without `keep` the owner's own settings come back."""
        self._worker.stop()
        try:
            if self._worker.lost:  # it may have failed only once, and still have our settings
                self._session.disconnect()
                self._session.connect()
            if keep:
                self._session.show(self._light)
            else:
                self._session.hand_back()
        except (HardwareError, OSError) as error:
            undone = "the last frame could not be left lit" if keep else "its own settings could not be put back"
            log.warning("%s: %s: %s", self._name, undone, reason(error))
        finally:
            self._session.disconnect()

    def _step(self) -> float:
        if time.monotonic() - self._checked_at >= self._check_s:
            self._session.check()
            self._checked_at = time.monotonic()
        self._session.show(self._light)
        return max(self._checked_at + self._check_s - time.monotonic(), 1e-3)
