# ruff: noqa: F811
import re
import shlex
import socket
import threading
from pathlib import Path

import pytest

from tests.command import call_ledfx
from tests.desktop import BusProgram, bus, private_bus, session  # noqa: F401
from tests.serving import Served, eventually

ROOT = Path(__file__).parents[2]
SECRET = "Letter from the bank"


def notify(sender, replaces=0, **hints):
    name, body = "org.freedesktop.Notifications", ("mail", replaces, "", SECRET, SECRET, [], hints, -1)
    sender.call(name, "/org/freedesktop/Notifications", name, "Notify", "susssasa{sv}i", *body)


def test_a_notification_flashes_the_board_also_after_the_bus_restarts(session, tmp_path, monkeypatch):
    monkeypatch.setattr("ledfx.service.desktop.FLASH_S", 100)
    with Served(tmp_path, "solid", "--set", "color=blue", "--notifications") as served:
        for color, hints in ((1, 1, 1), {}), ((1, 0, 0), {"urgency": ("y", 2)}):
            with private_bus(session / "bus"), BusProgram("org.freedesktop.Notifications", Notify=("u", 1)) as daemon:
                eventually(lambda: notify(daemon, **hints) or served.ask("GET", "status")["notification"])  # noqa: B023
                served.shows(lambda light, color=color: ((light > 100) == color).all())  # the current limit dims white
                assert daemon.calls
            served.advance(101)
            served.shows((0, 0, 255))
    assert not [file for file in tmp_path.rglob("*") if file.is_file() and SECRET.encode() in file.read_bytes()]


def test_gauges_updates_and_bursts_do_not_flash(bus, tmp_path, monkeypatch):
    monkeypatch.setattr("ledfx.service.desktop._MIN_INTERVAL_S", 100)
    monkeypatch.setattr("ledfx.service.desktop.FLASH_S", 100)
    with Served(tmp_path, "--notifications", layout="ring-12") as served, BusProgram("org.example.Mail") as sender:
        notify(sender, urgency=("y", 0))
        notify(sender, value=("i", 40))
        notify(sender, replaces=7)
        notify(sender, urgency=("y", 2))
        for _ in range(20):
            notify(sender)
        served.shows((255, 0, 0))


def test_nothing_is_watched_without_its_flag(session, tmp_path):
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(session / "bus"))
        listener.listen()
        listener.setblocking(False)
        with Served(tmp_path, "--idle", "5m", "--idle-unless", "playing", "--feed", "system") as served:
            served.ask("POST", "feed", {"value": "desktop", "name": "feed"})
            served.ask("PATCH", "status", {"notifications": True}, status=400)
            assert "app" not in served.ask("GET", "feed")["values"]
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_the_guides_keyboard_follows_the_application_the_load_and_the_lock(bus, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    guide = (ROOT / "docs/guides/desktop.md").read_text()
    for command in re.findall(r"^ledfx (play .*)", guide, re.MULTILINE):
        assert "2 frames" in call_ledfx(*shlex.split(command), "--frames", 2, "--fps", 0)
    eventually(lambda: "ledfx-watch" not in [thread.name for thread in threading.enumerate()])
    flags = shlex.split(re.search(r"--systemd user -- (.*) >", guide)[1])
    unit = call_ledfx("setup", "--layout", "keyboard-tkl", "--systemd", "user", "--", *flags)
    assert "\nPartOf=graphical-session.target\n" in unit
    assert "\nWantedBy=graphical-session.target default.target\n" in unit

    flags.remove("system")  # the load is fed by hand
    flags.remove("--feed")
    with Served(tmp_path, *flags, layout="keyboard-tkl") as served:
        w, f12 = (served.controller.runtime.layout.pixels.board.find(key)[0] for key in ("W", "F12"))
        served.shows(lambda light: light[w].argmax() == 2 and light[f12].max() < 128)
        served.ask("POST", "feed", {"values": {"app": "steam_app_620", "cpu": 100}})
        served.shows(lambda light: tuple(light[w]) == (255, 0, 0) and light[f12, 0] > 200)
        with BusProgram("org.gnome.ScreenSaver", GetActive=("b", True)):
            served.shows((0, 0, 0))
