"""Files as each format version stored them. They are never edited: a new version gets a folder of its own."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import msgspec
import numpy as np
import pytest

import ledfx
from ledfx.service.state import Store
from tests.command import run_ledfx
from tests.service.boards.on_desk import ServedOnDesk

FIRST = Path(__file__).with_name("format-1")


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
