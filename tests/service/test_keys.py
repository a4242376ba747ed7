"""Held keys, hotkeys, and the orders that go with them."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import aiohttp
import numpy as np
import pytest
from PIL import Image

from ledfx import InputError
from ledfx.cli.hotkeys import read_hotkeys
from ledfx.layout.loading import load_layout
from ledfx.player.key_events import REPEAT, KeyEvent
from tests.inputs.keys.typist import Device, key, tap
from tests.serving import Served, eventually

BLUE, RED, BLACK = (0, 0, 255), (255, 0, 0), (0, 0, 0)
BOARD = load_layout("keyboard-60").pixels.board
HOTKEYS = """
"Ctrl+Alt+Right" = "next solid Solid-Color alphas_mods"
"Ctrl+Alt+Left" = "ledfx ctl previous solid solid_color alphas_mods"
Pause = "dimmer"
"Menu+Pause" = "toggle"
"Shift+F1" = "indicate Esc 'rgb(255, 0, 0)'"
F2 = "play gone.gif"
"""


def only(color):
    """Whatever the current limit leaves of it."""
    return lambda light: ((light > 0) == np.array(color, bool)).all()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("keys")) as served:
        yield served


@pytest.fixture
def served(service):
    service.ask("POST", "play", {"source": "solid", "params": {"color": "blue"}})
    service.ask("PATCH", "status", {"brightness": 0.5})
    return service


def test_keys_go_down_and_up_by_ctl_and_by_a_socket_that_takes_them_with_it(served):
    served.ask("POST", "play", {"show": {"loop": True, "item": [{"held": "LCtrl", "scheme": {"all": "red"}}]}})
    served.shows(BLACK)
    served.ctl("press", "--hold", "LCtrl")
    served.shows(only(RED))
    served.ctl("release", "KC_LCTL")
    served.shows(BLACK)

    async def type_and_leave():
        async with aiohttp.ClientSession() as session, session.ws_connect(f"{served.url}/api/live") as socket:
            for down in (True, False, True):
                await socket.send_json({"key": "ControlLeft", "down": down})
                await asyncio.to_thread(served.shows, only(RED if down else BLACK))

    asyncio.run(type_and_leave())
    served.shows(BLACK)


def test_steps_of_brightness_and_toggles_all_count(served):
    with ThreadPoolExecutor(4) as callers:
        list(callers.map(lambda route: served.ask("POST", route), ["brighter", "toggle"] * 3))
    assert [served.ask("GET", "status")[name] for name in ("brightness", "power")] == [0.8, False]
    assert served.ask("POST", "brighter", {"step": 0.5})["brightness"] == 1
    assert [served.ask("POST", "dimmer", {"step": 0.7})["brightness"] for _ in range(2)] == [0.3, 0]
    served.ask("POST", "dimmer", {"step": -1}, status=400)


def test_a_signed_brightness_points_to_the_orders_that_step(served):
    assert "`ledfx ctl brighter 0.1`" in served.ctl("brightness", "+0.1").stderr
    assert "`ledfx ctl dimmer 0.1`" in served.ctl("brightness", "-0.1", status=2).stderr
    assert served.ask("GET", "status")["brightness"] == 0.1


def test_indicators(served):
    served.ask("POST", "indicate", {"key": "1-3", "color": "red"})
    assert np.flatnonzero(served.shows(lambda light: light[:, 0].any())[:, 0]).tolist() == [1, 2, 3]
    for body in ({"key": "Nope", "color": "red"}, {"key": "1", "color": "rde"}, {"key": "1"}, {"color": "red"}):
        served.ask("POST", "indicate", body, status=400)
    served.ask("POST", "indicate", {"pixel": 1, "color": None})
    served.ask("POST", "indicate", {"key": "digit", "color": "off"})
    served.shows(only(BLUE))


def test_a_show_in_the_working_folder_is_uploaded_with_its_picture_and_overwrites_nothing(
    served, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Image.new("RGB", (15, 5), "red").save("my sun.png")
    (tmp_path / "daily.toml").write_text('loop = true\n[[item]]\nmedia = "my sun.png"\nfit = "stretch"')
    (served.files / "daily.toml").write_text(theirs := 'loop = true\n[[item]]\nscheme = { all = "lime" }')
    served.ctl("play", "daily.toml")
    served.shows(only((0, 255, 0)))
    assert "daily.old.toml" in served.ctl("play", "./daily.toml").stderr
    served.shows(only(RED))
    assert not served.ctl("play", "./daily.toml").stderr
    assert (served.files / "daily.old.toml").read_text() == theirs


def chord(*names):
    return b"".join([*(key(f"KEY_{name}", 1) for name in names), *(key(f"KEY_{name}", 0) for name in names)])


def test_a_held_chord_repeats_a_step_of_brightness_and_no_other_order(tmp_path):
    def status():
        return served.ask("GET", "status")

    with Served(tmp_path, "--hotkey", "F1=toggle", "--hotkey", "F2=dimmer 0.02") as served:
        served.ask("POST", "press", {"key": "F2", "down": True})
        eventually(lambda: status()["brightness"] < 0.95)
        served.ask("POST", "press", {"key": "F2", "down": False})
        served.ask("POST", "press", {"key": "F1", "down": True})
        eventually(lambda: not status()["power"])
        handle = served.controller.runtime.keyboard.events.handler
        assert [handle(KeyEvent(label, True, frozenset())) for label in ("F1", "F2")] == [None, REPEAT]


def test_hotkeys_run_orders_and_no_key_is_logged_or_stored(tmp_path):
    keyboard = Device(tmp_path / "keyboard").plug()
    (tmp_path / "hotkeys.toml").write_text(HOTKEYS, "utf-8-sig", newline="\r\n")
    flags = ["--keys", keyboard.path, "--hotkeys", tmp_path / "hotkeys.toml", "--hotkey", "Win+==brightness 0.25"]

    def has(**wanted):
        eventually(lambda: wanted.items() <= served.ask("GET", "status").items())

    with Served(tmp_path / "folder", *flags) as served:
        for arrow, source in (("RIGHT", "solid"), ("LEFT", "alphas_mods"), ("RIGHT", "solid")):
            keyboard.send(chord("LEFTALT", "RIGHTCTRL", arrow))
            has(source=source)
        not_chords = chord("LEFTCTRL", "RIGHT") + chord("LEFTSHIFT", "LEFTCTRL", "LEFTALT", "RIGHT")
        keyboard.send(not_chords + chord("RIGHT", "LEFTCTRL", "LEFTALT") + tap("F2", "PAUSE", "KPASTERISK", "PAUSE"))
        keyboard.send(chord("COMPOSE", "PAUSE"))
        has(source="solid", brightness=0.8, power=False)
        served.ask("POST", "play", {"source": "solid", "params": {"color": "black"}})
        keyboard.send(chord("RIGHTSHIFT", "F1") + chord("LEFTMETA", "EQUAL"))
        has(brightness=0.25)
        served.shows(lambda light: np.flatnonzero(light).tolist() == [0])
        said = served.stop()
    keyboard.unplug()
    assert "gone.gif" in said
    said += "".join(path.read_text() for path in served.folder.rglob("*") if path.is_file())
    assert not [name for name in ("F2", "Pause", "Asterisk", "Ctrl") if name in said.replace(str(tmp_path), "")]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["Ctlr+A=next"], "did you mean 'Ctrl'"),
        (["Ctrl+A"], "expected a chord and an order"),
        (["Ctrl++=brighter"], "NumpadPlus"),
        (["F1=nxet"], "did you mean 'next'"),
        (["F1=brightness 7"], "not in the range"),
        (["F1=play"], "Missing argument"),
        (["F1=next --help"], "No such option"),
        (["F1=notify 'hi"], "never closed"),
        (["Ctrl+A=on", "a+control=off"], "has an order already"),
        (["F1=press #1", "1=press F1"], "would set off"),
    ],
)
def test_a_wrong_hotkey_is_refused_at_the_start(texts, message):
    with pytest.raises(InputError, match=message):
        read_hotkeys(texts, None, BOARD)
