"""`locked`: whether the screen is locked, by the screen saver, or else Hyprland, or else logind."""

from contextlib import ExitStack, suppress

from jeepney import DBusAddress

from ledfx.errors import HardwareError
from ledfx.inputs.desktop import hyprland, sway
from ledfx.inputs.desktop.bus import PROPERTIES, DBus
from ledfx.inputs.desktop.session import session_environment
from ledfx.inputs.watching import Absent, ValueWatcher, Wait

HYPRLAND_INTERVAL_S = 0.5  # it has no event for the lock
_LOOK_FOR_HYPRLAND_S = 10.0
_SCREEN_SAVERS = [
    DBusAddress(f"/org/{maker}/ScreenSaver", *[f"org.{maker}.ScreenSaver"] * 2)
    for maker in ("gnome", "cinnamon", "mate", "xfce", "freedesktop")  # the last is KDE's
]
_SESSION = DBusAddress(
    "/org/freedesktop/login1/session/auto", "org.freedesktop.login1", "org.freedesktop.login1.Session"
)
_UNTOLD = Absent("no screen locker tells of it. Yours can run `ledfx ctl feed true --name locked`")


def watch_lock(wait: Wait) -> ValueWatcher:
    with ExitStack() as stack:
        session, system = stack.enter_context(DBus()), None
        for saver in _SCREEN_SAVERS:
            session.subscribe(interface=saver.interface, member="ActiveChanged")
            session.subscribe_to_owner(saver.bus_name)
        with suppress(HardwareError):
            system = stack.enter_context(DBus(system=True))
            system.subscribe(sender=_SESSION.bus_name, interface=PROPERTIES, arg0=_SESSION.interface)
        buses = [session, system] if system else [session]
        while True:
            answers = [session.call(saver, "GetActive") for saver in _SCREEN_SAVERS]
            if told := [answer for answer in answers if answer is not None]:
                yield {"locked": any(told)}
            else:
                yield from _watch_hyprland(wait)
                yield {"locked": _ask_logind(system)}
            while not any(bus.take() for bus in buses):
                if not wait(*buses, timeout_s=None if told else _LOOK_FOR_HYPRLAND_S):
                    break


def _watch_hyprland(wait: Wait) -> ValueWatcher:
    """It ends at once if Hyprland does not run, or is too old to tell."""
    if events := hyprland.find(session_environment()):
        with events:
            path = hyprland.request_path(events)
        while (locked := hyprland.ask(path, "locked", "locked")) is not None:
            yield {"locked": locked}
            wait(timeout_s=HYPRLAND_INTERVAL_S)


def _ask_logind(system: DBus | None) -> bool | Absent:
    locked: bool | None = system.get(_SESSION, "LockedHint") if system else None
    if locked is False and (sock := sway.find(session_environment())):
        sock.close()
        return _UNTOLD  # swaylock does not set the hint
    return _UNTOLD if locked is None else locked
