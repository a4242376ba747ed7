"""Each guide is followed from top to bottom: its files are saved, and its commands are run."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from PIL import Image

from ledfx.layout.loading import load_layout
from tests.command import run_ledfx
from tests.serving import Served

ROOT = Path(__file__).parents[1]


class Reader:
    """Follows a guide in a folder of its own. The chips of `board` are on a stand-in for the kernel's I2C buses."""

    def __init__(self, guide, folder, board):
        text = (ROOT / "docs/guides" / guide).read_text()
        self.folder, self.board = folder, board
        shutil.copytree(ROOT / "examples", folder / "examples")
        for name, content in re.findall(r"Save (?:it|this) as `(.*?)`.*?```\w+\n(.*?)```", text, re.DOTALL):
            (folder / name).write_text(content)
        shell = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
        self.commands = [shlex.split(line) for line in re.findall(r"^ledfx (.*)", shell, re.MULTILINE)]

    def follow(self):
        """Runs every command, and returns all that they printed."""
        return "".join(map(self.run, self.commands))

    def run(self, args):
        if args[0] == "play":
            return self.play(args)
        if args[:2] == ["layout", "test"]:
            args = [*args, "--step", "1ms"]
        return self.on_board(args)

    def play(self, args):
        typing = ["--press", "0:W"] if "splash" in args else []
        printed = self.on_board([*args, *typing, "--frames", "4", "--fps", "0"])
        if "--sim" in args:
            assert int(re.search(r"(\d+) mA", printed)[1]) > 0, args
        else:
            assert printed.startswith("lit\n"), args
        return printed

    def on_board(self, args):
        printed = self.python("-m", "tests.cli.on_kernel", self.folder, self.board, *args)
        assert json.loads((self.folder / "state.json").read_text())["breaches"] == []
        return printed

    def python(self, *args):
        env = os.environ | {"PYTHONPATH": str(ROOT)}
        return subprocess.check_output(
            [sys.executable, *args], cwd=self.folder, env=env, stdin=subprocess.DEVNULL, text=True, timeout=120
        )


def test_the_keyboard_guide(tmp_path):
    printed = Reader("keyboard.md", tmp_path, "keyboard-60").follow()
    assert len(load_layout(tmp_path / "board.toml").pixels) == 4
    assert "No fault found" in printed


def test_the_matrix_guide(tmp_path):
    assert "0x50: could be IS31FL3733, " in Reader("matrix.md", tmp_path, "matrix-8x8").follow()


def test_the_matrix_guides_program_ends_with_a_red_dot_in_the_corner(tmp_path, kernel, monkeypatch):
    Reader("matrix.md", tmp_path, "matrix-8x8")
    monkeypatch.chdir(tmp_path)
    kernel.fit(load_layout("panel.toml"))
    lit, names = [], {}
    kernel.after_call = lambda: lit.append(kernel.milliamps().any())
    exec((tmp_path / "dot.py").read_text(), names)
    assert names["display"].frame.sum() == names["display"].frame[63, 0] == 1
    assert any(lit)
    assert not lit[-1]


def test_the_playlist_guide(tmp_path):
    reader = Reader("playlist.md", tmp_path, "matrix-8x8")
    *plays, render, serve = [args for args in reader.commands if args[0] != "ctl"]
    for args in plays:
        reader.play(args)
    run_ledfx(*render, "--fps", 0.5, cwd=tmp_path)
    with Image.open(tmp_path / "sign.gif") as film:
        assert film.n_frames > 5

    with Served(tmp_path / "service", *serve[1:], cwd=tmp_path) as served:
        for args in reader.commands:
            if args[0] == "ctl":
                served.ctl(*args[1:])
        assert served.ask("GET", "status")["brightness"] == 0.5


@pytest.mark.parametrize("path", sorted(ROOT.glob("docs/guides/*.md")), ids=lambda path: path.stem)
def test_the_extras_that_a_guide_installs_exist(path):
    named = {name for names in re.findall(r"'\.\[(.*?)\]'", path.read_text()) for name in names.split(",")}
    assert named <= tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"].keys()
