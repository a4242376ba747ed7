"""The idle time on Wayland, by ext-idle-notify-v1 or the protocol of KDE's that came before it.

A message is its object's ID, its size and opcode, and then arguments of 32 bits. The client numbers the objects.
"""

import socket
import struct
import time

from ledfx.errors import HardwareError
from ledfx.inputs.desktop.session import Environment, find_socket, receive
from ledfx.inputs.watching import ValueWatcher, Wait

_DISPLAY, _REGISTRY, _SYNC, _SEAT, _NOTIFIER, _NOTIFICATION = range(1, 7)
_IDLED = 0  # the notification's other event is "resumed"
_IDLE_AFTER_MS = 1000


def find(environment: Environment) -> socket.socket | None:
    return find_socket(environment, environment.get("WAYLAND_DISPLAY"), "wayland-[0-9]")


def watch_idleness(sock: socket.socket, wait: Wait) -> ValueWatcher:
    """The compositor says only when a second has passed without input, and when input comes again."""
    with sock:
        _ask_for_notification(sock)
        last_input_s = None
        while True:
            idle_s = 0.0 if last_input_s is None else time.monotonic() - last_input_s
            yield {"idle_s": int(idle_s)}
            if wait(sock, timeout_s=None if last_input_s is None else 1 - idle_s % 1):
                sender, opcode, _ = _receive(sock)
                if sender == _NOTIFICATION:
                    last_input_s = time.monotonic() - _IDLE_AFTER_MS / 1000 if opcode == _IDLED else None


def _ask_for_notification(sock: socket.socket) -> None:
    offered = _list_globals(sock)
    notifier = next((name for name in (b"ext_idle_notifier_v1", b"org_kde_kwin_idle") if name in offered), None)
    if notifier is None or b"wl_seat" not in offered:
        raise HardwareError("this compositor does not tell when the keyboard and the mouse rest")
    version = min(2, offered[notifier][1])
    _bind(sock, offered[b"wl_seat"][0], b"wl_seat", 1, _SEAT)
    _bind(sock, offered[notifier][0], notifier, version, _NOTIFIER)
    if notifier == b"org_kde_kwin_idle":
        _send(sock, _NOTIFIER, 0, _words(_NOTIFICATION, _SEAT, _IDLE_AFTER_MS))  # get_idle_timeout
    else:  # get_input_idle_notification, which a playing film does not hold off, or else get_idle_notification
        _send(sock, _NOTIFIER, 2 if version == 2 else 1, _words(_NOTIFICATION, _IDLE_AFTER_MS, _SEAT))


def _list_globals(sock: socket.socket) -> dict[bytes, tuple[int, int]]:
    """The number and the version of each interface."""
    _send(sock, _DISPLAY, 1, _words(_REGISTRY))  # get_registry
    _send(sock, _DISPLAY, 0, _words(_SYNC))  # sync, which is answered after the last of them
    offered: dict[bytes, tuple[int, int]] = {}
    while True:
        sender, opcode, body = _receive(sock)
        if sender == _SYNC:
            return offered
        if (sender, opcode) == (_REGISTRY, 0):
            number, length = struct.unpack_from("=II", body)
            offered.setdefault(body[8 : 8 + length - 1], (number, struct.unpack("=I", body[-4:])[0]))


def _bind(sock: socket.socket, number: int, interface: bytes, version: int, new_id: int) -> None:
    padded = interface + bytes(4 - len(interface) % 4)
    _send(sock, _REGISTRY, 0, _words(number, len(interface) + 1) + padded + _words(version, new_id))


def _words(*numbers: int) -> bytes:
    return struct.pack(f"={len(numbers)}I", *numbers)


def _send(sock: socket.socket, receiver: int, opcode: int, body: bytes) -> None:
    sock.sendall(_words(receiver, (8 + len(body)) << 16 | opcode) + body)


def _receive(sock: socket.socket) -> tuple[int, int, bytes]:
    sender, size_and_opcode = struct.unpack("=II", receive(sock, 8))
    return sender, size_and_opcode & 0xFFFF, receive(sock, (size_and_opcode >> 16) - 8)
