"""What the users of PortAudio in one process share."""

import threading

from ledfx.inputs.sound.device import import_sounddevice

output_lock = threading.Lock()
"""Held while an output stream is open. A card may take only one, so each waits for the one before to close."""


def rescan() -> None:
    """PortAudio lists its devices only as it starts. A restart closes all streams, so not while music sounds."""
    sounddevice = import_sounddevice("a live input")
    if output_lock.acquire(blocking=False):
        try:
            sounddevice._terminate()  # sounddevice has no public way
            sounddevice._initialize()
        finally:
            output_lock.release()
