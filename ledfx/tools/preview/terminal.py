"""The lit board in a terminal: live, or as a still drawing."""

import os
import shutil
import signal
import sys
import termios
import textwrap
import threading
from collections import deque
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from types import MappingProxyType
from typing import Self, TextIO

import numpy as np
from numpy.typing import NDArray

from ledfx.errors import printable
from ledfx.model.frames import Indices, Light
from ledfx.model.pixels import Pixels
from ledfx.tools.preview.cells import HALF_BLOCK, Cells
from ledfx.tools.preview.shapes import Shapes

_ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l"  # the alternate screen, with no cursor and no wrapping
_LEAVE = "\x1b[?2026l\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l"
_BEGIN_FRAME, _END_FRAME = "\x1b[?2026h", "\x1b[?2026l"
_RESET = "\x1b[0m"
_MAX_STILL_ROWS = 256
_MAX_NOTES = 100

_INK, _PAPER, _GREEN, _BLUE = (
    np.array([form % value for value in range(256)]) for form in (b"\x1b[38;2;%d", b"\x1b[48;2;%d", b";%d", b";%dm")
)


class TerminalPreview:
    """Takes over the screen while it is entered, and leaves the last picture and all notes behind.

    `earlier_note` was printed on the screen that the picture covers. It shows under the picture until the next note.
    """

    def __init__(self, pixels: Pixels, stream: TextIO | None = None, earlier_note: str = "") -> None:
        self._shapes = Shapes(pixels)
        self._stream = stream or sys.stdout
        self._lock = threading.RLock()
        self._undo = ExitStack()
        self._notes: deque[str] = deque(maxlen=_MAX_NOTES)
        self._shown_note = printable(earlier_note)
        self._light: Light | None = None
        self._status = ""
        self._screen: _Screen | None = None
        self._entered = False

    def __enter__(self) -> Self:
        with ExitStack() as undo:
            if self._stream.isatty():
                self._mode = termios.tcgetattr(self._stream)
                undo.callback(self._mute_typing, False)
                self._mute_typing(True)
                if threading.current_thread() is threading.main_thread():
                    undo.callback(signal.signal, signal.SIGTSTP, signal.signal(signal.SIGTSTP, self._suspend))
            undo.callback(self._leave)
            self._entered = True
            self._write(_ENTER)
            self._undo = undo.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def draw(self, light: Light, status: str = "") -> None:
        """Show this light, with a line of text under it."""
        with self._lock:
            self._light, self._status = light.copy(), printable(status).replace("\n", " ")
            size, screen = self._size(), self._screen
            if screen is None or screen.size != size:
                screen = self._screen = _Screen(self._shapes, size, self._shown_note)
            if changes := screen.changes(light, self._status):
                self._write(_BEGIN_FRAME + changes + _END_FRAME)

    def note(self, text: str) -> None:
        """Show a warning under the status line, until the next one. Any thread may call this."""
        with self._lock:
            if not self._entered:
                self._write(printable(text) + "\n")
                return
            self._shown_note = printable(text)
            self._notes.append(self._shown_note)
            self._screen = None
            self.draw(np.zeros((len(self._shapes.centre), 3)) if self._light is None else self._light, self._status)

    def _leave(self) -> None:
        with self._lock, suppress(OSError):  # the terminal may be gone
            self._entered, self._screen = False, None
            self._write(_LEAVE)
            lines = list(self._notes)
            if self._light is not None:
                columns, rows = self._size()
                lines += [_still(Cells(self._shapes, columns, max(rows - 2, 1)), self._light), self._status]
            self._write("".join(f"{line}\n" for line in lines if line))

    def _suspend(self, *_: object) -> None:
        """Give the terminal back on Ctrl-Z. This may interrupt a write, so it goes around the stream's buffer."""
        os.write(self._stream.fileno(), _LEAVE.encode())
        self._mute_typing(False)
        signal.signal(signal.SIGTSTP, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTSTP)
        signal.signal(signal.SIGTSTP, self._suspend)
        self._mute_typing(True)
        os.write(self._stream.fileno(), _ENTER.encode())
        self._screen = None

    def _mute_typing(self, mute: bool) -> None:
        """Turn the terminal's echo off, as typing would write over the picture."""
        mode = list(self._mode)
        if mute:
            mode[3] &= ~termios.ECHO
        with suppress(termios.error, OSError):
            # A background job would be stopped for touching the terminal's settings.
            if os.tcgetpgrp(self._stream.fileno()) == os.getpgrp():
                termios.tcsetattr(self._stream, termios.TCSANOW, mode)

    def _size(self) -> tuple[int, int]:
        try:
            columns, rows = os.get_terminal_size(self._stream.fileno())
        except (OSError, ValueError):
            columns, rows = shutil.get_terminal_size()
        return columns or 80, rows or 24

    def _write(self, text: str) -> None:
        encoding = self._stream.encoding or "utf-8"
        if not encoding.lower().startswith("utf"):
            text = text.replace(HALF_BLOCK, " ").encode(encoding, "replace").decode(encoding)
        self._stream.write(text)
        self._stream.flush()


class _Screen:
    """What a terminal of one size shows, and the least to write to change it."""

    def __init__(self, shapes: Shapes, size: tuple[int, int], note: str) -> None:
        self.size = columns, rows = size
        notes = textwrap.wrap(note, columns)[: min(3, rows // 4)]
        self._cells = Cells(shapes, columns, max(rows - 1 - len(notes), 1))
        height, width = self._cells.glyphs.shape
        self._glyphs = np.char.encode(self._cells.glyphs.ravel(), "utf-8")
        self._moves = np.array([b"\x1b[%d;%dH" % (row + 1, column + 1) for row, column in np.ndindex(height, width)])
        self._shown = np.full((2, height * width), -1)
        self._status, self._status_row = "", height + 1
        self._opening = f"{_RESET}\x1b[2J" + "".join(
            f"\x1b[{row};1H\x1b[33m{line}{_RESET}" for row, line in enumerate(notes, height + 2)
        )

    def changes(self, light: Light, status: str) -> str:
        text, self._opening = self._opening, ""
        colors = np.reshape(self._cells.colors(light), (2, -1))
        changed = np.flatnonzero((colors != self._shown).any(axis=0))
        self._shown = colors
        if len(changed):
            jumps = (np.diff(changed, prepend=-2) != 1) | (changed % self._cells.glyphs.shape[1] == 0)
            ink, paper = colors[:, changed]
            text += _painted(np.where(jumps, self._moves[changed], b""), ink, paper, self._glyphs[changed])
        if status != self._status and self._status_row <= self.size[1]:
            self._status = status
            text += f"\x1b[{self._status_row};1H\x1b[K{status[: self.size[0]]}"
        return text


def board_text(
    pixels: Pixels, light: Light, marks: Mapping[int, str] = MappingProxyType({}), *, color: bool, columns: int
) -> str:
    """A drawing at most `columns` wide, with no final newline. `marks` gives a character for some pixels, by index."""
    cells = Cells(Shapes(pixels), max(columns, 1), _MAX_STILL_ROWS, lettered=True)
    cells.mark(marks)
    if color:
        return _still(cells, light)
    return "\n".join("".join(row).rstrip() for row in cells.plain).strip("\n")


def _still(cells: Cells, light: Light) -> str:
    rows = zip(*cells.colors(light), np.char.encode(cells.glyphs, "utf-8"), strict=True)
    return "\n".join(_painted(np.zeros_like(glyphs), ink, paper, glyphs) for ink, paper, glyphs in rows)


def _painted(moves: NDArray[np.bytes_], ink: Indices, paper: Indices, glyphs: NDArray[np.bytes_]) -> str:
    """Cells in order, each colour named only where it changes. Fields are padded with NULs, which then drop out."""
    fields = [moves]
    for lead, colors, seen in ((_INK, ink, np.flatnonzero(glyphs != b" ")), (_PAPER, paper, np.arange(len(paper)))):
        new = np.zeros(len(colors), bool)
        new[seen] = np.diff(colors[seen], prepend=-1) != 0
        parts = lead[colors >> 16], _GREEN[colors >> 8 & 255], _BLUE[colors & 255]
        fields += [np.where(new, part, b"") for part in parts]
    table = np.hstack([field.view(np.uint8).reshape(len(glyphs), -1) for field in (*fields, glyphs)])
    return table.tobytes().translate(None, b"\0").decode() + _RESET
