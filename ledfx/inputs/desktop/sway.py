"""The focused application on sway, by the protocol of sway-ipc(7)."""

import json
import socket
import struct
from typing import Any

from ledfx.inputs.desktop.session import Environment, find_socket, receive
from ledfx.inputs.watching import ValueWatcher, Wait

_HEADER = struct.Struct("=6sII")  # the magic word, the payload's length, and its type
_SUBSCRIBE, _GET_TREE = 2, 4


def find(environment: Environment) -> socket.socket | None:
    return find_socket(environment, environment.get("SWAYSOCK"), "sway-ipc.*.sock")


def watch_focus(sock: socket.socket, wait: Wait) -> ValueWatcher:
    """The tree is asked for at each change of focus, as no one event says that the last window has closed."""
    with sock:
        _send(sock, _SUBSCRIBE, b'["window", "workspace"]')
        while True:
            wait(sock)
            _, size, kind = _HEADER.unpack(receive(sock, _HEADER.size))
            message = json.loads(receive(sock, size).decode(errors="replace"))
            if kind == _GET_TREE:
                yield {"app": _focused_app(message)}
            elif kind == _SUBSCRIBE or message.get("change") in ("focus", "close"):
                _send(sock, _GET_TREE)


def _send(sock: socket.socket, kind: int, payload: bytes = b"") -> None:
    sock.sendall(_HEADER.pack(b"i3-ipc", len(payload), kind) + payload)


def _focused_app(node: dict[str, Any]) -> str | None:
    if node.get("focused"):
        app: str | None = node.get("app_id") or node.get("window_properties", {}).get("class")  # the latter on Xwayland
        return app
    children = [*node.get("nodes", ()), *node.get("floating_nodes", ())]
    return next(filter(None, map(_focused_app, children)), None)
