"""The exact commands that make an I2C bus appear, or open it to this user."""

import grp
import os
import pwd
import stat
from contextlib import suppress
from pathlib import Path

MACHINE_MODEL = Path("/proc/device-tree/model")
UDEV_RULE = 'SUBSYSTEM=="i2c-dev", KERNEL=="i2c-[0-9]*", GROUP="i2c", MODE="0660"'
LOAD_MODULE = "sudo modprobe i2c-dev && echo i2c-dev | sudo tee /etc/modules-load.d/i2c-dev.conf"
SWITCH_ON_PI = "sudo raspi-config nonint do_i2c 0"

_GROUP_ACCESS = stat.S_IRGRP | stat.S_IWGRP


def is_raspberry_pi() -> bool:
    try:
        return MACHINE_MODEL.read_bytes().startswith(b"Raspberry Pi")
    except OSError:
        return False


def how_to_get_access(path: Path) -> str:
    """For a bus that exists, and that this user may not open."""
    group = _group_with_access(path)
    if group is None:
        return (
            "No group may use it. Run these, and then log in again:\n"
            "  sudo groupadd --system --force i2c && sudo usermod -aG i2c $USER\n"
            f"  echo '{UDEV_RULE}' | sudo tee /etc/udev/rules.d/99-ledfx.rules\n"
            "  sudo udevadm control --reload && sudo udevadm trigger"
        )
    if _user_name() in group.gr_mem and group.gr_gid not in os.getgroups():
        return f"You have joined the {group.gr_name} group, but that counts only once you log out and in again"
    return f"Join the {group.gr_name} group, and then log in again:\n  sudo usermod -aG {group.gr_name} $USER"


def _group_with_access(path: Path) -> grp.struct_group | None:
    with suppress(OSError, KeyError):
        status = path.stat()
        if status.st_gid and status.st_mode & _GROUP_ACCESS == _GROUP_ACCESS:
            return grp.getgrgid(status.st_gid)
    return None


def _user_name() -> str | None:
    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return None
