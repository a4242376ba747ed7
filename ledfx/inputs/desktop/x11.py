"""The focused application and the idle time on X11."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import xcffib
from xcffib import screensaver, xproto

from ledfx.errors import HardwareError
from ledfx.inputs.desktop.session import Environment
from ledfx.inputs.watching import ValueWatcher, Wait

_MAX_PROPERTY_WORDS = 256


@contextmanager
def connected(environment: Environment) -> Iterator[tuple[Any, int]]:
    """The connection, and its root window."""
    display = environment["DISPLAY"]
    if (authority := environment.get("XAUTHORITY")) and authority != os.environ.get("XAUTHORITY"):
        os.environ["XAUTHORITY"] = authority  # libxcb looks nowhere else
    try:
        connection: Any = xcffib.connect(display)  # type: ignore[no-untyped-call]
        try:
            yield connection, connection.get_setup().roots[connection.pref_screen].root
        finally:
            connection.disconnect()
    except xcffib.XcffibException:
        raise HardwareError(f"the X11 display {display} does not answer") from None


def watch_focus(environment: Environment, wait: Wait) -> ValueWatcher:
    """The window manager names the focused window in a property of the root. The ID is that window's class."""
    with connected(environment) as (connection, root):
        name = "_NET_ACTIVE_WINDOW"
        active = connection.core.InternAtom(False, len(name), name).reply().atom
        connection.core.ChangeWindowAttributes(root, xproto.CW.EventMask, [xproto.EventMask.PropertyChange])
        while True:
            window = _property(connection, root, active)
            yield {"app": _follow_window(connection, root, int.from_bytes(window[:4], sys.byteorder))}
            while True:
                event = connection.poll_for_event()
                if isinstance(event, xproto.DestroyNotifyEvent) or getattr(event, "atom", None) == active:
                    break
                if event is None:
                    wait(connection.get_file_descriptor())


def _follow_window(connection: Any, root: int, window: int) -> str | None:
    """Give its class, and ask to be told when it closes: Openbox goes on naming the last window after that."""
    if window == root:
        return None
    try:
        mask = [xproto.EventMask.StructureNotify]
        connection.core.ChangeWindowAttributes(window, xproto.CW.EventMask, mask, is_checked=True).check()
        instance_and_class = _property(connection, window, xproto.Atom.WM_CLASS)
    except xproto.WindowError:  # there is none, or it has closed
        return None
    return instance_and_class.rstrip(b"\0").rpartition(b"\0")[2].decode(errors="replace") or None


def _property(connection: Any, window: int, atom: int) -> bytes:
    reply = connection.core.GetProperty(False, window, atom, xproto.Atom.Any, 0, _MAX_PROPERTY_WORDS).reply()
    return bytes(reply.value.buf())


def watch_idleness(environment: Environment, wait: Wait, interval_s: float) -> ValueWatcher:
    with connected(environment) as (connection, root):
        name = "MIT-SCREEN-SAVER"
        if not connection.core.QueryExtension(len(name), name).reply().present:
            raise HardwareError(f"the X11 display lacks the extension {name}")
        extension = connection(screensaver.key)
        while True:
            yield {"idle_s": extension.QueryInfo(root).reply().ms_since_user_input // 1000}
            wait(timeout_s=interval_s)
