"""What the users of PortAudio in one process share."""

import threading
from types import ModuleType

from ledfx.errors import InputError, missing_extra

output_lock = threading.Lock()
"""Held while an output stream is open. A card may take only one, so each waits for the one before to close."""


def import_sounddevice(purpose: str) -> ModuleType:
    try:
        import sounddevice  # type: ignore[import-untyped]
    except ImportError:
        raise missing_extra("sound", purpose) from None
    except OSError:
        raise InputError(f"{purpose} needs the PortAudio library; run: sudo apt install libportaudio2") from None
    module: ModuleType = sounddevice
    return module


def rescan() -> None:
    """PortAudio lists its devices only as it starts. A restart closes all streams, so not while music sounds."""
    sounddevice = import_sounddevice("a live input")
    if output_lock.acquire(blocking=False):
        try:
            sounddevice._terminate()  # sounddevice has no public way
            sounddevice._initialize()
        finally:
            output_lock.release()
