"""Finding a keyboard among Linux's input devices, without opening any other."""

import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from ledfx.errors import HardwareError, InputError

SYSFS = Path("/sys/class/input")
NODES = Path("/dev/input")

_INPUT_MAJOR, _FIRST_EVENT_MINOR, _PTY_MAJOR = 13, 64, 136  # Linux's admin-guide/devices.txt
_EV_KEY_BIT, _KEY_A_BIT = 1 << 1, 1 << 30
_BUILT_IN_BUSES = (0x11, 0x18, 0x19, 0x1C)  # the PS/2 controller, I2C, the host and SPI, in linux/input.h
_LAMP_ARRAY_USAGE = bytes.fromhex("05 59 09 01")  # in a HID descriptor


def keyboards() -> dict[Path, str]:
    """The name of each device that has keys."""
    found = {}
    for entry in sorted(SYSFS.glob("event*")):
        with suppress(OSError, ValueError):  # unplugged just now
            if int((entry / "device/capabilities/ev").read_text(), 16) & _EV_KEY_BIT:
                found[NODES / entry.name] = (entry / "device/name").read_text(errors="replace").strip()
    return found


def usable(device: str) -> list[Path]:
    """Those of the matching devices that can be read now. Raises if some are there and none can."""
    found, refusal = [], None
    for path in _matching(device):
        try:
            if not _carries_events(path.stat()):
                raise InputError(f"{path} is not a keyboard; give part of its name, or a path such as {NODES}/event0")
            if not os.access(path, os.R_OK):
                raise PermissionError
            found.append(path)
        except PermissionError:
            refusal = _refusal(path)
        except OSError:
            continue  # absent, for now
    if refusal and not found:
        raise refusal
    return found


def _ids(path: Path) -> str | None:
    """Its vendor and product, as `3434:0361`."""
    try:
        return ":".join((SYSFS / path.name / "device/id" / part).read_text().strip() for part in ("vendor", "product"))
    except (OSError, ValueError):
        return None


def _refusal(path: Path) -> HardwareError:
    problem = f"no permission to read {path}; run `sudo usermod -aG input $USER` and log in again, or allow this one"
    if not (ids := re.fullmatch(r"(\w{4}):(\w{4})", _ids(path) or "")):
        return HardwareError(f"{problem} keyboard with the udev rule in docs/reference/keyboards.md")
    rule = f'SUBSYSTEM=="input", ATTRS{{id/vendor}}=="{ids[1]}", ATTRS{{id/product}}=="{ids[2]}", TAG+="uaccess"'
    return HardwareError(
        f"{problem} keyboard. Either lets all your programs see what is typed on it:\n"
        f"  echo '{rule}' | sudo tee /etc/udev/rules.d/70-ledfx-keys-{ids[1]}-{ids[2]}.rules\n"
        "  sudo udevadm control --reload && sudo udevadm trigger"
    )


def _matching(device: str) -> list[Path]:
    """Every device whose name holds this text: one USB keyboard is several, and its keys may come from any."""
    if wanted := re.findall(r"\busb:([0-9a-f]{4}:[0-9a-f]{4})\b", device.lower()):
        return [path for ids in wanted for path in _keyboards_of(ids)]
    # A name may hold a slash too, as `PS/2 Keyboard` does.
    if device.startswith(("/", "./", "../")):
        return [Path(device)]
    with suppress(OSError):
        if Path(device).is_fifo() or Path(device).is_char_device():
            return [Path(device)]
    return [path for path, name in keyboards().items() if device.casefold() in name.casefold()]


def _keyboards_of(ids: str) -> list[Path]:
    """A laptop's lamp array may be a device of its own, apart from the keyboard that it lights."""
    own = [path for path in keyboards() if _ids(path) == ids]
    if any(_number(path, "capabilities/key") & _KEY_A_BIT for path in own) or not _has_lamp_array(ids):
        return own
    built_in = (path for path in keyboards() if _number(path, "id/bustype") in _BUILT_IN_BUSES)
    return own + [path for path in built_in if _number(path, "capabilities/key") & _KEY_A_BIT]


def _number(path: Path, attribute: str) -> int:
    """Of a bitmap, this is the lowest word. It is 0 if the device has just been unplugged."""
    try:
        return int((SYSFS / path.name / "device" / attribute).read_text().split()[-1], 16)
    except OSError:
        return 0


def _has_lamp_array(ids: str) -> bool:
    """Whether a device with these IDs is there now, and is one."""
    hid_id = "".join(f":0000{part}" for part in ids.upper().split(":")).encode()
    for device in SYSFS.with_name("hidraw").glob("*/device"):
        with suppress(OSError):  # unplugged just now
            uevent, descriptor = ((device / name).read_bytes() for name in ("uevent", "report_descriptor"))
            if hid_id in uevent and _LAMP_ARRAY_USAGE in descriptor:
                return True
    return False


def _carries_events(status: os.stat_result) -> bool:
    """An event device, or a pipe or pseudo-terminal that relays one. Reading any other device could disturb it."""
    major, minor = os.major(status.st_rdev), os.minor(status.st_rdev)
    is_event = major == _PTY_MAJOR or (major == _INPUT_MAJOR and minor >= _FIRST_EVENT_MINOR)
    return stat.S_ISFIFO(status.st_mode) or (stat.S_ISCHR(status.st_mode) and is_event)
