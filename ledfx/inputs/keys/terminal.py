"""Keys typed in a terminal."""

import os
import re
import signal
import termios
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from types import FrameType
from typing import Any, Self

from ledfx.inputs.keys.listener import KeyListener
from ledfx.model.keynames import key_label

ESCAPE_S = 0.03
"""How long to wait for the rest of a sequence before taking its first byte for the Esc key."""

_FOREGROUND_CHECK_S = 0.25
_INPUT_FLAGS, _LOCAL_FLAGS, _CONTROL_CHARACTERS = 0, 3, 6

_KEY = re.compile(r"\x1b\[\[[A-E]|\x1b\[[0-?]*[ -/]*[@-~]|\x1bO[0-9]*[@-~]|\r\n|\x1b?[^\x1b]|\x1b")
_UNFINISHED = re.compile(rb"(?:\x1b(?:\[\[|\[[0-?]{0,32}|O)?|[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf])\Z")
_CHARACTERS = {chr(code): chr(code + 64) for code in range(1, 27)}  # Ctrl and a letter
_CHARACTERS |= {"\r": "Enter", "\n": "Enter", "\r\n": "Enter", "\t": "Tab", "\b": "Backspace", "\x7f": "Backspace"}
_CHARACTERS |= {"\x1b": "Esc", "\0": "Space", "*": "8", "+": "Equal"}
_BY_LETTER = {"A": "Up", "B": "Down", "C": "Right", "D": "Left", "E": "Numpad5", "F": "End", "H": "Home", "Z": "Tab"}
_BY_LETTER |= {"M": "NumpadEnter", "P": "F1", "Q": "F2", "R": "F3", "S": "F4"}
_BY_NUMBER = {"1": "Home", "2": "Insert", "3": "Delete", "4": "End", "5": "PageUp", "6": "PageDown", "7": "Home"}
_BY_NUMBER |= {"8": "End", "29": "Menu"}
_BY_NUMBER |= {str(code): f"F{key}" for key, code in enumerate((11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24), 1)}


def decode(data: bytes) -> list[str]:
    """The labels of the keys that sent these bytes, on a US keyboard. Modifiers and unknown sequences are left out."""
    labels = map(_label, _KEY.findall(data.decode(errors="ignore")))
    return [label for label in labels if label]


def split_unfinished(data: bytes) -> tuple[bytes, bytes]:
    """The whole keys, and an end that may be the start of a longer one."""
    match = _UNFINISHED.search(data)
    return (data[: match.start()], match[0]) if match else (data, b"")


def _label(typed: str) -> str | None:
    if typed in _CHARACTERS:
        return _CHARACTERS[typed]
    if len(typed) == 1:
        return key_label(typed) or None if typed.isprintable() else None
    if len(typed) == 2:  # with Alt
        return _label(typed[1])
    if len(typed) == 4 and typed[2] == "[":  # the Linux console's F1 to F5
        return f"F{ord(typed[3]) - 64}"
    if typed[-1] == "~":
        return _BY_NUMBER.get(typed[2:-1].partition(";")[0])
    return _BY_LETTER.get(typed[-1])


class TerminalKeys(KeyListener):
    """Calls `on_press`, on a thread of its own, with each key's label. Ctrl-C and Ctrl-Z keep their meaning."""

    def __init__(self, descriptor: int, on_press: Callable[[str], None]) -> None:
        self._descriptor, self._on_press = descriptor, on_press
        self._before: list[Any] | None = None
        self._rest, self._gone = b"", False
        self._changing_mode = threading.RLock()
        self._undo = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as undo:
            undo.callback(self._give_back)
            self._take_over()
            if threading.current_thread() is threading.main_thread():
                self._next_handler = signal.signal(signal.SIGTSTP, self._suspend)
                undo.callback(signal.signal, signal.SIGTSTP, self._next_handler)
            super().__enter__()
            self._undo = undo.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._undo:
            super().__exit__()

    def _listen(self) -> None:
        watched = [self._descriptor] if not self._gone and self._take_over() else []
        data = b""
        if self._readable(watched, ESCAPE_S if self._rest else _FOREGROUND_CHECK_S):
            data = self._read()
        whole, self._rest = split_unfinished(self._rest + data) if data else (self._rest, b"")
        for label in decode(whole):
            self._on_press(label)

    def _read(self) -> bytes:
        with self._changing_mode:
            try:
                return os.read(self._descriptor, 4096) if self._take_over() else b""
            except OSError:
                self._gone = True
                return b""

    def _take_over(self) -> bool:
        """Ask for keys as they are typed, with no echo. False while the terminal is not ours."""
        with self._changing_mode, suppress(termios.error):
            if not self._in_foreground():
                return False
            mode = termios.tcgetattr(self._descriptor)
            if self._before is None or mode[_LOCAL_FLAGS] & termios.ICANON:
                self._before = self._before or termios.tcgetattr(self._descriptor)
                mode[_LOCAL_FLAGS] &= ~(termios.ICANON | termios.ECHO)
                mode[_INPUT_FLAGS] &= ~termios.IXON  # Ctrl-S would freeze the picture
                # A read never blocks, and Ctrl-\ cannot end the program with the terminal in this state.
                for character in (termios.VMIN, termios.VTIME, termios.VQUIT):
                    mode[_CONTROL_CHARACTERS][character] = 0
                termios.tcsetattr(self._descriptor, termios.TCSANOW, mode)
            return True
        return False

    def _give_back(self) -> None:
        with self._changing_mode, suppress(termios.error):
            if self._before and self._in_foreground():
                termios.tcflush(self._descriptor, termios.TCIFLUSH)  # or the shell would get the last keys
                termios.tcsetattr(self._descriptor, termios.TCSANOW, self._before)

    def _suspend(self, number: int, frame: FrameType | None) -> None:
        """Ctrl-Z. The preview may have a handler of its own, which then does the stopping."""
        with self._changing_mode:
            self._give_back()
            if callable(self._next_handler):
                self._next_handler(number, frame)
            else:
                signal.signal(number, self._next_handler)
                signal.raise_signal(number)
            signal.signal(number, self._suspend)
            self._take_over()

    def _in_foreground(self) -> bool:
        """A background job would be stopped for reading the terminal or touching its settings."""
        try:
            return os.tcgetpgrp(self._descriptor) == os.getpgrp()
        except OSError:  # not the controlling terminal, so no job control applies
            return True
