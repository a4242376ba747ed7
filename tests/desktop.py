"""A private desktop: a real D-Bus and a real X server, and stand-ins for the programs on them."""

import shutil
import socket
import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from jeepney import DBusAddress, HeaderFields, MessageType, new_error, new_method_call, new_method_return, new_signal
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

from tests.programs import require

_BUS_CONFIG = """<busconfig><type>session</type><listen>unix:path={}</listen><policy context="default">
<allow send_destination="*" eavesdrop="true"/><allow eavesdrop="true"/><allow own="*"/></policy></busconfig>"""


@pytest.fixture
def session(monkeypatch):
    """An empty runtime folder, with no way to the desktop or the buses of whoever runs the test."""
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        for name in ("DISPLAY", "WAYLAND_DISPLAY", "XAUTHORITY", "SWAYSOCK", "HYPRLAND_INSTANCE_SIGNATURE"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv("XDG_CURRENT_DESKTOP", raising=False)
        monkeypatch.setenv("XDG_RUNTIME_DIR", folder)
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", f"unix:path={folder}/bus")
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={folder}/system")
        monkeypatch.setattr("ledfx.inputs.watching.RETRY_S", 0.05)
        yield Path(folder)


@pytest.fixture
def bus(session):
    with private_bus(session / "bus"):
        yield


@contextmanager
def _server(program, *arguments):
    """Gives the line that the program prints when it is ready."""
    command = [require(shutil.which(program), program), *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            line = process.stdout.readline().strip()
            assert line, f"{program} did not start"
            yield line
        finally:
            process.terminate()


@contextmanager
def private_bus(path):
    """A dbus-daemon at this socket, which can start no programs."""
    config = path.with_suffix(".conf")
    config.write_text(_BUS_CONFIG.format(path))
    with _server("dbus-daemon", f"--config-file={config}", "--nofork", "--print-address") as address:
        yield address


@contextmanager
def xvfb(size="320x240"):
    """Gives the name of a new display."""
    with _server("Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", f"{size}x24") as number:
        yield f":{number}"


class BusProgram:
    """Owns a name, and answers each method from `answers` with a signature and values. An answer may be a function."""

    def __init__(self, name, bus="SESSION", **answers):
        self.answers, self.calls = answers, []
        self._connection = open_dbus_connection(bus)
        self._connection.send(message_bus.RequestName(name))
        self._has_name, self._name = threading.Event(), name
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        assert self._has_name.wait(15)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(OSError):
            self._connection.sock.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._connection.close()

    def emit(self, path, interface, member, signature, *body):
        self._connection.send(new_signal(DBusAddress(path, interface=interface), member, signature, body))

    def call(self, name, path, interface, member, signature, *body):
        self._connection.send(new_method_call(DBusAddress(path, name, interface), member, signature, body))

    def _serve(self):
        with suppress(OSError):
            while True:
                message = self._connection.receive()
                member = message.header.fields.get(HeaderFields.member)
                if member == "NameAcquired" and message.body == (self._name,):
                    self._has_name.set()
                elif message.header.message_type == MessageType.method_call:
                    self._connection.send(self._reply(message, member))
                    self.calls.append((member, *message.body))

    def _reply(self, message, member):
        if member not in self.answers:
            return new_error(message, "org.freedesktop.DBus.Error.UnknownMethod")
        answer = self.answers[member]
        signature, *body = answer(*message.body) if callable(answer) else answer
        return new_method_return(message, signature, tuple(body))
