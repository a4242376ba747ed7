"""A stand-in for a device that could not be opened at the start."""

import threading
from collections.abc import Callable

from ledfx.devices.device import Device, DeviceContext, Health, Lighting, Pacing
from ledfx.errors import Error, log
from ledfx.model.frames import Light
from ledfx.model.worker import DeviceWorker


class AwaitedDevice(Device):
    """It counts as lost while a worker tries to open the real one. That gets the last frame, and all later ones."""

    def __init__(self, context: DeviceContext, name: str, open_device: Callable[[], Device], error: Error) -> None:
        super().__init__(context)
        self._name, self._open_device = name, open_device
        self._device: Device | None = None
        self._lighting: Lighting | None = None
        self._lock = threading.Lock()
        log.warning("%s. The rest plays, and this joins when it is there", error)
        self._worker = DeviceWorker(name, connect=self._open, clock=context.clock)
        self._worker.start(error)

    def _open(self) -> None:
        device = self._open_device()
        with self._lock:
            if self._lighting:
                device.send(self._lighting, None)
            self._device = device

    def send(self, lighting: Lighting, pacing: Pacing | None) -> None:
        with self._lock:
            self._lighting, device = lighting, self._device
        if device is None:
            self.still_frames += 1
            return
        device.send(lighting, pacing)
        self.behind, self.still_frames = device.behind, device.still_frames
        self.breaths_on_chips = device.breaths_on_chips

    def finish(self) -> None:
        if device := self._device:
            device.finish()
            self.behind = device.behind

    def close(self, keep: bool) -> None:
        if not keep:
            self._lighting = None  # a device that opens just now stays dark
        self._worker.stop()
        if self._device:
            self._device.close(keep)

    def add_light(self, light: Light) -> None:
        if self._device:
            self._device.add_light(light)

    def health(self) -> Health:
        return self._device.health() if self._device else Health(lost=(self._name,))

    @property
    def free_at(self) -> float:
        return self._device.free_at if self._device else 0.0

    @property
    def settled(self) -> bool:
        return self._device is None or self._device.settled

    def wait(self, timeout_s: float | None) -> bool:
        return self._device is None or self._device.wait(timeout_s)

    def advice(self, fps: float) -> str:
        return self._device.advice(fps) if self._device else super().advice(fps)
