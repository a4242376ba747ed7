"""The focused application on KDE with Wayland. KWin tells only its own scripts, so it is lent one that calls us."""

import tempfile
from contextlib import suppress

from jeepney import DBusAddress, HeaderFields, MessageType, new_method_return

from ledfx.errors import HardwareError
from ledfx.inputs.desktop.bus import DAEMON, DBus, runtime_folder
from ledfx.inputs.watching import ValueWatcher, Wait

_SCRIPTING = DBusAddress("/Scripting", "org.kde.KWin", "org.kde.kwin.Scripting")
# Plasma 6 says "window" where Plasma 5 says "client".
_SCRIPT = """\
function tell(window) {
    callDBus("%s", "/", "org.ledfx.Focus", "Focused", window ? String(window.resourceClass) : "");
}
(workspace.windowActivated || workspace.clientActivated).connect(tell);
tell(workspace.activeWindow || workspace.activeClient);
"""


def is_running() -> bool:
    with suppress(HardwareError), DBus() as bus:
        return bool(bus.call(DAEMON, "NameHasOwner", "s", _SCRIPTING.bus_name))
    return False


def watch_focus(wait: Wait) -> ValueWatcher:
    with DBus() as bus, tempfile.NamedTemporaryFile("w", prefix="ledfx-", suffix=".js", dir=runtime_folder()) as script:
        bus.subscribe_to_owner(_SCRIPTING.bus_name)
        kwin, us = bus.call(DAEMON, "GetNameOwner", "s", _SCRIPTING.bus_name), bus.connection.unique_name
        if kwin is None:
            raise HardwareError("KWin does not run")
        script.write(_SCRIPT % us)
        script.flush()
        plugin = f"ledfx{us}"
        try:
            if bus.call(_SCRIPTING, "loadScript", "ss", script.name, plugin) in (None, -1):
                raise HardwareError("KWin does not load the script that would tell of it")
            bus.call(_SCRIPTING, "start")
            yield {}
            while True:
                for message in bus.receive(wait):
                    fields = message.header.fields
                    if message.header.message_type == MessageType.method_call and fields[HeaderFields.sender] == kwin:
                        bus.connection.send(new_method_return(message))
                        if fields[HeaderFields.member] == "Focused":
                            yield {"app": message.body[0] or None}
                    elif fields[HeaderFields.member] == "NameOwnerChanged" and message.body[1] == kwin:
                        raise HardwareError("the compositor has ended")
        finally:
            with suppress(OSError):
                bus.call(_SCRIPTING, "unloadScript", "s", plugin)
