"""Asking for the screen, of a stand-in for the portal on a real D-Bus. No pictures flow."""

import stat
from contextlib import closing

import pytest

import ledfx
from ledfx.inputs.screen import portal
from ledfx.inputs.screen.capture import ScreenCapture
from tests.desktop import BusProgram, private_bus, session  # noqa: F401
from tests.serving import eventually

SESSION = "/org/freedesktop/portal/desktop/session/one"


class Portal(BusProgram):
    """It shows a dialog unless it is given the last token that it gave."""

    def __init__(self, agrees=True):
        self.agrees, self.dialogs, self.starts, self.token, self.given = agrees, 0, 0, "none yet", None
        methods = {"CreateSession": self.create, "SelectSources": self.select, "Start": self.start}
        super().__init__("org.freedesktop.portal.Desktop", Get=("v", ("u", 4)), **methods)

    def respond(self, options, code=0, **results):
        path = f"/org/freedesktop/portal/desktop/request/{options['handle_token'][1]}"
        self.emit(path, "org.freedesktop.portal.Request", "Response", "ua{sv}", code, results)
        return "o", path

    def close_session(self):
        self.emit(SESSION, "org.freedesktop.portal.Session", "Closed", "a{sv}", {})

    def create(self, options):
        return self.respond(options, session_handle=("s", SESSION))

    def select(self, _, options):
        self.given, self.persists = options.get("restore_token"), options.get("persist_mode") == ("u", 2)
        return self.respond(options)

    def start(self, _, parent, options):
        self.starts += 1
        self.dialogs += self.given != ("s", self.token)
        if not self.agrees:
            self.close_session()
            return self.respond(options, 1)
        self.token = f"token-{self.starts}"
        lasting = {"restore_token": ("s", self.token)} if self.persists else {}
        return self.respond(options, streams=("a(ua{sv})", [(40, {})]), **lasting)


@pytest.fixture
def token_file(session, monkeypatch):  # noqa: F811
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-9")
    monkeypatch.setenv("XDG_STATE_HOME", str(session))
    with private_bus(session / "bus"):
        yield session / "ledfx-i2c/screen-token"


@pytest.fixture
def gstreamer(monkeypatch):
    monkeypatch.setattr(portal, "_require_gstreamer", lambda: None)


def test_it_asks_once_over_restarts_and_closed_sessions(token_file, gstreamer):
    def saves(token):
        eventually(lambda: token_file.exists() and token_file.read_text() == token)

    with Portal() as desktop:
        with closing(ScreenCapture()):
            saves("token-1")
        with closing(ScreenCapture()):
            saves("token-2")
            desktop.close_session()
            saves("token-3")
    assert desktop.dialogs == 1
    assert stat.S_IMODE(token_file.stat().st_mode) == 0o600


def test_a_refusal_is_final(token_file, gstreamer, caplog):
    with Portal(agrees=False) as desktop, closing(ScreenCapture()):
        eventually(lambda: "start ledfx again" in caplog.text)
    assert desktop.dialogs == 1
    assert not token_file.exists()


def test_what_to_install(token_file, monkeypatch):
    with pytest.raises(ledfx.HardwareError, match="xdg-desktop-portal"):
        ScreenCapture()
    monkeypatch.setenv("PATH", str(token_file.parent))
    with Portal(), pytest.raises(ledfx.InputError, match=r"apt install gstreamer1\.0-tools"):
        ScreenCapture(wait=True)
