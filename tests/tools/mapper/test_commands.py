"""`layout map` and `layout test`, at a pseudo-terminal."""

import fcntl
import os
import re
import select
import signal
import subprocess
import termios
import time

import pytest

from ledfx.layout.loading import load_layout
from tests.command import LEDFX, run_ledfx
from tests.inputs.keys.typist import Device, tap

BAR = ("--chip", "IS31FL3238", "--address", "0x34")
TINY = ("--chip", "IS31FL3296", "--address", "0x74")


class Terminal:
    def __init__(self, folder, *args):
        self.ours, self.theirs = os.openpty()
        self.process = subprocess.Popen(
            [*LEDFX, "layout", *map(str, args), "--sim"],
            cwd=folder,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
            **dict.fromkeys(("stdin", "stdout", "stderr"), self.theirs),
        )
        self.unread = b""

    def expect(self, text):
        """What was printed, up to and with this text."""
        deadline = time.monotonic() + 60
        while text.encode() not in self.unread:
            assert time.monotonic() < deadline, self.unread
            if select.select([self.ours], [], [], 0.1)[0]:
                self.unread += os.read(self.ours, 65536)
            else:
                assert self.process.poll() is None or select.select([self.ours], [], [], 0)[0], self.unread
        before, found, self.unread = self.unread.partition(text.encode())
        return (before + found).decode()

    def answer(self, question, keys):
        printed = self.expect(question)
        os.write(self.ours, keys.encode())
        return printed

    def ends_with(self, status):
        assert self.process.wait(60) == status
        assert termios.tcgetattr(self.theirs)[3] & termios.ECHO


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*args):
        started.append(Terminal(tmp_path, *args))
        return started[-1]

    yield start
    for terminal in started:
        terminal.process.kill()
        terminal.process.wait()
        os.close(terminal.ours)
        os.close(terminal.theirs)


def pixels(folder):
    return [(p.key, p.x, p.y, p.r, p.w) for p in load_layout(folder / "layout.toml").pixel_tables]


def test_a_strip_is_mapped_across_a_slip_an_interrupt_and_a_kill(start, tmp_path):
    terminal = start("map", *BAR)
    lit = re.findall(r"(\S+) draws (\S+) mA", terminal.answer("OUT1: Where", "0 0 g\r"))
    assert [(output, 0 < float(ma) <= 5) for output, ma in lit] == [("chip1.OUT1", True)]
    terminal.answer("OUT2: Where", "9 9 b\r")
    terminal.answer("OUT3: Where", "undo\r")
    terminal.answer("OUT2: Where", "0 0 purple\r")
    terminal.answer("is no answer", "0 1\x7f0\r")
    terminal.answer("Which colour: r", "red\r")
    terminal.answer("OUT3: Where", "\x03")
    terminal.expect("Run the same command")
    terminal.ends_with(130)

    terminal = start("map", *BAR)
    terminal.answer("OUT3: Where", "0 0 b\r2 0 g\r2 0 r\r2 0 b\r")
    terminal.answer("[y/n]", "y\r")
    terminal.expect("OUT7: Where is the green light?")
    terminal.process.send_signal(signal.SIGKILL)
    terminal.process.wait()

    terminal = start("map")
    terminal.answer("OUT7: Where is the green light?", "4 0\r")
    assert "straight line" in terminal.answer("OUT16: Is it green at 10 0?", "y\r")
    terminal.answer("last output", "\r")
    terminal.ends_with(0)
    assert pixels(tmp_path) == [(None, 2 * n, 0, f"chip1.OUT{3 * n + 2}", None) for n in range(6)]
    assert [file.name for file in tmp_path.iterdir()] == ["layout.toml"]


def test_keys_are_pressed_at_the_terminal_or_on_the_board(start, tmp_path):
    device = Device(tmp_path / "event0").plug()
    terminal = start("map", *TINY, "--keys", device.path)
    terminal.answer("OUT1: Where", "\x1b")
    terminal.answer("Which colour: r", "w\r")
    terminal.answer("OUT2: Where", "r\x1bOP")
    terminal.answer("OUT3: Where", "\r")
    terminal.expect("OUT4: Where")
    time.sleep(0.1)  # or the press would be taken for the Enter that was just typed
    device.send(tap("KP7"))
    terminal.answer("Which colour: r", "w\r")
    terminal.answer("OUT5: Where", "Knob w\r")
    terminal.answer("give its x and y", "20 0\r")
    terminal.answer("OUT6: Where", "done\r")
    terminal.expect("1 output has no answer")
    terminal.ends_with(0)
    device.unplug()
    assert pixels(tmp_path) == [
        ("Knob", 20, 0, None, "chip1.OUT5"),
        ("Esc", 0.5, 0.5, None, "chip1.OUT1"),
        ("F1", 2.5, 0.5, None, "chip1.OUT2"),
        ("Numpad7", 19, 2.75, None, "chip1.OUT4"),
    ]


def mapped(folder, *args, answers=b"0 0 w\n1 0 w\ndone\n"):
    run_ledfx("layout", "map", *args, "--sim", input=answers, cwd=folder)
    return load_layout(folder / "layout.toml")


@pytest.mark.parametrize(("color", "mono"), [("w", "balanced"), ("r", "max")])
def test_a_new_board_of_single_colour_leds_is_balanced(tmp_path, color, mono):
    answers = b"0 0 w\n1 0 w\ndone\n" if color == "w" else b"0 0 r\n0 0 g\n0 0 b\ndone\n"
    assert mapped(tmp_path, *TINY, answers=answers).output.mono == mono


@pytest.mark.parametrize(
    "rest", ['[[pixel]]\nshape = "strip"\ncount = 2\norder = "w"', '[output]\nmono = "max"'], ids=["lit", "bare"]
)
def test_a_layout_that_is_mapped_again_keeps_its_mono_rule_and_can_be_moved(tmp_path, rest):
    (tmp_path / "mine.toml").write_text(f'[[chip]]\ntype = "IS31FL3296"\naddress = 0x74\n{rest}')
    layout = mapped(tmp_path, "--layout", "mine.toml", "--bus", "3", "--address", "0x75")
    assert (layout.output.mono, layout.buses[0].number, layout.chips[0].address) == ("max", 3, 0x75)


def test_with_no_chip_named_it_maps_the_default_layouts(tmp_path, monkeypatch):
    monkeypatch.setenv("LEDFX_LAYOUT", "pimoroni-11x7")
    assert [(chip.part, chip.address) for chip in mapped(tmp_path).chips] == [("IS31FL3731", 0x75)]


def test_the_space_bar_is_an_answer_and_not_a_skip(start, tmp_path):
    terminal = start("map", *TINY)
    terminal.answer("OUT1: Where", " \r")
    terminal.answer("Which colour: r", "w\r")
    terminal.answer("OUT2: Where", "done\r")
    terminal.ends_with(0)
    assert [pixel[0] for pixel in pixels(tmp_path)] == ["Space"]


def test_a_layout_without_pixels_lends_its_chips_and_limits(tmp_path):
    (tmp_path / "chips.toml").write_text('[output]\nlimit_ma = 2\n[[chip]]\nname = "a"\ntype = "3236"\nad = "VCC"\n')
    done = run_ledfx("layout", "map", "-l", "chips.toml", "--sim", input=b"skip 35\n1 2 w\n\n", cwd=tmp_path)
    assert 1.8 < float(re.search(r"a.OUT36 draws (\S+)", done.stdout)[1]) <= 2
    assert pixels(tmp_path) == [(None, 1, 2, None, "a.OUT36")]
    assert load_layout(tmp_path / "layout.toml").output.limit_ma == 2


@pytest.mark.parametrize(
    ("saved", "args", "message"),
    [
        (None, ("--chip", "3296"), "no address is ever guessed"),
        ('{"format": 2}', TINY, "a newer one may read it"),
        ('{"format": 1, "board', TINY, "not a mapping in progress"),
        ('{"format":1,"board":{"chip":[{"type":"3296","address":117}]},"steps":[{"chip":0}]}', TINY, "other chips"),
    ],
)
def test_a_doubtful_start_is_refused_and_loses_nothing(tmp_path, saved, args, message):
    if saved:
        (tmp_path / "layout.toml.progress").write_text(saved)
    assert message in run_ledfx("layout", "map", *args, "--sim", status=2, cwd=tmp_path).stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == [saved] * bool(saved)


def test_the_walk_draws_what_the_chips_light_and_waits(start):
    terminal = start("test", "keyboard-60")
    red = terminal.expect("Every LED is red")
    terminal.answer("q to quit:", "\r")
    green = terminal.expect("Every LED is green")
    for drawn, strongest in ((red, 0), (green, 1)):
        colors = [tuple(map(int, color)) for color in re.findall(r"8;2;(\d+);(\d+);(\d+)", drawn)]
        assert max(colors, key=lambda color: max(color) - min(color))[strongest] > 150
    terminal.answer("q to quit:", "\r\r")
    terminal.answer("Row 1 of 5 from the top is lit: 14 LEDs, Esc to Backspace", "\x1b[D")
    terminal.answer("Every LED is blue", "q\r")
    terminal.ends_with(0)
