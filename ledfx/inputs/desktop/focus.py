"""`app`: the focused application's ID, from whichever desktop runs."""

from ledfx.errors import HardwareError
from ledfx.inputs.desktop import hyprland, kwin, sway
from ledfx.inputs.desktop.session import session_environment
from ledfx.inputs.watching import Absent, ValueWatcher, Wait

_ONLY_X11 = Absent("this desktop names only the applications that use X11, as most games do")


def watch_focus(wait: Wait) -> ValueWatcher:
    environment = session_environment()
    on_wayland = bool(environment.get("WAYLAND_DISPLAY"))
    if sock := sway.find(environment):
        yield from sway.watch_focus(sock, wait)
    elif sock := hyprland.find(environment):
        yield from hyprland.watch_focus(sock, wait)
    elif on_wayland and ("KDE" in environment.get("XDG_CURRENT_DESKTOP", "") or kwin.is_running()):
        yield from kwin.watch_focus(wait)
    elif environment.get("DISPLAY"):
        from ledfx.inputs.desktop import x11  # it loads libxcb, which a computer without X11 lacks

        for values in x11.watch_focus(environment, wait):
            yield {"app": _ONLY_X11} if on_wayland and values["app"] is None else values
    else:
        raise HardwareError("this desktop does not name it" if on_wayland else "there is no graphical session")
