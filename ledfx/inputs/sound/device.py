"""A microphone or line input, through sounddevice."""

import time
from types import ModuleType
from typing import Any

import numpy as np

from ledfx.errors import HardwareError, InputError, NoSuchDeviceError, shorten
from ledfx.inputs.sound.analysis import Samples
from ledfx.inputs.sound.live import LiveSignal
from ledfx.inputs.sound.portaudio import import_sounddevice, rescan

_STALLED_S = 1.0


class DeviceSignal(LiveSignal):
    retry_s = 3.0  # each try starts PortAudio afresh

    def __init__(self, name: str, wait: bool = False) -> None:
        self._sounddevice = import_sounddevice(f"{shorten(name)} is no file, and a live input")
        self._name, self._opened_s = name, 0.0
        self._stream: Any = None
        super().__init__(f"the sound input {shorten(name)}", wait)

    def _connect(self) -> None:
        self._open()
        self.rate_hz = self._device_hz

    def _reconnect(self) -> None:
        rescan()
        self._open()

    def _open(self) -> None:
        sounddevice = self._sounddevice
        number = _find(sounddevice, self._name)
        info = sounddevice.query_devices(number)
        self._device_hz = round(info["default_samplerate"])
        try:
            self._stream = sounddevice.InputStream(
                device=number,
                samplerate=self._device_hz,
                channels=min(2, info["max_input_channels"]),
                dtype="float32",
                blocksize=self._device_hz // 100,
                callback=self._take,
            )
            self._stream.start()
        except sounddevice.PortAudioError as error:
            raise HardwareError(f"cannot listen to {info['name']}: {error}; is another program using it?") from None
        self._opened_s = time.monotonic()

    def _take(self, block: Samples, *_: object) -> None:
        """On PortAudio's thread. A device that comes later may have another rate than the analysis."""
        samples = block.mean(axis=1)
        if self._device_hz != self.rate_hz:
            places = np.linspace(0, len(samples), round(len(samples) * self.rate_hz / self._device_hz), endpoint=False)
            samples = np.interp(places, np.arange(len(samples)), samples).astype(np.float32)
        self._add(samples)

    def _step(self) -> float:
        if time.monotonic() - max(self._last_s, self._opened_s) >= _STALLED_S:
            raise HardwareError("no sound is coming from it")
        return _STALLED_S / 2

    def _disconnect(self) -> None:
        if stream := self._stream:
            self._stream = None
            stream.close()


def _find(sounddevice: ModuleType, name: str) -> int:
    """By its number, its whole name, or a part of it that no other has."""
    inputs = {n: info["name"] for n, info in enumerate(sounddevice.query_devices()) if info["max_input_channels"]}
    wanted = name.strip().casefold()
    found = [n for n, label in inputs.items() if wanted in (str(n), label.casefold())]
    if not found and wanted == "default":
        found = [n for n in inputs if n == sounddevice.default.device[0]]
    if not found and not wanted.isdecimal():
        found = [n for n, label in inputs.items() if wanted in label.casefold()]
    if len(found) == 1:
        return found[0]
    listed = ", ".join(f"{n}: {label}" for n, label in inputs.items() if n in found or not found)
    problem = "names several sound inputs" if found else "is neither a file nor a sound input"
    advice = f"choose from {listed}" if inputs else "this computer has no inputs (see arecord -l)"
    raise (InputError if found else NoSuchDeviceError)(f"{shorten(name)} {problem}; {advice}")
