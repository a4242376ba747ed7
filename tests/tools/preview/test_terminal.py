import io

import numpy as np
import pyte
import pytest

from ledfx.model.pixels import Board, Pixels
from ledfx.tools.preview.terminal import TerminalPreview, board_text


class Terminal(io.StringIO):
    def __init__(self, monkeypatch):
        super().__init__()
        self.screen, self.writes, self._monkeypatch = pyte.Screen(80, 24), [], monkeypatch
        self.resize(80, 24)

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        self._monkeypatch.setenv("COLUMNS", str(columns))
        self._monkeypatch.setenv("LINES", str(rows))

    def write(self, text):
        self.writes.append(text)
        pyte.Stream(self.screen).feed(text.replace("\n", "\r\n"))

    def halves(self):
        """The colour of each half of each cell, as rows."""
        rows = [[self.screen.buffer[y][x] for x in range(self.screen.columns)] for y in range(self.screen.lines)]
        pairs = [
            ([cell.fg if cell.data == "▀" else cell.bg for cell in row], [cell.bg for cell in row]) for row in rows
        ]
        return np.array(pairs).reshape(-1, self.screen.columns)

    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display)


@pytest.fixture
def terminal(monkeypatch):
    return Terminal(monkeypatch)


def red(pixels):
    return np.tile([1.0, 0, 0], (len(pixels), 1))


def test_a_matrix_shows_pixel_for_pixel_after_any_changes(terminal, grid):
    random, light = np.random.default_rng(0), np.ones((1024, 3))
    with TerminalPreview(grid(32, 32), terminal) as preview:
        for _ in range(4):
            light[random.integers(1024, size=300)] = np.eye(3)[random.integers(3, size=300)]
            preview.draw(light, "60 fps")
        wanted = ["".join("ff" if value else "00" for value in color) for color in light]
        assert terminal.halves()[:32, :32].ravel().tolist() == wanted
        assert terminal.text().split("\n")[16] == "60 fps"


def test_a_frame_is_one_write_of_what_changed(terminal, grid):
    light = np.ones((1024, 3))
    with TerminalPreview(grid(32, 32), terminal) as preview:
        preview.draw(light, "status")
        terminal.writes.clear()
        preview.draw(light, "status")
        light[40] = 0, 1, 0
        preview.draw(light, "status")
        (write,) = terminal.writes
    assert write.startswith("\x1b[?2026h")
    assert write.endswith("\x1b[?2026l")
    assert write.count("▀") == 1
    assert len(write) < 80


def test_any_board_follows_the_size_of_the_terminal(terminal, any_board):
    with TerminalPreview(any_board, terminal) as preview:
        for size in [(80, 24), (20, 5), (3, 2), (1, 1), (120, 40)]:
            terminal.resize(*size)
            preview.draw(red(any_board), "ok")
            assert "ff0000" in terminal.halves()
            assert size == (1, 1) or "ok" in terminal.text().split("\n")


def test_an_interrupt_leaves_the_picture_the_notes_and_a_sane_terminal(terminal, grid):
    def play():
        with TerminalPreview(grid(8, 8), terminal) as preview:
            preview.draw(np.ones((64, 3)), "playing")
            preview.note("a chip is lost")
            assert terminal.screen.cursor.hidden
            assert "playing\na chip is lost" in terminal.text()
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        play()
    assert not terminal.screen.cursor.hidden
    left_behind = "".join(terminal.writes).split("\x1b[?1049l")[1]
    assert left_behind.startswith("a chip is lost\n")
    assert "2;255;255;255m" in left_behind
    assert left_behind.endswith("\x1b[0m\nplaying\n")


def test_users_text_cannot_steer_the_terminal(terminal, keys):
    title = "\x1b]0;x\x07"
    board = keys((title, 0, 0, 3), ("無\u202e\n", 2, 0, 1), ("Q", 3, 0, 1))
    with TerminalPreview(board, terminal) as preview:
        preview.draw(red(board), title)
        preview.note(title)
        assert terminal.text().split("\n")[1].split() == ["?]0;x?", "??", "Q"]
    terminal.write(board_text(board, red(board), {2: "\x07"}, color=True, columns=80))
    assert not set("".join(terminal.writes)) & set("\x07\u202e無")


def test_a_terminal_without_unicode_still_gets_the_colors(grid):
    stream = io.TextIOWrapper(io.BytesIO(), "ascii")
    with TerminalPreview(grid(2, 2), stream) as preview:
        preview.draw(red(grid(2, 2)), "5 µs")
    assert b"48;2;255;0;0m " in stream.buffer.getvalue()


def test_plain_drawings(grid, keys):
    assert board_text(grid(3, 2), np.ones((6, 3)), {4: "X"}, color=False, columns=80) == "· · ·\n· X ·"
    board = keys(("F10", 0, 0, 1), ("F11", 1, 0, 1), ("Backspace", 2.5, 0, 2))
    assert board_text(board, red(board), {1: "X"}, color=False, columns=17) == "|F10|F11| Bksp  |\n|___|_X_|_______|"


@pytest.mark.parametrize("columns", [1, 12, 80])
def test_a_drawing_fits_and_never_loses_a_mark(any_board, columns):
    for pixel in (0, len(any_board) - 1):
        text = board_text(any_board, red(any_board), {pixel: "#"}, color=False, columns=columns)
        assert text.count("#") == 1
        assert max(map(len, text.split("\n"))) <= columns


def test_a_tall_key_is_drawn_whole_without_colour():
    board = Pixels(Board(np.array([[0.0, 0]]), np.array([[1.0, 2]]), ["Enter"], [()]))
    assert board_text(board, red(board), color=False, columns=8).split("\n") == [
        *["|      |"] * 2,
        "|Enter |",
        *["|      |"] * 2,
        "|______|",
    ]
