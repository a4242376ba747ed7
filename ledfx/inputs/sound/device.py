"""A live input, through sounddevice."""

import time
from types import ModuleType

import numpy as np

from ledfx.errors import HardwareError, InputError, NoSuchDeviceError, log, missing_extra, shorten
from ledfx.inputs.sound.analysis import SETTLING_S, Samples, Signal

_KEPT_S = 10
_STALLED_S = 1.0


class LiveSignal(Signal):
    """The samples of a microphone or line input. Its time is the count of samples so far, so the newest show."""

    is_live = True

    def __init__(self, name: str) -> None:
        sounddevice = import_sounddevice(f"{shorten(name)} is no file, and a live input")
        number = _find(sounddevice, name)
        info = sounddevice.query_devices(number)
        self._name, self.rate_hz = info["name"], round(info["default_samplerate"])
        self._ring = np.zeros(_KEPT_S * self.rate_hz, np.float32)
        self._count, self._last_s, self._warned = 0, time.monotonic(), False
        try:
            self._stream = sounddevice.InputStream(
                device=number,
                samplerate=self.rate_hz,
                channels=min(2, info["max_input_channels"]),
                dtype="float32",
                blocksize=self.rate_hz // 100,
                callback=self._take,
            )
            self._stream.start()
        except sounddevice.PortAudioError as error:
            raise HardwareError(f"cannot listen to {self._name}: {error}; is another program using it?") from None

    def _take(self, block: Samples, *_: object) -> None:
        """On PortAudio's thread. The count moves last, so a reader needs no lock."""
        self._ring.put(np.arange(len(block)) + self._count % len(self._ring), block.mean(axis=1), mode="wrap")
        self._count, self._last_s = self._count + len(block), time.monotonic()

    def time(self, show_s: float) -> float:
        heard_s, quiet_s = self._count / self.rate_hz, time.monotonic() - self._last_s
        if quiet_s < _STALLED_S:
            return heard_s if heard_s > SETTLING_S else 0.0
        if not self._warned:
            self._warned = True
            log.warning("no sound is coming from %s; if it was unplugged, plug it in and start again", self._name)
        return heard_s + quiet_s

    def read(self, first: int, count: int) -> Samples:
        have = self._count
        if first >= have:
            return np.zeros(count, np.float32)
        return self._ring[first % len(self._ring) :][: min(count, have - first)]

    def close(self) -> None:
        self._stream.close()


def import_sounddevice(purpose: str) -> ModuleType:
    try:
        import sounddevice  # type: ignore[import-untyped]
    except ImportError:
        raise missing_extra("sound", purpose) from None
    except OSError:
        raise InputError(f"{purpose} needs the PortAudio library; run: sudo apt install libportaudio2") from None
    module: ModuleType = sounddevice
    return module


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
