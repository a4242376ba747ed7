"""Files as each format version stored them. They are never edited: new keys or a new version get a new folder."""

import json
import shutil
import tomllib
from contextlib import closing
from pathlib import Path

import msgspec
import numpy as np
import pytest

import ledfx
from ledfx.service.control.saved_state import Store
from tests import music
from tests.command import run_ledfx
from tests.service.boards.on_desk import ServedOnDesk
from tests.serving import Served, eventually

FIRST = Path(__file__).with_name("format-1")
WIDER = Path(__file__).with_name("format-1-wider")
RED, LIME, BLUE, NAVY = [255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 0, 128]


def test_a_layout_of_format_1():
    shown = json.loads(run_ledfx("layout", "show", FIRST / "layout.toml", "--json").stdout)
    assert [(chip["name"], chip["address"]) for chip in shown["chip"]] == [("left1", 83), ("left2", 84), ("bar", 52)]
    assert [pixel["g"] for pixel in shown["pixel"][2:6]] == [f"left2.SW1_CS{n}" for n in (1, 2, 4, 3)]
    with ledfx.open(FIRST / "layout.toml", sim=True) as display:
        display.fill("white")
        display.show()
        assert display.light()[:2] == pytest.approx(np.array([[0.8, 0.8, 0.4], [0.4] * 3]), abs=0.005)


def test_a_show_of_format_1(tmp_path):
    flags = "--layout", FIRST / "layout.toml", "--fps", 5, "--duration", 6, "-o", tmp_path / "out.npy"
    run_ledfx("render", FIRST / "show.toml", *flags)
    frames = np.load(tmp_path / "out.npy")
    assert frames[[0, 11, 15, 25], 1].tolist() == [[255, 0, 0], [204, 0, 51], [0, 0, 255], [255, 0, 0]]
    assert frames[15, 0].tolist() == [0, 255, 255]


def test_saved_state_of_format_1(tmp_path):
    shutil.copy(FIRST / "state.json", tmp_path)
    with closing(Store(tmp_path)) as store:
        assert json.loads(msgspec.json.encode(store.state)) == json.loads((FIRST / "state.json").read_text())


def test_a_chosen_board_of_format_1(tmp_path):
    (tmp_path / "folder").mkdir()
    for name in ("board.json", "state.json"):
        shutil.copy(FIRST / name, tmp_path / "folder")
    with ServedOnDesk(tmp_path, boards=[("IS31FL3236", 0x3C)]) as served:
        board, layout = served.ask("GET", "board"), served.ask("GET", "layout")
        assert (board["name"], board["emulated"], board["mirror"]) == ("pair", False, True)
        assert [pixel["y"] for pixel in layout["pixels"]] == [1.5, 0.5]
        served.ask("PUT", "board", {"layout": "ring-12"})
        assert served.ask("GET", "status")["limit_ma"] == 15
        assert (
            served.ask("GET", "schedules")["schedules"] == json.loads((FIRST / "state.json").read_text())["schedules"]
        )


def test_a_layout_with_products_and_devices():
    stored = tomllib.loads((WIDER / "layout.toml").read_text())
    shown = json.loads(run_ledfx("layout", "show", WIDER / "layout.toml", "--json").stdout)
    for kind in ("bus", "chip", "usb", "openrgb"):
        assert all(written.items() <= read.items() for written, read in zip(stored[kind], shown[kind], strict=False))
    assert stored["output"].items() <= shown["output"].items()
    assert [(chip["name"], chip["address"]) for chip in shown["chip"][3:]] == [("tile1", 0x74), ("tile2", 0x77)]
    assert [supply["limit_ma"] for supply in shown["supply"]] == [100, 100]
    assert [shown["pixel"][-1][key] for key in ("x", "y", "r", "b")] == [14, 12, "tile2.C6_6", "tile2.C8_7"]
    with ledfx.open(WIDER / "layout.toml", sim=True) as display:
        display[0:5] = "white"
        display.show()
        assert display.light().max(axis=1) == pytest.approx([1] * 5 + [0] * 50, abs=0.01)


def test_a_show_with_schemes_held_keys_hours_and_picture_keys(tmp_path):
    def render(at):
        flags = "--layout", "keyboard-60", "--fps", 4, "--at", at, "--feed", "-", "-o", tmp_path / "out.npy"
        run_ledfx(
            "render", WIDER / "show.toml", *flags, "--press", "0.5:LCtrl", "--release", "0.7:LCtrl", input=b"temp=30"
        )
        return np.load(tmp_path / "out.npy")

    frames = render("2027-12-24 09:00")
    assert frames[0, [0, 1, 15, 16, 35]].tolist() == [[255, 255, 255], LIME, [0, 0, 0], RED, NAVY]
    assert frames[2:12:2, 35].tolist() == [[255, 255, 0], RED, RED, LIME, BLUE]
    assert frames[[12, 16]].max(axis=1).tolist() == [RED, LIME]
    assert len(frames) == 23
    assert render("2027-12-25 09:00")[4, 35].tolist() == LIME


def test_a_folder_with_its_board_looks_paintings_schedules_and_hotkeys(tmp_path):
    shutil.copytree(WIDER / "service", tmp_path, dirs_exist_ok=True)
    stored = json.loads((tmp_path / "state.json").read_text())
    with Served(tmp_path, "--hotkeys", WIDER / "hotkeys.toml", layout=None) as served:
        board, status = served.ask("GET", "board"), served.ask("GET", "status")
        assert [board[key] for key in ("name", "emulated", "rotate", "mirror")] == ["60% keyboard", True, 180, True]
        assert (status["source"], status["error"], status["warnings"]) == ("sprites.ppm", None, [])
        assert served.ask("GET", "schedules")["schedules"] == stored["schedules"]
        assert served.ask("GET", "favorites")["favorites"] == ["fire", "Cosy.toml"]
        files = {file["name"]: file for file in served.ask("GET", "files")["files"]}
        assert files["Cosy.toml"]["look"] == {"effect": "fire", "params": {"palette": "Dusk", "speed": 0.5}}
        assert files["Dusk.palette"]["colors"][::15] == ["#000080", "#ffd700"]
        painted = served.ask("GET", "paintings/Blink.toml")["frames"]
        assert [(frame["colors"][0], frame["duration_s"]) for frame in painted] == [("#ff0000", 0.5), ("#000080", 0.25)]
        assert json.loads((tmp_path / "state.json").read_text())["picture"] == stored["picture"]
        assert served.ask("POST", "play", {"source": "Cosy"})["error"] is None
        for key in ("LCtrl", "LAlt", "L"):
            served.ask("POST", "press", {"key": key, "down": True})
        eventually(lambda: not served.ask("GET", "status")["power"])


def test_a_show_with_when_and_a_readout_that_loops(tmp_path):
    def render(*lines):
        flags = "--layout", "matrix-32x32", "--fps", 2, "--feed", "-", "-o", tmp_path / "out.npy"
        run_ledfx("render", FIRST.with_name("format-1-when") / "show.toml", *flags, input="\n".join(lines).encode())
        return np.load(tmp_path / "out.npy")

    assert render("message=Hello", "locked=true")[:, 0].tolist() == [NAVY, NAVY]
    frames = render("message=The washing is done", "app=Minecraft", "cpu_temp=50", "floor=3", "playing=false")
    assert (frames[0].max(axis=0).tolist(), frames[-1, 0].tolist()) == (RED, LIME)
    assert len(frames) > 10


def test_a_show_with_music_and_cues(tmp_path):
    shutil.copy(FIRST.with_name("format-1-cues") / "show.toml", tmp_path)
    music.timecode(tmp_path / "track.wav", 4)
    run_ledfx("render", tmp_path / "show.toml", "--layout", "ring-12", "--fps", 2, "-o", tmp_path / "out.npy")
    assert np.load(tmp_path / "out.npy")[:, 0].tolist() == [RED, RED, RED, NAVY, LIME, NAVY, BLUE, BLUE]


def test_a_layout_with_a_framework_matrix_linux_leds_and_a_via_keyboard():
    path = FIRST.with_name("format-1-laptop") / "layout.toml"
    stored, shown = tomllib.loads(path.read_text()), json.loads(run_ledfx("layout", "show", path, "--json").stdout)
    for kind in ("framework", "leds", "usb"):
        assert all(written.items() <= read.items() for written, read in zip(stored[kind], shown[kind], strict=True))
    with ledfx.open(path, sim=True) as display:
        display[305:] = "white"
        display.show()
        assert display.light().max(axis=1) == pytest.approx([0] * 305 + [1] * 5, abs=0.01)
