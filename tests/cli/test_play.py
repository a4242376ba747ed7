import json
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pexpect
import pytest
from PIL import Image

from ledfx.layout.loading import load_layout
from tests.command import LEDFX, run_ledfx

ROOT = Path(__file__).parents[2]


@pytest.fixture
def on_chips(tmp_path):
    """Starts the command with the chips of `fitted` on the buses. `end` gives their last state."""

    def start(*args, fitted="all-five"):
        command = [sys.executable, "-m", "tests.cli.on_kernel", tmp_path, fitted, *map(str, args)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen(command, cwd=ROOT, **pipes)

        def end(status=0, input=b""):
            output, errors = (stream.decode() for stream in process.communicate(input, timeout=60))
            assert (process.returncode, "Traceback" in errors) == (status, False), errors
            state = json.loads((tmp_path / "state.json").read_text())
            assert state["breaches"] == []
            return state | {"stdout": output, "stderr": errors}

        process.end = end
        return process

    return start


def test_a_playlist_of_a_gif_and_an_effect_ends_on_the_right_light(on_chips, tmp_path):
    Image.new("RGB", (4, 4), "red").save(tmp_path / "cat.gif")
    (tmp_path / "show.toml").write_text(
        '[[item]]\nmedia = "cat.gif"\nduration = 0.1\n'
        '[[item]]\neffect = "solid"\nparams = { color = "#ff3300" }\nduration = "100ms"\n'
    )
    state = on_chips("play", tmp_path / "show.toml", "--layout", "all-five", "--keep", "--gamma", "linear").end()
    layout = load_layout("all-five")
    assert state["ma"] / layout.full_ma == pytest.approx(np.array([1, 0.2, 0])[layout.channels.color])


@pytest.mark.parametrize(("stop", "keep"), [(signal.SIGINT, False), (signal.SIGTERM, False), (signal.SIGTERM, True)])
def test_a_signal_darkens_the_leds_unless_they_are_kept(on_chips, stop, keep):
    player = on_chips("play", "solid", "--layout", "all-five", *["--keep"] * keep)
    assert player.stdout.readline() == b"lit\n"
    player.send_signal(stop)
    assert set(np.sign(player.end()["ma"])) == {keep}


def test_two_signals_at_once_end_it_quietly(on_chips):
    player = on_chips("play", "solid", "--layout", "all-five")
    player.stdout.readline()
    for number in (signal.SIGSTOP, signal.SIGINT, signal.SIGTERM, signal.SIGCONT):
        player.send_signal(number)
    assert not any(player.end()["ma"])


def test_a_mistyped_command_gets_a_suggestion():
    assert "did you mean 'play'" in run_ledfx("paly", status=2).stderr


def test_outside_a_checkout_a_missing_extra_gives_a_command_that_needs_none(tmp_path):
    shutil.copytree(ROOT / "ledfx", tmp_path / "ledfx")
    (tmp_path / "av.py").write_text("raise ImportError")
    (tmp_path / "film.mp4").write_bytes(b"\0\0\0\x18ftypmp42")
    done = run_ledfx("play", "film.mp4", "--layout", ROOT / "layouts/ring-12.toml", "--sim", status=2, cwd=tmp_path)
    assert f"extra; run: {sys.executable} -m pip install 'ledfx-i2c[video]'" in done.stderr


def test_a_sixth_chip_takes_one_file_and_its_twin(tmp_path):
    shutil.copytree(ROOT / "ledfx", tmp_path / "ledfx")
    for folder, body in (("chips", "pass\nPARTS = [IS31FL3236A]"), ("devices/i2c/emulator", "part = 'IS31FL3236A'")):
        (tmp_path / "ledfx" / folder / "is31fl3236a.py").write_text(
            f"from .is31fl3236 import IS31FL3236\nclass IS31FL3236A(IS31FL3236): {body}"
        )
    (tmp_path / "a.toml").write_text('[[chip]]\ntype = "3236A"\nad = "GND"\n[[pixel]]\nx = 0\nw = "OUT1"')
    done = run_ledfx("play", "-", "--layout", "a.toml", "--sim", input=b"\xff" * 3, cwd=tmp_path)
    assert " 23 mA" in done.stdout


def test_a_second_player_is_refused(on_chips):
    first = on_chips("play", "solid", "--layout", "all-five")
    first.stdout.readline()
    assert "already playing" in on_chips("off", "--layout", "all-five").end(status=1)["stderr"]
    first.terminate()
    first.end()


def test_raw_frames_play_to_the_last_whole_one(on_chips):
    player = on_chips("play", "-", "-l", "status-light", "--keep", "--gamma", "linear", fitted="status-light")
    state = player.end(input=bytes(6) + bytes([255, 0, 0, 0, 0, 51]) + bytes(2))
    assert state["ma"] / load_layout("status-light").full_ma == pytest.approx([1, 0, 0, 0, 0, 0.2])


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["rainbw"], "did you mean 'rainbow'"),
        (["missing.gif"], "missing.gif"),
        (["solid", "--set", "colour=red"], "did you mean 'color'"),
        (["solid", "--set", "color"], "NAME=VALUE"),
        (["solid", "--brightness", "nan"], "from 0 to 1"),
        (["solid", "--gamma", "cie"], "cie1931"),
        (["solid", "--limit-ma", "0"], "above 0"),
        (["solid", "--press", "1:Nope"], "unknown key or tag 'Nope'"),
        (["-"], "before its first whole frame"),
        (["-", "--size", "99999x99999"], "50 megapixels"),
    ],
)
def test_bad_input_exits_2_before_any_chip_is_touched(on_chips, args, message):
    state = on_chips("play", *args, "--layout", "all-five").end(status=2)
    assert message in state["stderr"]
    assert state["calls"] == 0


@pytest.mark.parametrize("command", [["play", "solid"], ["off"]])
def test_an_absent_chip_exits_1(on_chips, command):
    state = on_chips(*command, "--layout", "all-five", fitted="ring-12").end(status=1)
    assert "chip matrix (IS31FL3733A at 0x50 on /dev/i2c-1) does not answer" in state["stderr"]


def test_without_a_terminal_there_is_a_summary_and_without_a_limit_a_note(tmp_path):
    (tmp_path / "a.toml").write_text('[[chip]]\ntype = "3296"\nad = "GND"\n[[pixel]]\nshape = "strip"\ncount = 2')
    done = run_ledfx("play", "solid", "--layout", tmp_path / "a.toml", "--sim", "--frames", 3, "--limit-ma", 50)
    assert "mA (limiting)" in done.stdout
    assert (done.stderr, "\x1b" in done.stdout) == ("", False)
    done = run_ledfx("play", "solid", "--layout", tmp_path / "a.toml", "--sim", "--frames", 3)
    assert done.stderr.count("full white would draw 176 mA") == 1
    (tmp_path / "b.toml").write_text("[output]\nmax_brightness = 0.5\n" + (tmp_path / "a.toml").read_text())
    done = run_ledfx("play", "solid", "--layout", tmp_path / "b.toml", "--sim", "--frames", 3, "--gamma", "linear")
    assert "would draw 88 mA" in done.stderr


def test_the_demo_draws_in_a_terminal_and_gives_it_back():
    demo = pexpect.spawn(LEDFX[0], [*LEDFX[1:], "demo"], dimensions=(30, 100), timeout=60)
    demo.expect(rb"\x1b\[48;2;")
    demo.expect(rb"[\d.]+ fps, bus \d+%, \d+ mA")
    demo.sendintr()
    assert b"\x1b[?25h" in demo.read()
    assert demo.wait() == 0


def test_a_note_from_before_the_picture_shows_under_it_and_is_left_behind_once(tmp_path):
    (tmp_path / "a.toml").write_text('[[chip]]\ntype = "3296"\nad = "GND"\n[[pixel]]\nshape = "strip"\ncount = 2')
    args = [*LEDFX[1:], "play", "solid", "--layout", "a.toml", "--sim", "--frames", "3"]
    printed = pexpect.spawn(LEDFX[0], args, cwd=tmp_path, dimensions=(30, 200), timeout=60).read()
    before, picture, after = re.split(rb"\x1b\[\?1049[hl]", printed)
    assert [b"would draw 176 mA" in part for part in (before, picture, after)] == [True, True, False]


def test_bench_counts_bits_and_gives_advice(on_chips):
    report = json.loads(run_ledfx("bench", "-", "--json", input=bytes(3072) + b"\x40" * 3072).stdout)
    assert report["bits_per_frame"] == 16 * (19 + 9 * 192)
    assert report["fps_by_clock_hz"]["400000"] == pytest.approx(14.3, abs=0.05)
    assert "Raise the clock" in " ".join(report["advice"])
    printed = on_chips("bench", "--layout", "all-five", "--frames", 5).end()["stdout"]
    assert "1000 kHz: too fast for a chip here" in printed
    assert "/dev/i2c-1 is set to 400 kHz, and measures" in printed
