"""Reading an answer: a typed line, or the press of a key that types nothing."""

import os
import re
import select
import termios
import time
import tty
from collections import deque
from contextlib import suppress
from typing import Self

import click

from ledfx.errors import printable
from ledfx.inputs.keys.terminal import ESCAPE_S, decode, split_unfinished
from ledfx.tools.mapper.answers import color_named

_STDIN = 0
_KEYSTROKE = re.compile(rb"\x1b(?:\[\[?[0-?]*.|O.)?|\r\n|[\xc0-\xf4][\x80-\xbf]*|.", re.DOTALL)
_MAX_LINE = 200
_TYPING_S = 0.05
"""A press on the device that the terminal gets too, within this time, is typing."""
_CHORD_S = 0.7
_MODIFIERS = ("LShift", "RShift", "LCtrl", "RCtrl", "LAlt", "RAlt")


class Prompt:
    """Asks the mapper's questions, inside a `with` block. Standard input is a terminal, or a file of answers."""

    def __init__(self) -> None:
        self._typed, self._typed_at = b"", 0.0
        self._presses: deque[tuple[float, str]] = deque()

    def __enter__(self) -> Self:
        self._wake = os.eventfd(0)
        self._before = termios.tcgetattr(_STDIN) if os.isatty(_STDIN) else None
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._wake)
        if self._before:
            with suppress(termios.error):
                termios.tcsetattr(_STDIN, termios.TCSAFLUSH, self._before)

    def press(self, label: str) -> None:
        """A key of the board went down. Call it from any thread."""
        self._presses.append((time.monotonic(), label))
        os.eventfd_write(self._wake, 1)

    def ask(self, question: str, *, by_key: bool = False) -> str:
        """The answer, or EOFError. With `by_key`, a press ends a line that is empty or holds only a colour."""
        if self._before:
            tty.setcbreak(_STDIN, termios.TCSANOW)  # every time, as a shell resets it after Ctrl-Z
        self._presses.clear()
        click.echo(f"{printable(question)} ", nl=False)
        try:
            return self._line(by_key)
        finally:
            with suppress(OSError):
                click.echo()

    def _line(self, by_key: bool) -> str:
        line = ""
        while True:
            text, pressed = self._next()
            if pressed and by_key and (not line or color_named(line)):
                click.echo(f" {pressed}" if line else pressed, nl=False)
                return f"{pressed} {line}"
            if text in ("\n", "\r", "\r\n") or (text is None and line):
                return "Space" if by_key and self._before and line.isspace() else line.strip()
            if text is None or (text == "\4" and not line):
                raise EOFError
            if text in ("\b", "\x7f", "\x15"):
                kept = "" if text == "\x15" else line[:-1]
                click.echo("\b \b" * (len(line) - len(kept)), nl=False)
                line = kept
                continue
            shown = text.replace("\t", " ")
            if shown.isprintable() and len(line) < _MAX_LINE:
                click.echo(shown, nl=False)
                line += shown

    def _next(self) -> tuple[str | None, str | None]:
        """One keystroke: its text, which is None at the end of the input, and its label if it is no character."""
        while not self._typed:
            if self._presses:
                at, label = self._presses.popleft()
                typing = self._ready([_STDIN], _CHORD_S if label in _MODIFIERS else _TYPING_S)
                if not typing and self._typed_at < at - _TYPING_S:
                    return "", label
            elif _STDIN not in self._ready([_STDIN, self._wake], None):
                os.eventfd_read(self._wake)
            elif not self._read():
                return None, None
        while split_unfinished(self._typed)[1] and self._ready([_STDIN], ESCAPE_S) and self._read():
            pass
        stroke = next(_KEYSTROKE.finditer(self._typed))[0]
        self._typed = self._typed[len(stroke) :]
        labels = decode(stroke) if self._before and stroke[0] in b"\x1b\t" else []
        return stroke.decode(errors="ignore"), next(iter(labels), None)

    def _ready(self, descriptors: list[int], timeout_s: float | None) -> list[int]:
        return select.select(descriptors, [], [], timeout_s)[0]

    def _read(self) -> bool:
        try:
            data = os.read(_STDIN, 4096)
        except OSError:  # the terminal was closed
            return False
        self._typed, self._typed_at = self._typed + data, time.monotonic()
        return bool(data)
