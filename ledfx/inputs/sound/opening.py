"""Opening the sound that a user names: a file or a live input."""

import os
import re
from contextlib import suppress
from pathlib import Path

from ledfx.errors import InputError, at, log, missing_extra
from ledfx.inputs.sound.analysis import Analyser, Signal
from ledfx.inputs.sound.wav import Compressed, Wav
from ledfx.parsing.stamps import stamp


def open_sound(name: str | Path, live: bool = True, wait: bool = False) -> Analyser:
    """A file or a FIFO if there is one of this name, or else `output` or an input device.

    All but a file are refused unless `live`. With `wait`, one that is not there yet is silent until it comes.
    """
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for a file named ~x)
    is_fifo = path.is_fifo() if stamp(path) else wait and path.suffix == ".fifo"
    looks_like_file = isinstance(name, Path) or re.search(r"^[./~]|\.[A-Za-z]\w{1,3}$", name)
    if not is_fifo and (looks_like_file or (stamp(path) and not path.is_dir())):
        with at(path):
            return Analyser(_open_file(path))
    if not live:
        problem = "it is a FIFO" if is_fifo else "there is no such file"
        raise InputError(f"{name}: {problem}, and a live input cannot be rendered; record it first")
    from ledfx.inputs.sound.device import DeviceSignal
    from ledfx.inputs.sound.pipes import FifoSignal, OutputSignal

    if is_fifo:
        return Analyser(FifoSignal(path, wait))
    if str(name).strip().casefold() == "output":
        return Analyser(OutputSignal(wait))
    return Analyser(DeviceSignal(str(name), wait))


def stand_in() -> Analyser:
    from ledfx.inputs.sound.drums import Drums

    log.info("no sound is given, so this shows a built-in drum loop; see --sound")
    return Analyser(Drums())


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
