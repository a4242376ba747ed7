"""Finding the graphical session, which may have started or restarted after this process did."""

import os
import socket
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from jeepney import DBusAddress

from ledfx.errors import HardwareError
from ledfx.inputs.desktop.bus import CALL_TIMEOUT_S, DBus, runtime_folder

Environment = Mapping[str, str]

_SYSTEMD = DBusAddress("/org/freedesktop/systemd1", "org.freedesktop.systemd1", "org.freedesktop.systemd1.Manager")
_OF_A_SESSION = (
    "DISPLAY",
    "XAUTHORITY",
    "WAYLAND_DISPLAY",
    "SWAYSOCK",
    "HYPRLAND_INSTANCE_SIGNATURE",
    "XDG_CURRENT_DESKTOP",
)


def session_environment() -> Environment:
    """Our environment. If that names no display, or we are a service, the displays are those that systemd has now."""
    own = os.environ
    is_service = own.get("SYSTEMD_EXEC_PID") == str(os.getpid())
    if not is_service and (own.get("DISPLAY") or own.get("WAYLAND_DISPLAY")):
        return own
    with suppress(HardwareError, OSError), DBus() as bus:
        lines = (line.partition("=") for line in bus.get(_SYSTEMD, "Environment") or ())
        if newest := {name: value for name, _, value in lines if name in _OF_A_SESSION}:
            return {name: value for name, value in own.items() if name not in _OF_A_SESSION} | newest
    return own


def find_socket(environment: Environment, named: str | None, pattern: str) -> socket.socket | None:
    """Connect to a compositor's socket: the named one, or else the newest in the runtime folder that answers."""
    if environment.get("DISPLAY") and not environment.get("WAYLAND_DISPLAY") and not named:
        return None  # this is an X11 session, so any compositor belongs to another
    folder = Path(runtime_folder())
    found = sorted(folder.glob(pattern), key=lambda path: path.lstat().st_mtime, reverse=True)
    for path in [folder / named, *found] if named else found:
        with suppress(OSError):
            return connect(path)
    return None


def connect(path: Path) -> socket.socket:
    sock = socket.socket(socket.AF_UNIX)
    try:
        sock.settimeout(CALL_TIMEOUT_S)
        sock.connect(str(path))
    except OSError:
        sock.close()
        raise
    return sock


def receive(sock: socket.socket, size: int) -> bytes:
    """Exactly so many bytes."""
    data = b""
    while len(data) < size:
        if not (more := sock.recv(size - len(data))):
            raise HardwareError("the compositor has ended")
        data += more
    return data
