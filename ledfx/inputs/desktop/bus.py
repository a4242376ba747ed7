"""A connection to D-Bus, for one thread."""

import os
from collections import deque
from contextlib import suppress
from typing import Any, Self

from jeepney import DBusAddress, MatchRule, Message, MessageFlag, MessageType, new_method_call
from jeepney.io.blocking import open_dbus_connection

from ledfx.errors import HardwareError
from ledfx.inputs.watching import Wait

DAEMON = DBusAddress("/org/freedesktop/DBus", "org.freedesktop.DBus", "org.freedesktop.DBus")
PROPERTIES = "org.freedesktop.DBus.Properties"
CALL_TIMEOUT_S = 2.0


def runtime_folder() -> str:
    return os.environ.get("XDG_RUNTIME_DIR") or f"/run/user/{os.getuid()}"


class DBus:
    """The session's bus, or the system's. Once it has gone, any method raises `OSError`."""

    def __init__(self, system: bool = False, enable_fds: bool = False) -> None:
        session = os.environ.get("DBUS_SESSION_BUS_ADDRESS") or f"unix:path={runtime_folder()}/bus"
        try:
            self.connection = open_dbus_connection("SYSTEM" if system else session, enable_fds)
        except (OSError, RuntimeError, ValueError) as error:  # the last two for a bad address, or a refusal
            why = getattr(error, "strerror", None) or error
            raise HardwareError(f"the {'system' if system else 'session'}'s D-Bus cannot be reached ({why})") from None
        self._unread: deque[Message] = deque()
        self.connection.filter(MatchRule(), queue=self._unread)  # what comes while a call waits for its reply

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def fileno(self) -> int:
        return int(self.connection.sock.fileno())

    def call(self, address: DBusAddress, method: str, signature: str | None = None, *arguments: object) -> Any:
        """The first value of the reply, or True if it has none. None if the program is missing, refuses or hangs."""
        message = new_method_call(address, method, signature, arguments)
        message.header.flags |= MessageFlag.no_auto_start  # asking must not start a screen saver or a player
        try:
            reply = self.connection.send_and_get_reply(message, timeout=CALL_TIMEOUT_S)
        except TimeoutError:
            return None
        if reply.header.message_type == MessageType.error:
            return None
        return reply.body[0] if reply.body else True

    def get(self, address: DBusAddress, name: str) -> Any:
        """A property, or None."""
        variant = self.call(address.with_interface(PROPERTIES), "Get", "ss", address.interface, name)
        return variant[1] if isinstance(variant, tuple) else None

    def subscribe(self, **rule: str) -> None:
        """Have the signals come that match this rule of the D-Bus specification."""
        terms = (f"{key}='{value}'" for key, value in {"type": "signal", **rule}.items())
        self.call(DAEMON, "AddMatch", "s", ",".join(terms))

    def subscribe_to_owner(self, name: str) -> None:
        """Have a signal come when a program takes or leaves this name, or one below it."""
        self.subscribe(sender=DAEMON.bus_name, member="NameOwnerChanged", arg0namespace=name)

    def take(self) -> list[Message]:
        """The signals and calls that have come."""
        with suppress(TimeoutError):
            while True:
                self.connection.recv_messages(timeout=0)
        kinds = MessageType.signal, MessageType.method_call
        messages = [message for message in self._unread if message.header.message_type in kinds]
        self._unread.clear()
        return messages

    def receive(self, wait: Wait) -> list[Message]:
        """Wait until there are some."""
        while not (messages := self.take()):
            wait(self)
        return messages
