# ruff: noqa: F811
import json
import logging
import re
import socket
import socketserver
import struct
import threading
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

import ledfx
from ledfx.inputs.feeds import Feeds
from ledfx.model.source import LiveInputs
from tests.desktop import BusProgram, bus, private_bus, session, xvfb  # noqa: F401
from tests.serving import eventually

pytestmark = pytest.mark.usefixtures("session")
SECRET = "Letter to the bank"
PROPERTIES = "org.freedesktop.DBus.Properties"


@pytest.fixture(autouse=True)
def nothing_private_is_logged(caplog):
    caplog.set_level(logging.DEBUG, "ledfx")
    yield
    assert not [record for record in caplog.get_records("call") if SECRET in record.getMessage()]


@contextmanager
def watching():
    """Gives a function that waits until the fed values are as its arguments say."""
    live = LiveInputs()

    def becomes(**wanted):
        eventually(lambda: {name: live.fed_values().get(name) for name in wanted} == wanted)
        assert SECRET not in str(live.fed_text)

    becomes.values = live.fed_values
    with closing(Feeds(["desktop"], live)) as feeds:
        feeds.follow()
        yield becomes


class WindowManager:
    def __init__(self, display):
        import xcffib.xproto

        self.x = xcffib.connect(display)
        self.root = self.x.get_setup().roots[0].root

    def atom(self, name):
        return self.x.core.InternAtom(False, len(name), name).reply().atom

    def open(self, instance, name):
        window = self.x.generate_id()
        self.x.core.CreateWindow(0, window, self.root, 0, 0, 9, 9, 0, 0, 0, 0, [])
        for key, text in ("WM_CLASS", f"{instance}\0{name}\0"), ("WM_NAME", SECRET):
            self.x.core.ChangeProperty(0, window, self.atom(key), self.atom("STRING"), 8, len(text), text)
        return window

    def focus(self, window):
        key, kind = self.atom("_NET_ACTIVE_WINDOW"), self.atom("WINDOW")
        self.x.core.ChangeProperty(0, self.root, key, kind, 32, 1, [window], is_checked=True).check()

    def move_mouse(self):
        from xcffib import xtest

        self.x(xtest.key).FakeInput(6, 1, 0, 0, 3, 3, 0, is_checked=True).check()


@contextmanager
def unix_server(path, handle):
    """`handle` gets each client's socket, on a thread of its own. At the end they are cut off, as by a crash."""
    clients = []

    def serve(client, *_):
        clients.append(client)
        handle(client)

    path.parent.mkdir(parents=True, exist_ok=True)
    with socketserver.ThreadingUnixStreamServer(str(path), serve) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield clients
        finally:
            server.shutdown()
            for client in clients:
                if client.fileno() >= 0:
                    client.shutdown(socket.SHUT_RDWR)


def test_x11_gives_the_class_of_the_focused_window_and_the_idle_time(monkeypatch):
    with xvfb() as display:
        monkeypatch.setenv("DISPLAY", display)
        manager = WindowManager(display)
        manager.focus(manager.open("Navigator", "firefox"))
        with watching() as becomes:
            assert becomes.values()["app"] == "firefox"
            manager.focus(game := manager.open("game", "steam_app_620"))
            becomes(app="steam_app_620")
            manager.x.core.DestroyWindow(game, is_checked=True).check()
            becomes(app=None)
            manager.focus(manager.open("xterm", "XTerm"))
            becomes(app="XTerm")
            eventually(lambda: becomes.values()["idle_s"] >= 1)
            eventually(lambda: manager.move_mouse() or becomes.values()["idle_s"] == 0)


def test_a_service_takes_up_each_display_that_systemd_learns_of(bus):
    environment = []
    with BusProgram("org.freedesktop.systemd1", Get=lambda *_: ("v", ("as", environment))), watching() as becomes:
        for app in "first", "second":
            with xvfb() as display:
                manager = WindowManager(display)
                manager.focus(manager.open(app, app))
                environment[:] = ["LANG=C", f"DISPLAY={display}"]
                becomes(app=app)
                environment.clear()
            becomes(app=None, idle_s=None)


def test_without_a_desktop_each_value_gets_one_note_and_comes_when_the_bus_does(session, caplog):
    with watching() as becomes:
        assert becomes.values() == {}
        assert [re.findall("`(.*?)`", text) for text in caplog.messages] == [
            ["app"], ["locked"], ["idle_s"], ["playing", "song"],
        ]  # fmt: skip
        assert "there is no graphical session" in caplog.messages[0]
        for _ in range(2):
            with private_bus(session / "bus"), BusProgram("org.gnome.ScreenSaver", GetActive=("b", True)):
                becomes(locked=True, playing=False)
            becomes(locked=None, playing=None)
    assert len([text for text in caplog.messages if "`app`" in text]) == 1


@pytest.mark.parametrize("name", ["org.gnome.ScreenSaver", "org.freedesktop.ScreenSaver"])
def test_a_screen_saver_tells_of_the_lock(bus, name):
    with watching() as becomes:
        with BusProgram(name, GetActive=("b", False)) as saver:
            for locked in False, True, False:
                saver.answers["GetActive"] = "b", locked
                saver.emit("/" + name.replace(".", "/"), name, "ActiveChanged", "b", locked)
                becomes(locked=locked)
        becomes(locked=None)


def test_logind_tells_of_the_lock_where_the_screen_saver_only_takes_inhibitions(bus, session):
    with (
        private_bus(session / "system"),
        BusProgram("org.freedesktop.login1", "SYSTEM", Get=("v", ("b", False))) as logind,
        BusProgram("org.freedesktop.ScreenSaver"),
        watching() as becomes,
    ):
        becomes(locked=False)
        logind.answers["Get"] = "v", ("b", True)
        change = "org.freedesktop.login1.Session", {"LockedHint": ("b", True)}, []
        logind.emit("/org/freedesktop/login1/session/_32", PROPERTIES, "PropertiesChanged", "sa{sv}as", *change)
        becomes(locked=True)


def test_gnome_tells_the_idle_time(bus):
    with BusProgram("org.gnome.Mutter.IdleMonitor", GetIdletime=("t", 61_900)) as mutter, watching() as becomes:
        becomes(idle_s=61)
        mutter.answers["GetIdletime"] = "t", 20
        becomes(idle_s=0)


def media_player(name, **properties):
    player = BusProgram(f"org.mpris.MediaPlayer2.{name}", Get=lambda _, key: ("v", properties[key]))

    def change(**changes):
        properties.update(changes)
        body = "org.mpris.MediaPlayer2.Player", changes, []
        player.emit("/org/mpris/MediaPlayer2", PROPERTIES, "PropertiesChanged", "sa{sv}as", *body)

    player.change = change
    return player


def test_the_song_is_that_of_the_player_that_plays(bus):
    def track(artist, title):
        return "a{sv}", {"xesam:artist": artist, "xesam:title": ("s", title)}

    paused = {"PlaybackStatus": ("s", "Paused"), "Metadata": track(("s", "Solo"), "Old\ntune")}
    with BusProgram("org.mpris.MediaPlayer2.broken"), media_player("a", **paused) as first, watching() as becomes:
        becomes(playing=False, song=None)
        with media_player("b", PlaybackStatus=("s", "Playing"), Metadata=track(("as", ["Ä", "B"]), "New")) as second:
            becomes(playing=True, song="Ä, B - New")
            second.change(Metadata=track(("as", []), "x" * 900))
            becomes(song="x" * 500)
        becomes(playing=False, song=None)
        first.change(PlaybackStatus=("s", "Playing"))
        becomes(playing=True, song="Solo - Old tune")


def test_sway_is_followed_through_a_restart_that_renames_its_socket(session, monkeypatch):
    window = {"focused": True, "name": SECRET, "app_id": "foot"}

    def send(client, kind, payload):
        data = json.dumps(payload).encode()
        client.sendall(b"i3-ipc" + struct.pack("=II", len(data), kind) + data)

    def handle(client):
        while header := client.recv(14):
            size, kind = struct.unpack("=II", header[6:])
            if kind == 2:
                assert "window" in json.loads(client.recv(size))
                subscribers.append(client)
            send(client, kind, {"success": True} if kind == 2 else {"nodes": [{}, {"floating_nodes": [window]}]})

    subscribers = []
    monkeypatch.setenv("SWAYSOCK", str(session / "sway-ipc.0.1.sock"))
    with watching() as becomes:
        with unix_server(session / "sway-ipc.0.1.sock", handle):
            becomes(app="foot")
            window |= {"app_id": None, "window_properties": {"class": "Gimp", "title": SECRET}}
            send(subscribers[-1], 0x8000_0003, {"change": "focus", "container": window})
            becomes(app="Gimp")
        becomes(app=None)
        with unix_server(session / "sway-ipc.0.2.sock", handle):
            becomes(app="Gimp")


def test_hyprland_gives_the_class_and_the_lock(bus, session):
    answers = {b"j/activewindow": {"class": "kitty", "title": SECRET}, b"j/locked": {"locked": False}}

    def answer(client):
        client.sendall(json.dumps(answers[client.recv(99)]).encode())

    with (
        unix_server(session / "hypr/abc/.socket.sock", answer),
        unix_server(session / "hypr/abc/.socket2.sock", lambda client: client.recv(1)) as listeners,
        watching() as becomes,
    ):
        becomes(app="kitty", locked=False)
        answers[b"j/activewindow"]["class"], answers[b"j/locked"]["locked"] = "a,b", True
        listeners[0].sendall(f"workspace>>2\nactivewindow>>a,b,{SECRET}\n".encode())
        becomes(app="a,b", locked=True)
        answers[b"j/activewindow"] = {}
        listeners[0].sendall(b"activewindow>>,\n")
        becomes(app=None)


def test_kwin_is_lent_a_script_and_gives_it_back(bus, session, monkeypatch):
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    with BusProgram("org.kde.KWin", loadScript=("i", 0), start=(None,), unloadScript=("b", True)) as kwin:
        with watching() as becomes:
            _, path, plugin = eventually(lambda: kwin.calls)[0]
            target = re.search(r'callDBus\("(.*?)", "(.*?)", "(.*?)", "(.*?)"', Path(path).read_text()).groups()
            kwin.call(*target, "s", "org.kde.dolphin")
            becomes(app="org.kde.dolphin")
        eventually(lambda: ("unloadScript", plugin) in kwin.calls)
        assert not Path(path).exists()


@pytest.mark.parametrize(
    ("interface", "version", "opcode", "arguments"),
    [
        (b"ext_idle_notifier_v1", 1, 1, (6, 1000, 4)),
        (b"ext_idle_notifier_v1", 2, 2, (6, 1000, 4)),
        (b"org_kde_kwin_idle", 1, 0, (6, 4, 1000)),
    ],
)
def test_a_wayland_compositor_tells_when_input_rests(session, interface, version, opcode, arguments):
    received = bytearray()

    def event(sender, code, body=b""):
        return struct.pack("=IHH", sender, code, 8 + len(body)) + body

    def handle(client):
        client.recv(24, socket.MSG_WAITALL)
        for number, name in enumerate([b"wl_seat", interface]):
            padded = (name + b"\0").ljust((len(name) + 4) // 4 * 4, b"\0")
            client.sendall(event(2, 0, struct.pack("=II", number, len(name) + 1) + padded + struct.pack("=I", version)))
        client.sendall(event(3, 0, bytes(4)))
        while data := client.recv(999):
            received.extend(data)

    with unix_server(session / "wayland-1", handle) as clients, watching() as becomes:
        eventually(lambda: received.endswith(event(5, opcode, struct.pack("=III", *arguments))))
        becomes(idle_s=0)
        clients[0].sendall(event(6, 0))
        eventually(lambda: becomes.values()["idle_s"] >= 1)
        clients[0].sendall(event(6, 1))
        becomes(idle_s=0)


def test_python_follows_the_desktop_until_it_closes(bus):
    show = ledfx.Show([ledfx.Item(layer=[ledfx.Layer(effect="solid", when={"locked": {"not": True}})])])
    before = set(threading.enumerate())
    with ledfx.open("ring-12", sim=True, feed="desktop") as display:
        display.start(show)
        eventually(lambda: display.light().any())
        with BusProgram("org.gnome.ScreenSaver", GetActive=("b", True)):
            eventually(lambda: not display.light().any())
    eventually(lambda: not [thread for thread in set(threading.enumerate()) - before if thread.name == "ledfx-watch"])
