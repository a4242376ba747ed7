"""Hyprland's two sockets: `.socket2.sock` sends a line for each event, and `.socket.sock` answers one request."""

import json
import socket
from contextlib import suppress
from pathlib import Path
from typing import Any

from ledfx.errors import HardwareError
from ledfx.inputs.desktop.session import Environment, connect, find_socket
from ledfx.inputs.watching import ValueWatcher, Wait


def find(environment: Environment) -> socket.socket | None:
    """The socket of events."""
    instance = environment.get("HYPRLAND_INSTANCE_SIGNATURE")
    return find_socket(environment, instance and f"hypr/{instance}/.socket2.sock", "hypr/*/.socket2.sock")


def request_path(events: socket.socket) -> Path:
    return Path(events.getpeername()).with_name(".socket.sock")


def ask(path: Path, command: str, key: str) -> Any:
    """One field of the answer, or None. Hyprland stands still while this connection is open."""
    with connect(path) as sock, sock.makefile("rb") as answer:
        sock.sendall(f"j/{command}".encode())
        with suppress(ValueError):  # an unknown command is answered in plain words
            return json.loads(answer.read().decode(errors="replace")).get(key)
    return None


def watch_focus(events: socket.socket, wait: Wait) -> ValueWatcher:
    """The event has the class too, but joined to the title by a comma, which either of them may contain."""
    with events:
        path, unfinished = request_path(events), b""
        while True:
            yield {"app": ask(path, "activewindow", "class") or None}
            lines: list[bytes] = []
            while not any(line.startswith(b"activewindow>>") for line in lines):
                wait(events)
                if not (data := events.recv(65_536)):
                    raise HardwareError("the compositor has ended")
                *lines, unfinished = (unfinished + data).split(b"\n")
