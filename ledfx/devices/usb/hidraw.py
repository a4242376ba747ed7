"""Linux's hidraw: which nodes there are, and reports to and from one."""

import fcntl
import os
import re
import select
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Protocol

from ledfx.errors import HardwareError, printable

SYSFS = Path("/sys/class/hidraw")
NODES = Path("/dev")

USB_BUS, BLUETOOTH_BUS = 0x03, 0x05  # linux/input.h
MAX_REPORT_BYTES = 4096
MAX_DESCRIPTOR_BYTES = 4096  # linux/hid.h

_KEYBOARD_USAGE = bytes.fromhex("05 01 09 06")  # in a descriptor: the generic desktop page, and a keyboard
_SET_FEATURE, _GET_FEATURE = 0x06, 0x07  # linux/hidraw.h


class HidPort(Protocol):
    """An open node, or an emulated twin. What is written, and every feature report, starts with its number."""

    def write(self, report: bytes) -> None: ...

    def read(self, timeout_s: float) -> bytes | None:
        """The next input report, which may answer another program. None if none came in time."""

    def set_feature(self, report: bytes) -> None: ...

    def get_feature(self, number: int, size: int) -> bytes: ...

    def reserve(self) -> None:
        """Keep any other ledfx from lighting it, until `close`."""

    def close(self) -> None: ...


class HidNode(NamedTuple):
    """What sysfs tells anyone about a node. One keyboard has several."""

    path: Path
    name: str
    bus: int
    vendor: int
    product: int
    serial: str
    port: str
    descriptor: bytes
    interface: int | None = None
    """Its number among those of its USB device."""

    @property
    def ids(self) -> str:
        return f"{self.vendor:04x}:{self.product:04x}"

    @property
    def udev_rule(self) -> str:
        """Gives this interface of this model to whoever is logged in at the machine."""
        if self.bus == USB_BUS and self.interface is not None:
            # All ATTRS of a rule must be those of one parent, and only the modalias has both the IDs and the interface.
            match = f'ATTRS{{modalias}}=="usb:v{self.vendor:04X}p{self.product:04X}*in{self.interface:02X}"'
        elif self.bus == USB_BUS:
            match = f'ATTRS{{idVendor}}=="{self.vendor:04x}", ATTRS{{idProduct}}=="{self.product:04x}"'
        else:
            match = f'KERNELS=="{self.bus:04X}:{self.ids.upper()}.*"'
        return f'SUBSYSTEM=="hidraw", {match}, TAG+="uaccess"'

    def open(self) -> HidPort:
        try:
            return Hidraw(self.path)
        except PermissionError:
            rules = f"/etc/udev/rules.d/70-ledfx-{self.vendor:04x}-{self.product:04x}.rules"
            allows = "To allow only its lighting interface"
            if self._rule_exposes_keys():
                allows = "Allowing that also lets all your programs see what is typed on it. To do so"
            raise HardwareError(
                f"no permission to open {self.path}. {allows}, run:\n"
                f"  echo '{self.udev_rule}' | sudo tee {rules}\n"
                "  sudo udevadm control --reload && sudo udevadm trigger"
            ) from None

    def _rule_exposes_keys(self) -> bool:
        opened = [node for node in list_nodes() if node.ids == self.ids and self.interface in (None, node.interface)]
        return any(_KEYBOARD_USAGE in node.descriptor for node in opened)


def list_nodes() -> list[HidNode]:
    found = []
    for entry in sorted(SYSFS.glob("hidraw*"), key=lambda entry: (len(entry.name), entry.name)):
        with suppress(OSError):  # unplugged just now
            if node := _read_node(entry):
                found.append(node)
    return found


def _read_node(entry: Path) -> HidNode | None:
    lines = (entry / "device/uevent").read_bytes().decode(errors="replace").split("\n")
    told = {key: printable(value.strip()[:128]) for key, _, value in (line.partition("=") for line in lines[::-1])}
    if not (ids := re.fullmatch(r"(?i)([\da-f]{4}):0000([\da-f]{4}):0000([\da-f]{4})", told.get("HID_ID", ""))):
        return None
    bus, vendor, product = (int(digits, 16) for digits in ids.groups())
    with (entry / "device/report_descriptor").open("rb") as file:
        descriptor = file.read(MAX_DESCRIPTOR_BYTES + 1)
    name = re.sub(r"^(\S+) \1\b", r"\1", told.get("HID_NAME", ""))  # Linux puts the maker before the product's name
    port, _, number = told.get("HID_PHYS", "").partition("/input")
    interface = int(number) if bus == USB_BUS and number.isdecimal() else None
    serial = told.get("HID_UNIQ", "")
    return HidNode(NODES / entry.name, name or entry.name, bus, vendor, product, serial, port, descriptor, interface)


class Hidraw:
    def __init__(self, path: Path) -> None:
        self._fd = os.open(path, os.O_RDWR | os.O_NONBLOCK)
        self._poll = select.poll()
        self._poll.register(self._fd, select.POLLIN)

    def write(self, report: bytes) -> None:
        os.write(self._fd, report)

    def read(self, timeout_s: float) -> bytes | None:
        if self._poll.poll(max(timeout_s, 0) * 1000):
            with suppress(BlockingIOError):
                return os.read(self._fd, MAX_REPORT_BYTES)
        return None

    def set_feature(self, report: bytes) -> None:
        self._ioctl(_SET_FEATURE, bytearray(report))

    def get_feature(self, number: int, size: int) -> bytes:
        buffer = bytearray([number]).ljust(size, b"\0")
        length = self._ioctl(_GET_FEATURE, buffer)
        return bytes(buffer[:length])

    def reserve(self) -> None:
        try:
            fcntl.flock(self._fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise HardwareError("another ledfx is lighting it; stop that one, or steer it with `ledfx ctl`") from None

    def close(self) -> None:
        os.close(self._fd)

    def _ioctl(self, number: int, buffer: bytearray) -> int:
        length: int = fcntl.ioctl(self._fd, 3 << 30 | len(buffer) << 16 | ord("H") << 8 | number, buffer)
        return length
