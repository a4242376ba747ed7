import fcntl
import os
import pty
import select
import signal
import subprocess
import termios

import pyte
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledfx.inputs.keys.terminal import TerminalKeys, decode, split_unfinished
from tests.command import LEDFX
from tests.inputs.keys.typist import led, tap, until

TYPED = {
    b"a": "A", b"A": "A", b"!": "1", b"*": "8", b"+": "Equal", b" ": "Space", b"\r": "Enter", b"\t": "Tab",
    b"\x7f": "Backspace", b"\x01": "A", b"\x1bx": "X", b"\x1b[A": "Up", b"\x1bOD": "Left", b"\x1b[1;5C": "Right",
    b"\x1bOP": "F1", b"\x1b[[E": "F5", b"\x1b[24~": "F12", b"\x1b[3;2~": "Delete", b"\x1b[Z": "Tab", "é".encode(): "é",
}  # fmt: skip


@pytest.fixture
def terminal():
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    yield ours, theirs
    os.close(ours)
    os.close(theirs)


class Session:
    """The real command, in the foreground of a pseudo-terminal."""

    def __init__(self, terminal, *args, stdin=None):
        self.ours, theirs = terminal
        self.screen = pyte.Screen(100, 24)
        self._stream = pyte.ByteStream(self.screen)
        self.process = subprocess.Popen(
            [*LEDFX, "play", *map(str, args), "--sim", "--fps", "10", "--duration", "60"],
            stdin=stdin or theirs,
            stdout=theirs,
            stderr=theirs,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(1, termios.TIOCSCTTY, 0),
        )

    def __enter__(self):
        self.until(lambda: " fps" in "".join(self.screen.display))
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def until(self, condition):
        def after_reading():
            if select.select([self.ours], [], [], 0.05)[0]:
                self._stream.feed(os.read(self.ours, 65536))
            return condition()

        until(after_reading)

    def shows(self, channel):
        """Whether some cell is clearly red (0), green (1) or blue (2)."""
        cells = [cell for row in self.screen.buffer.values() for cell in row.values()]
        colors = [bytes.fromhex(cell.bg) for cell in cells if cell.bg != "default"]
        return any(2 * color[channel] - sum(color) > 50 for color in colors)


@given(st.lists(st.sampled_from(list(TYPED))), st.integers(0, 40))
def test_keys_are_decoded_wherever_a_read_cuts_them(keys, cut):
    data = b"".join(keys)
    whole, rest = split_unfinished(data[:cut])
    assert decode(whole) + decode(rest + data[cut:]) == [TYPED[key] for key in keys]


def test_reports_and_broken_text_are_no_keys():
    assert decode(b"\x1b[?62;4c\x1b[200~\xff\x1c\x1b\x1b") == ["Esc", "Esc"]


def test_a_lone_escape_is_a_key_and_the_terminal_is_restored_after_an_error(terminal):
    (ours, theirs), pressed = terminal, []
    before = termios.tcgetattr(theirs)

    def fail_while_reading():
        with TerminalKeys(theirs, pressed.append):
            os.write(ours, b"q\x1b")
            until(lambda: pressed == ["Q", "Esc"])
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        fail_while_reading()
    assert termios.tcgetattr(theirs) == before


def test_ctrl_z_gives_the_terminal_back_until_the_program_goes_on(terminal):
    (ours, theirs), pressed, while_stopped = terminal, [], []
    before = termios.tcgetattr(theirs)
    usual = signal.signal(signal.SIGTSTP, lambda *_: while_stopped.append(termios.tcgetattr(theirs)))
    try:
        with TerminalKeys(theirs, pressed.append):
            signal.raise_signal(signal.SIGTSTP)
            os.write(ours, b"q")
            until(lambda: pressed)
    finally:
        signal.signal(signal.SIGTSTP, usual)
    assert while_stopped == [before]


@pytest.mark.parametrize(("layout", "stop"), [("keyboard-60", "Ctrl-C"), ("matrix-8x8", "SIGTERM")])
def test_typing_lights_the_preview_and_stopping_restores_the_terminal(terminal, layout, stop):
    before = termios.tcgetattr(terminal[1])
    with Session(terminal, "solid_reactive_simple", "--set", "color=red", "--set", "fade_s=5", "-l", layout) as session:
        assert not session.shows(0)
        os.write(session.ours, b"g")
        session.until(lambda: session.shows(0))
        if stop == "Ctrl-C":
            os.write(session.ours, b"\x03")
        else:
            session.process.terminate()
        session.until(lambda: session.process.poll() is not None)
    assert session.process.returncode == 0
    assert termios.tcgetattr(terminal[1]) == before


def test_with_a_device_its_keys_and_locks_show_and_the_terminal_does_not_count(terminal, device):
    flags = ["--set", "color=red", "--set", "fade_s=5", "--keys", device.path, "--lock-color", "blue"]
    with Session(terminal, "solid_reactive_simple", "-l", "keyboard-60", *flags) as session:
        os.write(session.ours, b"g")
        until(lambda: not select.select([terminal[1]], [], [], 0)[0])  # the command has read it
        device.send(led("CAPSL", 1))
        session.until(lambda: session.shows(2))
        assert not session.shows(0)
        device.send(tap("G"))
        session.until(lambda: session.shows(0))


def test_frames_on_standard_input_are_not_taken_for_keys(terminal, tmp_path):
    (tmp_path / "frames").write_bytes(b"\0\xff\0" * 64 * 600)
    with (
        (tmp_path / "frames").open("rb") as frames,
        Session(terminal, "-", "-l", "matrix-8x8", stdin=frames) as session,
    ):
        session.until(lambda: session.shows(1))
        assert termios.tcgetattr(terminal[1])[3] & termios.ICANON


def test_values_typed_for_a_meter_are_not_taken_for_keys(terminal):
    with Session(terminal, "meter", "--feed", "-", "-l", "matrix-8x8") as session:
        assert termios.tcgetattr(terminal[1])[3] & termios.ICANON
        os.write(session.ours, b"100\n")
        session.until(lambda: session.shows(0))
