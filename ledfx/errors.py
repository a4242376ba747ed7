"""The exceptions, and helpers that word their messages."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Self

log = logging.getLogger("ledfx")


class Error(Exception):
    """The base of every error that ledfx raises. Its text says where the fault is, what it is and what to do.

    Code that reacts to an error reads its attributes, and never its text.
    """

    code = "error"
    """The kind of fault. docs/reference/api.md lists the codes."""

    def __init__(self, *args: object, code: str | None = None, path: Iterable[str | int] = ()) -> None:
        super().__init__(*args)
        self.code = code or self.code
        self.path = tuple(path)
        """The keys and list indexes that lead to the faulty value, such as `("item", 1, "zone")`."""
        self.reason = str(self)
        """The text without the places that `at` puts in front of it."""

    def at(self, place: object, *keys: str | int) -> Self:
        """A copy with `place`, unless that is None, in front of its text, and `keys` in front of its path."""
        copy = type(self).__new__(type(self), str(self) if place is None else f"{place}: {self}")
        copy.__dict__.update(self.__dict__, path=(*keys, *self.path))
        return copy


class InputError(Error, ValueError):
    """A file, name or value is wrong."""

    code = "invalid"


class Forbidden(InputError):
    """Only the service's owner may do this."""

    code = "forbidden"


class NotFound(InputError):
    """There is nothing of that name."""

    code = "not_found"


class Conflict(InputError):
    """Going on would overwrite something that the client has not seen."""

    code = "changed"


class TooLarge(InputError):
    """Past a documented limit."""

    code = "too_large"


class DiskError(InputError):
    """The disk is full, read-only or failing."""

    code = "disk"


class HardwareError(Error):
    """A bus or a chip cannot be used."""

    code = "hardware"


class NoSuchDeviceError(InputError, HardwareError):
    """Only devices of other names are there. The name may be mistyped, or the device may come later."""


class UnusableError(HardwareError):
    """The hardware is there, but is taken or wrongly set up, so it is no use to wait for it."""


@contextmanager
def at(place: object, *keys: str | int) -> Iterator[None]:
    """Locate any InputError raised inside, as `Error.at` does. Nested places read `desk.toml: pixel 12: ...`."""
    try:
        yield
    except InputError as error:
        raise error.at(place, *keys) from None


def at_key(key: str) -> AbstractContextManager[None]:
    """`at`, for a key that the message and the path both name."""
    return at(key, key)


def unknown(kind: str, name: object, known: Iterable[str], code: str = "unknown_name") -> InputError:
    """The error for a name that is not among `known`, with the nearest ones and, if they are few, all of them."""
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in known}
    message = f"unknown {kind} {shorten(name)}"
    if close := get_close_matches(str(name).casefold()[:80], by_folded, n=1):
        message += f"; did you mean {by_folded[close[0]]!r}?"
    if 0 < len(by_folded) <= 30:
        message += f" (known: {', '.join(by_folded.values())})"
    return InputError(message, code=code)


def choose(kind: str, name: object, known: Iterable[str]) -> str:
    """The one of `known` that `name` is, in any letter case."""
    known = list(known)
    for choice in known:
        if choice.casefold() == str(name).strip().casefold():
            return choice
    raise unknown(kind, name, known)


def check_limit(count: int, most: int, things: str) -> None:
    """Refuse input that has more of some things than a documented limit allows."""
    if count > most:
        raise InputError(f"more than the limit of {most} {things}")


def missing_extra(extra: str, purpose: str) -> InputError:
    """The error for an optional dependency that is not installed."""
    import sys
    from pathlib import Path

    # Given the name, pip takes the extra's needs from the ledfx that is installed. A checkout may not be installed.
    root = Path(__file__).parents[1]
    where, package = (f"in {root}, ", ".") if (root / "pyproject.toml").exists() else ("", "ledfx-i2c")
    command = f"{sys.executable} -m pip install '{package}[{extra}]'"
    return InputError(f"{purpose} needs the {extra} extra; {where}run: {command}", code="missing_extra")


def shorten(value: object) -> str:
    """A user's value, quoted, and short enough for a message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to spell out an integer of thousands of digits
        return "a huge number"
    return text if len(text) <= 60 else f"{text[:57]}..."


def abridged(items: Sequence[object], most: int = 8) -> str:
    """A list that is short enough for a message: `a, b, c and 5 more`."""
    text = ", ".join(map(str, items[:most]))
    return f"{text} and {len(items) - most} more" if len(items) > most else text


def plural(count: int, noun: str, several: str | None = None) -> str:
    """`1 chip` or `2 chips`. Give `several` for a noun that does not just take an s."""
    if count == 1:
        return f"1 {noun}"
    return f"{count} {several or noun + 's'}"


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot steer a terminal."""
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)
