"""A record of where the service was when it crashed, or when systemd's watchdog ended it."""

import faulthandler
import re
from contextlib import suppress
from pathlib import Path

_IN_A_TIMED_CALL = re.compile(rb" in run\n[^\n]* in _run_timed_calls\n")  # as the fault handler prints a stack


def crashed_in_an_effect(folder: Path) -> bool:
    """Whether the last run died while it ran a user's effect. Asked once: it also starts this run's record."""
    path, crashed = folder / "crash.txt", False
    with suppress(OSError):
        if path.exists() and (record := path.read_bytes()):
            crashed = bool(_IN_A_TIMED_CALL.search(record))
            path.replace(folder / "last-crash.txt")
        faulthandler.enable(path.open("wb"))  # it needs no interpreter lock, so it works when all of Python is frozen
    return crashed
