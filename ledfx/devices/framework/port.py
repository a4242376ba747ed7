"""Finding the modules in sysfs, which wakes none of them, and the serial port of one."""

import fcntl
import os
import select
import termios
import tty
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Protocol

from ledfx.errors import HardwareError, UnusableError

SYSFS = Path("/sys/class/tty")
NODES = Path("/dev")

TIMEOUT_S = 6.0
"""A module that sleeps takes no command until it has faded in, which takes 5.1 s at full brightness."""

VENDOR, PRODUCT = "32ac", "0020"


class SerialPort(Protocol):
    """An open port, or an emulated module."""

    def write(self, packet: bytes) -> None: ...

    def read(self, size: int) -> bytes: ...

    def close(self) -> None: ...


class MatrixModule(NamedTuple):
    path: Path
    usb_port: str
    """Such as 1-4.2. It tells the slot, and unlike the path it outlasts a replug."""

    @property
    def problem(self) -> str | None:
        if os.access(self.path, os.R_OK | os.W_OK):
            return None
        rule = f'SUBSYSTEM=="tty", ATTRS{{idVendor}}=="{VENDOR}", ATTRS{{idProduct}}=="{PRODUCT}", TAG+="uaccess"'
        return (
            f"no permission to open {self.path}. To allow the matrix modules, run:\n"
            f"  echo '{rule}' | sudo tee /etc/udev/rules.d/70-ledfx-framework.rules\n"
            "  sudo udevadm control --reload && sudo udevadm trigger"
        )


def list_modules() -> list[MatrixModule]:
    """From left to right: the laptop's left slots have the higher USB ports."""
    modules = []
    for entry in SYSFS.glob("ttyACM*"):
        usb = (entry / "device").resolve().parent
        with suppress(OSError):  # unplugged just now
            if [(usb / name).read_text().strip() for name in ("idVendor", "idProduct")] == [VENDOR, PRODUCT]:
                modules.append(MatrixModule(NODES / entry.name, usb.name))
    return sorted(modules, key=lambda module: module.usb_port, reverse=True)


def open_module(usb_port: str | None) -> SerialPort:
    """The module in this slot. With None it is the leftmost."""
    modules = [module for module in list_modules() if usb_port in (None, module.usb_port)]
    if not modules:
        raise HardwareError("it is not plugged in")
    if problem := modules[0].problem:
        raise HardwareError(problem)
    return _Tty(modules[0].path)


class _Tty:
    def __init__(self, path: Path) -> None:
        self._fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            fcntl.flock(self._fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
            tty.setraw(self._fd, termios.TCSANOW)  # or Linux would change line feeds, and echo replies as commands
            termios.tcflush(self._fd, termios.TCIFLUSH)
        except BlockingIOError:
            self.close()
            raise UnusableError("another program is lighting it; stop that one first") from None
        except termios.error as error:
            self.close()
            raise OSError(*error.args) from None

    def write(self, packet: bytes) -> None:
        self._wait_for(select.POLLOUT)
        if os.write(self._fd, packet) != len(packet):
            raise HardwareError("it took only a part of a command")

    def read(self, size: int) -> bytes:
        reply = b""
        while len(reply) < size:
            self._wait_for(select.POLLIN)
            if not (more := os.read(self._fd, size - len(reply))):
                raise HardwareError("it was unplugged")
            reply += more
        return reply

    def close(self) -> None:
        os.close(self._fd)

    def _wait_for(self, event: int) -> None:
        poll = select.poll()
        poll.register(self._fd, event)
        if not poll.poll(TIMEOUT_S * 1000):
            raise HardwareError("it does not answer. Open the lid, and check that it has Framework's own firmware")
