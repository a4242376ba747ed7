"""The files of one LED, as the kernel's Documentation/leds describes them."""

import fcntl
import getpass
import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

from ledfx.errors import HardwareError, UnusableError

SYSFS = Path("/sys/class/leds")

_WRITTEN = ("brightness", "multi_intensity", "trigger")


class LedFiles(Protocol):
    """An LED's folder, or an emulated one."""

    def read(self, attribute: str) -> str:
        """Empty for an attribute that it lacks."""

    def write(self, attribute: str, value: str) -> None: ...

    def close(self) -> None: ...


def list_leds() -> list[Path]:
    """By name, with 2 before 10."""
    leds = [entry for entry in SYSFS.glob("*") if (entry / "max_brightness").exists()]
    return sorted(leds, key=lambda led: re.sub(r"\d+", lambda digits: digits[0].zfill(10), led.name))


def permission_problem(names: Iterable[str]) -> str | None:
    files = [SYSFS / name / attribute for name in names for attribute in _WRITTEN]
    refused = [file for file in files if file.exists() and not os.access(file, os.W_OK)]
    if not refused:
        return None
    kernel_names = "|".join(re.sub(r"[^\w:.#+@-]", "?", name) for name in dict.fromkeys(f.parent.name for f in refused))
    paths = " ".join(f"/sys%p/{attribute}" for attribute in dict.fromkeys(file.name for file in refused))
    rule = f'SUBSYSTEM=="leds", KERNEL=="{kernel_names}", RUN+="/bin/chown -f {getpass.getuser()} {paths}"'
    return (
        f"no permission to write {refused[0]}. To allow just these LEDs, run:\n"
        f"  echo {shlex.quote(rule)} | sudo tee -a /etc/udev/rules.d/70-ledfx-leds.rules\n"
        "  sudo udevadm control --reload && sudo udevadm trigger --subsystem-match=leds"
    )


def open_leds(names: list[str]) -> Iterable[LedFiles]:
    if absent := [name for name in names if not (SYSFS / name / "max_brightness").exists()]:
        raise HardwareError(f"{SYSFS / absent[0]} is not there; plug it in, or load its driver")
    if problem := permission_problem(names):
        raise HardwareError(problem)
    return (_SysfsLed(SYSFS / name) for name in names)


class _SysfsLed:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = os.open(path / "brightness", os.O_RDONLY)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.close()
            raise UnusableError(f"another ledfx is lighting {path.name}; stop that one first") from None

    def read(self, attribute: str) -> str:
        file = self._path / attribute
        return file.read_text().strip() if attribute == "brightness" or file.exists() else ""

    def write(self, attribute: str, value: str) -> None:
        if not os.path.samestat(os.fstat(self._lock), (self._path / "brightness").stat()):
            raise HardwareError(f"{self._path.name} was replugged")
        (self._path / attribute).write_text(f"{value}\n")

    def close(self) -> None:
        os.close(self._lock)
