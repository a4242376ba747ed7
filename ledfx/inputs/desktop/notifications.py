"""Hears of the desktop's notifications as a monitor of the bus, so the program that shows them is not disturbed."""

from collections.abc import Generator
from typing import Literal

from jeepney import HeaderFields, Message

from ledfx.errors import HardwareError
from ledfx.inputs.desktop.bus import DAEMON, DBus
from ledfx.inputs.watching import Wait

Urgency = Literal["normal", "critical"]

_RULES = [
    "type='method_call',interface='org.freedesktop.Notifications',member='Notify'",
    "type='method_call',interface='org.gtk.Notifications',member='AddNotification'",  # GNOME's own applications
]
_HINTS_OF_A_GAUGE = {"value", "synchronous", "x-canonical-private-synchronous"}  # the volume, or a download
_LOW, _CRITICAL = 0, 2


def watch_notifications(wait: Wait) -> Generator[Urgency | None, None, None]:
    """Yields None for what deserves no attention, and once it listens."""
    with DBus() as bus:
        if not bus.call(DAEMON.with_interface("org.freedesktop.DBus.Monitoring"), "BecomeMonitor", "asu", _RULES, 0):
            raise HardwareError("the session's D-Bus does not let them be watched")
        yield None
        while True:
            yield from [_urgency(message) for message in bus.receive(wait)]


def _urgency(message: Message) -> Urgency | None:
    fields = message.header.fields
    call = fields[HeaderFields.member], fields.get(HeaderFields.signature)
    if call == ("Notify", "susssasa{sv}i"):
        replaces, hints = message.body[1], message.body[6]
        level = hints.get("urgency", ("y", 1))[1]
        if replaces or level == _LOW or hints.keys() & _HINTS_OF_A_GAUGE:
            return None
        return "critical" if level == _CRITICAL else "normal"
    if call == ("AddNotification", "ssa{sv}"):
        priority = message.body[2].get("priority", ("s", "normal"))[1]
        return None if priority == "low" else "critical" if priority == "urgent" else "normal"
    return None
