"""Opening the sound that a user names: a file or a live input."""

import os
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from ledfx.errors import InputError, at, log, missing_extra
from ledfx.inputs.sound.analysis import Analyser, Samples, Signal
from ledfx.inputs.sound.wav import Compressed, Wav
from ledfx.parsing.stamps import stamp


def open_sound(name: str | Path, live: bool = True) -> Analyser:
    """A file if there is one of this name, or else an input device, which is refused unless `live`."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for a file named ~x)
    looks_like_file = isinstance(name, Path) or re.search(r"^[./~]|\.[A-Za-z]\w{1,3}$", name)
    if looks_like_file or (stamp(path) and not path.is_dir()):
        with at(path):
            return Analyser(_open_file(path))
    if not live:
        raise InputError(f"{name}: there is no such file, and a live input cannot be rendered; record it first")
    from ledfx.inputs.sound.device import LiveSignal

    return Analyser(LiveSignal(str(name)))


def stand_in() -> Analyser:
    from ledfx.inputs.sound.drums import Drums

    log.info("no sound is given, so this shows a built-in drum loop; see --sound")
    return Analyser(Drums())


class _Silence(Signal):
    rate_hz = 44_100

    def read(self, first: int, count: int) -> Samples:
        return np.zeros(count, np.float32)


def silence() -> Analyser:
    return Analyser(_Silence())


def _open_file(path: Path) -> Signal:
    if not path.is_file():
        raise InputError("not a regular file" if stamp(path) else "there is no such file")
    try:
        with path.open("rb") as file:
            head = file.read(12)
        with suppress(Compressed):
            if head[:4] + head[8:] == b"RIFFWAVE":
                return Wav(path)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if not head:
        raise InputError("the file is empty")
    try:
        from ledfx.inputs.sound.decoded import Decoded
    except ImportError:
        raise missing_extra("sound", "a sound file that is not a plain WAV") from None
    return Decoded(path)
