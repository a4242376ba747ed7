"""`idle_s`: whole seconds since the last key or movement of the mouse."""

from contextlib import suppress

from jeepney import DBusAddress

from ledfx.errors import HardwareError
from ledfx.inputs.desktop import wayland
from ledfx.inputs.desktop.bus import DBus
from ledfx.inputs.desktop.session import session_environment
from ledfx.inputs.watching import ValueWatcher, Wait

INTERVAL_S = 0.5
_MUTTER = DBusAddress("/org/gnome/Mutter/IdleMonitor/Core", *["org.gnome.Mutter.IdleMonitor"] * 2)


def watch_idleness(wait: Wait) -> ValueWatcher:
    environment = session_environment()
    if _is_gnome():
        yield from _watch_gnome(wait)
    elif sock := wayland.find(environment):
        yield from wayland.watch_idleness(sock, wait)
    elif environment.get("DISPLAY") and not environment.get("WAYLAND_DISPLAY"):  # Xwayland misses most input
        from ledfx.inputs.desktop import x11  # it loads libxcb, which a computer without X11 lacks

        yield from x11.watch_idleness(environment, wait, INTERVAL_S)
    else:
        raise HardwareError("there is no graphical session")


def _is_gnome() -> bool:
    with suppress(HardwareError), DBus() as bus:
        return bus.call(_MUTTER, "GetIdletime") is not None
    return False


def _watch_gnome(wait: Wait) -> ValueWatcher:
    with DBus() as bus:
        while (idle_ms := bus.call(_MUTTER, "GetIdletime")) is not None:
            yield {"idle_s": idle_ms // 1000}
            wait(timeout_s=INTERVAL_S)
    raise HardwareError("the compositor has ended")
