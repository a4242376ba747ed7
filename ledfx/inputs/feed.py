"""Numbers and words, as lines of text from a pipe, a FIFO or a file."""

import os
import re
import select
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from ledfx.errors import InputError, at, log, shorten
from ledfx.model.source import LiveInputs, fed_number
from ledfx.parsing.files import decode_text

_POLL_S = 0.1
_CLOSE_POLL_S = 1.0
_TAIL_BYTES = 16_384
_LINE = re.compile(r"(?:([^\W\d][\w./-]*)[\s=:;,]+)?([-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?%?")
_WORDS = re.compile(r"(?:([^\W\d][\w./-]*) ?(?:=|:(?= |$)) ?)?(.*)")


class Feed:
    """Reads the values of `--feed`. `name` is a path, or - for standard input. A file's present lines count at once."""

    def __init__(self, name: str, live: LiveInputs, wake: Callable[[], None] = lambda: None) -> None:
        self._live, self._wake, self._warned = live, wake, False
        self._closed = threading.Event()
        self._path = None if name == "-" else Path(name)
        self._label = name if self._path else "standard input"
        self._is_file = bool(self._path and not self._path.is_fifo() and not self._path.is_char_device())
        with at(self._label):
            try:
                if self._is_file:
                    self._take_file(self._tail())
                elif self._path and not os.access(self._path, os.R_OK):
                    raise InputError("cannot read it: Permission denied")
                elif not self._path and sys.stdin is None:
                    raise InputError("it is closed")
            except OSError as error:
                advice = "; create it first, with touch or mkfifo" if isinstance(error, FileNotFoundError) else ""
                raise InputError(f"cannot read it: {error.strerror}{advice}") from None

    def follow(self) -> None:
        """Take values as they come, from now on."""
        threading.Thread(target=self._poll if self._is_file else self._listen, name="ledfx-feed", daemon=True).start()

    def close(self) -> None:
        """Take no more values. The thread ends within a second."""
        self._closed.set()

    def drain(self) -> None:
        """Wait for the end of a pipe, and keep its last values."""
        if self._is_file:
            return
        with self._path.open("rb") if self._path else nullcontext(sys.stdin) as pipe:
            for lines in _lines(pipe.fileno(), self._closed):
                self._take(lines)

    def _listen(self) -> None:
        try:
            if self._path and self._path.is_fifo():
                self._follow_fifo(self._path)
            else:
                self.drain()
        except OSError as error:
            log.warning("%s cannot be read: %s", self._label, error.strerror)

    def _follow_fifo(self, path: Path) -> None:
        """Each writer that leaves is an end of file. The next reader is open by then, or the next writer could fail."""
        following = _open_at_once(path)
        while True:
            with following as pipe:
                following = _open_at_once(path)
                for lines in _lines(pipe.fileno(), self._closed):
                    self._take(lines)
            if self._closed.is_set() or not path.is_fifo():
                return following.close()

    def _poll(self) -> None:
        """Poll the file for changes. It compares content, as files in /sys and /proc keep their time and size."""
        seen = None
        while not self._closed.is_set():
            with suppress(OSError):
                lines = self._tail()
                if lines != seen:
                    seen = lines
                    self._take(lines)
            self._closed.wait(_POLL_S)

    def _tail(self) -> list[str]:
        assert self._path is not None
        with self._path.open("rb") as file:
            skipped = file.seek(max(0, os.fstat(file.fileno()).st_size - _TAIL_BYTES) & ~1)
            return decode_text(file.read(2 * _TAIL_BYTES)).splitlines()[bool(skipped) :]

    def _take_file(self, lines: list[str]) -> None:
        """Take the values that the file holds now. It is refused if it has lines and none of them can be read."""
        problem = None
        for line in filter(_content, lines):
            try:
                _parse(line)
            except InputError as error:
                problem = error
            else:
                return self._take(lines)
        if problem:
            raise problem
        return None

    def _take(self, lines: Iterable[str]) -> None:
        """Only the newest number and words of each name are passed on, so that a meter never shows a log's past."""
        newest: dict[tuple[str, bool], str] = {}
        for line in filter(_content, lines):
            with self._tolerated():
                name, value = _parse(line)
                key = name, fed_number(value) is not None
                newest.pop(key, None)
                newest[key] = value
        for (name, _), value in newest.items():
            with self._tolerated():
                self._live.feed(value, name)
        self._wake()

    @contextmanager
    def _tolerated(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not self._warned:
                log.warning("%s: %s; such lines are skipped", self._label, error)
            self._warned = True


def _open_at_once(fifo: Path) -> BinaryIO:
    """Without waiting for a writer."""
    descriptor = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return os.fdopen(descriptor, "rb")


def _lines(fd: int, closed: threading.Event) -> Iterator[list[str]]:
    """Whole lines, as they come. A carriage return ends one too, as progress output uses it."""
    rest = b""
    while True:
        readable = select.select([fd], [], [], _CLOSE_POLL_S)[0]
        if closed.is_set():
            return
        if not readable:
            continue
        data = os.read(fd, _TAIL_BYTES)
        if not data:
            break
        *lines, rest = re.split(rb"[\r\n]", rest[:_TAIL_BYTES] + data)
        yield [line.decode(errors="replace") for line in lines]
    yield [rest.decode(errors="replace")]


def _content(line: str) -> str:
    return " ".join(line.partition("#")[0].strip("\ufeff\x1a").split())


def _parse(line: str) -> tuple[str, str]:
    """A name, and its value as text."""
    if match := _LINE.fullmatch(_content(line)[:200]):
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", match[2]):
            raise InputError(
                f"{shorten(line)}: the comma may mark thousands or decimals; leave it out, or write a point"
            )
        return (match[1] or "value").casefold(), match[2].replace(",", ".")
    match = _WORDS.fullmatch(" ".join(line.strip("\ufeff\x1a").split()))
    if not match or re.search(r"[\0-\x1f\ufffd]", match[0]):
        raise InputError(f"{shorten(line)}: expected a number or words in UTF-8, such as 42, cpu=42 or door=open")
    words = match[2]
    return (match[1] or "value").casefold(), words[1:-1] if re.fullmatch('".*"', words) else words
