"""The screen on Wayland. The desktop's portal gives a PipeWire stream, which GStreamer scales down."""

import os
import secrets
import shutil
import subprocess
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from jeepney import DBusAddress, HeaderFields, Message

from ledfx.errors import Error, HardwareError, InputError, log
from ledfx.inputs.desktop.bus import DAEMON, DBus
from ledfx.inputs.helpers import Helper
from ledfx.inputs.watching import Wait
from ledfx.model.screen import FPS, HEIGHT, WIDTH, Screenshot
from ledfx.parsing.files import make_folder, write_atomically

_NAME = "org.freedesktop.portal.Desktop"
_SCREEN_CAST = DBusAddress("/org/freedesktop/portal/desktop", _NAME, "org.freedesktop.portal.ScreenCast")
_MONITOR, _UNTIL_REVOKED = 1, 2
_REPEAT_S = 0.25  # a compositor sends nothing while the screen is still
_PICTURE_BYTES = WIDTH * HEIGHT * 3
_PIPELINE = (
    f"video/x-raw,max-framerate={FPS}/1 ! videoscale method=nearest-neighbour add-borders=false "
    f"! video/x-raw,width={WIDTH},height={HEIGHT} ! videoconvert ! video/x-raw,format=RGB ! fdsink sync=false"
)


class NotShared(Error):
    """Another try would ask the user again."""


def _token_file() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "ledfx-i2c/screen-token"


def _require_gstreamer() -> None:
    def has(element: str) -> bool:
        return subprocess.run(["gst-inspect-1.0", element], capture_output=True).returncode == 0

    if not (shutil.which("gst-inspect-1.0") and all(map(has, ("pipewiresrc", "videoscale")))):
        packages = "gstreamer1.0-tools gstreamer1.0-pipewire gstreamer1.0-plugins-base"
        raise InputError(f"the screen on Wayland needs GStreamer; run: sudo apt install {packages}")


class PortalCapture:
    """Making one checks that there is a portal. The session that `ask` opens ends with the connection to the bus."""

    def __init__(self, bus: DBus) -> None:
        self._bus, self._session, self._node = bus, "", 0
        self._would_ask_again = True
        self._picture: Screenshot | None = None
        bus.call(DAEMON, "StartServiceByName", "su", _NAME, 0)
        self._version = bus.get(_SCREEN_CAST, "version")
        if self._version is None:
            raise HardwareError("no portal shares the screen; install your desktop's xdg-desktop-portal")
        _require_gstreamer()
        bus.subscribe(sender=_NAME)
        bus.subscribe_to_owner(_NAME)

    def ask(self, wait: Wait) -> None:
        """The desktop shows a dialog, unless it accepts the restore token of the last time."""
        session = self._request(wait, "CreateSession", "", session_handle_token=("s", "ledfx"))
        if session is None:  # GNOME refuses while the screen is locked
            raise HardwareError("the desktop cannot share the screen now")
        self._session = session["session_handle"]
        options: dict[str, tuple[str, object]] = {"types": ("u", _MONITOR)}
        if self._version >= 4:
            options["persist_mode"] = "u", _UNTIL_REVOKED
            with suppress(OSError, UnicodeError):
                options["restore_token"] = "s", _token_file().read_text().strip()
        selected = self._request(wait, "SelectSources", "o", self._session, **options)
        started = None if selected is None else self._request(wait, "Start", "os", self._session, "")
        if not (started and started.get("streams")):
            _token_file().unlink(missing_ok=True)  # it may be what the portal refused
            raise NotShared("the desktop did not agree to share it")
        self._node = started["streams"][0][0]
        if token := started.get("restore_token"):
            self._save(token)

    def rest(self, wait: Wait, wanted: int) -> None:
        self._check_session()
        wait(wanted, self._bus)

    def pictures(self, wait: Wait) -> Generator[Screenshot, None, None]:
        """The newest comes again while the screen is still, even after a rest."""
        unread = b""
        with self._start_gstreamer() as gstreamer:
            while True:
                wait(gstreamer, self._bus, timeout_s=_REPEAT_S)
                self._check_session()
                if wait(gstreamer, timeout_s=0):
                    if not (more := os.read(gstreamer.fileno(), 1 << 16)):
                        is_final = self._picture is None and self._would_ask_again
                        raise (NotShared if is_final else HardwareError)(gstreamer.complaint())
                    if len(unread := unread + more) < _PICTURE_BYTES:
                        continue
                    self._picture = np.frombuffer(unread, np.uint8, _PICTURE_BYTES).reshape(HEIGHT, WIDTH, 3)
                    unread = unread[_PICTURE_BYTES:]
                if self._picture is not None:
                    yield self._picture

    def _start_gstreamer(self) -> Helper:
        remote = self._bus.call(_SCREEN_CAST, "OpenPipeWireRemote", "oa{sv}", self._session, {})
        if remote is None:
            raise HardwareError("the portal cannot reach PipeWire")
        with remote:
            source = f"pipewiresrc fd={remote.fileno()} path={self._node}"
            return Helper(f"gst-launch-1.0 -q {source} ! {_PIPELINE}".split(), os.environ, [remote.fileno()])

    def _save(self, token: str) -> None:
        """Each token is good for one use."""
        try:
            make_folder(_token_file().parent)
            with write_atomically(_token_file(), 0o600) as file:
                file.write(token.encode())
        except InputError as error:
            log.warning("%s; the desktop will ask for the screen again next time", error)
        else:
            self._would_ask_again = False

    def _request(
        self, wait: Wait, method: str, signature: str, *arguments: object, **options: tuple[str, object]
    ) -> dict[str, Any] | None:
        """The results, which come as a signal, however long the user takes. None if it is refused."""
        options["handle_token"] = "s", f"ledfx{secrets.token_hex(4)}"
        request = self._bus.call(_SCREEN_CAST, method, f"{signature}a{{sv}}", *arguments, options)
        while request is not None:
            for signal in self._signals():
                if signal.header.fields[HeaderFields.path] == request:
                    refused, results = signal.body
                    return None if refused else {name: value for name, (_, value) in results.items()}
                if _member(signal) == "Closed":  # some portals close a refused session before they answer
                    return None
            wait(self._bus)
        return None

    def _signals(self) -> list[Message]:
        signals = self._bus.take()
        if any(_member(signal) == "NameOwnerChanged" and signal.body[1] for signal in signals):
            raise HardwareError("the portal has ended")
        return signals

    def _check_session(self) -> None:
        if "Closed" in map(_member, self._signals()):
            raise HardwareError("the desktop has stopped sharing it")


def _member(signal: Message) -> object:
    return signal.header.fields[HeaderFields.member]
