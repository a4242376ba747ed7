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

import numpy as np
import pytest
from PIL import Image

from ledfx.layout.default import saved_path
from ledfx.layout.loading import load_layout
from tests.command import call_ledfx, run_ledfx
from tests.music import drums, save
from tests.programs import require
from tests.serving import Served, ServedProcess, eventually

ROOT = Path(__file__).parents[1]


class Reader:
    """Follows a guide in a folder of its own. `board` is on a stand-in for the kernel, and `answers` are typed."""

    def __init__(self, guide, folder, board, answers=()):
        text = (ROOT / "docs/guides" / guide).read_text()
        self.folder, self.board, self.answers = folder, board, answers
        shutil.copytree(ROOT / "examples", folder / "examples")
        for name, content in re.findall(r"Save (?:it|this) as\s`(.*?)`.*?```\w+\n(.*?)```", text, re.DOTALL):
            (folder / name).write_text(content)
        shell = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
        self.commands = [shlex.split(line) for line in re.findall(r"^ledfx (.*)", shell, re.MULTILINE)]

    def run(self, args):
        if args[0] == "play":
            return self.play(args)
        if args[:2] == ["layout", "test"]:
            args = [*args, "--step", "1ms"]
        if ">" in args:
            args = args[: args.index(">")]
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
        typed = "".join(f"{answer}\n" for answer in self.answers)
        return subprocess.check_output(
            [sys.executable, *args], cwd=self.folder, env=env, input=typed, text=True, timeout=120
        )


def test_the_keyboard_guide(tmp_path):
    reader = Reader("keyboard.md", tmp_path, "usb", answers=["", "y"])
    *steps, serve, unit = [args for args in reader.commands if args[0] != "ctl"]
    for args in steps:
        reader.run(args)
    assert f"{shlex.join(serve)} --layout {saved_path()}\n" in reader.run(unit)

    without_real_keys = [word for word in serve[1:] if word not in ("--keys", "usb")]
    with ServedProcess(tmp_path / "service", *without_real_keys, layout=saved_path(), cwd=tmp_path) as served:
        for args in reader.commands:
            if args[0] == "ctl":
                served.ctl(*args[1:])
        for key, changed in [*[("N", "source")] * 3, ("Minus", "brightness"), ("Equal", "brightness"), ("L", "power")]:
            press_chord(served, key, changed)


def press_chord(served, key, changed):
    """With Ctrl and Alt. It returns once that key of the status has changed."""
    before = served.ask("GET", "status")[changed]
    for name, down in [("LCtrl", True), ("LAlt", True), (key, True), (key, False)]:
        served.ask("POST", "press", {"key": name, "down": down})
    eventually(lambda: served.ask("GET", "status")[changed] != before)


def test_the_matrix_guide(tmp_path):
    reader = Reader("matrix.md", tmp_path, "adafruit-rgb-13x9", ["", "13x9", "red", "green", "top", "left", "y"])
    *bought, test, set_up = reader.commands
    printed = "".join(map(reader.run, bought))
    (shown,) = re.findall(r"```\n(A chip answers.*?)```", (ROOT / "docs/guides/matrix.md").read_text(), re.DOTALL)
    assert shown.removesuffix("2\n") in printed

    reader.board, reader.answers = "matrix-8x8", reader.answers[2:]
    reader.run(test)
    assert "panel is now the default layout" in reader.run(set_up)


def test_the_matrix_guides_program_ends_with_a_red_dot_in_the_corner(tmp_path, kernel, monkeypatch):
    Reader("matrix.md", tmp_path, "pimoroni-rgb-5x5")
    monkeypatch.setenv("LEDFX_LAYOUT", "pimoroni-rgb-5x5")
    kernel.fit(load_layout("pimoroni-rgb-5x5"))
    lit, names = [], {}
    kernel.after_call = lambda: lit.append(kernel.milliamps().any())
    exec((tmp_path / "dot.py").read_text(), names)
    assert names["display"].frame.sum() == names["display"].frame[4, 0] == 1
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

    with ServedProcess(tmp_path / "service", *serve[1:], cwd=tmp_path) as served:
        for args in reader.commands:
            if args[0] == "ctl":
                served.ctl(*args[1:])
        assert served.ask("GET", "status")["brightness"] == 0.5


def steps(guide):
    """Saves each file as the guide comes to it, and yields each command. The guide's own output is passed over."""
    text = (ROOT / "docs/guides" / guide).read_text()
    for before, language, content in re.findall(r"(.*?)```(\w*)\n(.*?)```", text, re.DOTALL):
        if named := re.search(r"Save\s(?:it|this)\sas\s`(.*?)`", before):
            Path(named[1]).parent.mkdir(exist_ok=True)
            Path(named[1]).write_text(content)
        else:
            prompt = "" if language == "sh" else r"\$ "
            yield from map(shlex.split, re.findall(rf"^{prompt}((?:ledfx|curl) .*)", content, re.MULTILINE))


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """The current folder has what a reader's clone has."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("guide", ["install.md", "effect.md", "examples.md", "music.md", "firmware.md"])
def test_a_guide_that_needs_no_board_and_no_service(guide, clone):
    save(clone / "song.mp3", *drums(np.arange(30) / 2, 14))
    for _, *args in steps(guide):
        follow_briefly(args)
    assert args


def follow_briefly(args):
    """Runs a command for a few frames, and checks that it lit the board or wrote its file."""
    if args[0] in ("play", "demo"):
        printed = call_ledfx(*args, "--frames", 2, "--fps", 0)
        assert int(re.search(r"(\d+) mA", printed)[1]) > 0, args
    elif args[0] == "render":
        call_ledfx(*args, "--duration", 1, "--fps", 2, "--width", 96)
        assert Path(args[args.index("-o") + 1]).stat().st_size > 500
    elif args[0] != "bake":  # tests/tools/bake follows those steps as far as the microcontroller
        assert call_ledfx(*args)


def test_the_home_sign_guide(clone):
    require(shutil.which("curl"), "curl")
    (_, _, *flags), *commands = steps("home-sign.md")
    with Served(clone / "service", *flags) as served:
        for program, *args in commands:
            if program == "curl":
                local = [arg.replace("http://127.0.0.1:8236", served.url) for arg in args]
                subprocess.run(["curl", "--fail", "--noproxy", "*", *local], check=True, capture_output=True)
            else:
                served.ctl(*args[1:])
        status = served.ask("GET", "status")
        assert (status["source"], status["warnings"]) == ("hallway.toml", [])
        eventually(lambda: [item["due"] for item in served.ask("GET", "status")["items"]] == [True] * 4)
        assert status["notification"]
        assert len(served.ask("GET", "schedules")["schedules"]) == 2


@pytest.mark.parametrize("path", sorted(ROOT.glob("docs/guides/*.md")), ids=lambda path: path.stem)
def test_the_extras_that_a_guide_installs_exist(path):
    named = {name for names in re.findall(r"'\.\[(.*?)\]'", path.read_text()) for name in names.split(",")}
    assert named <= tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"].keys()
