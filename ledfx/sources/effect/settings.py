"""An effect's settings, read from its signature: their types, limits and help."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from ledfx.errors import InputError, choose, shorten
from ledfx.model.color.color import Color
from ledfx.model.color.palette import Palette
from ledfx.parsing.durations import seconds

MAX_TEXT_LENGTH = 2000


class Range(NamedTuple):
    """The lowest and highest value of a numeric setting: `Annotated[float, Range(0, 1), "What it does"]`."""

    low: float
    high: float


class Check(NamedTuple):
    """In a setting's annotation: a function that raises InputError for a value that its type alone would let pass."""

    function: Callable[[Any], object]


def _to_bool(value: object) -> bool:
    word = choose("value", value, ["true", "yes", "on", "1", "false", "no", "off", "0"])
    return word in ("true", "yes", "on", "1")


def _to_float(value: Any) -> float:
    number = float(value)
    if isinstance(value, bool) or not math.isfinite(number):
        raise ValueError(value)
    return number


def _to_int(value: object) -> int:
    number = _to_float(value)
    if not number.is_integer():
        raise ValueError(value)
    return int(number)


def _to_text(value: object) -> str:
    if not isinstance(value, str | int | float) or len(str(value)) > MAX_TEXT_LENGTH:
        raise ValueError(value)
    return str(value)


def _to_duration(value: object) -> timedelta:
    return value if isinstance(value, timedelta) else timedelta(seconds=seconds(value))


class _Kind(NamedTuple):
    name: str
    expected: str
    parse: Callable[[Any], Any]


_KINDS: dict[type, _Kind] = {
    bool: _Kind("bool", "true or false", _to_bool),
    int: _Kind("int", "a whole number", _to_int),
    float: _Kind("float", "a number", _to_float),
    str: _Kind("text", f"text of up to {MAX_TEXT_LENGTH} characters", _to_text),
    timedelta: _Kind("duration", "a length of time, such as 90s or 5m", _to_duration),
    Color: _Kind("color", "a colour", Color),
    Palette: _Kind("palette", "a palette's name or a list of colours", Palette),
    Path: _Kind("path", "the path of a file", lambda value: Path(value).expanduser()),
}


@dataclass(frozen=True)
class Setting:
    name: str
    type: type
    default: Any
    help: str = ""
    range: Range | None = None
    choices: tuple[Any, ...] = ()
    check: Check | None = None

    @classmethod
    def from_parameter(cls, name: str, annotation: Any, default: Any) -> "Setting":
        notes: list[Any] = []
        while get_origin(annotation) in (Annotated, Union, UnionType):
            first, *rest = (part for part in get_args(annotation) if part is not NoneType)
            notes += rest if get_origin(annotation) is Annotated else []
            annotation = first
        choices = get_args(annotation) if get_origin(annotation) is Literal else ()
        kind = type(choices[0]) if choices else annotation
        if kind not in _KINDS:
            allowed = ", ".join(known.__name__ for known in _KINDS)
            raise InputError(f"the setting {name!r} needs one of these types: {allowed} or a Literal")
        return cls(
            name,
            kind,
            None if default is None else _KINDS[kind].parse(default),
            help=next((note for note in reversed(notes) if isinstance(note, str)), ""),
            range=next((note for note in reversed(notes) if isinstance(note, Range)), None),
            choices=choices,
            check=next((note for note in notes if isinstance(note, Check)), None),
        )

    @property
    def allowed(self) -> str:
        if self.choices:
            return f"one of {', '.join(map(str, self.choices))}"
        return _KINDS[self.type].expected + (f" from {self.range.low:g} to {self.range.high:g}" if self.range else "")

    def is_unset(self, value: object) -> bool:
        """Whether this leaves an optional setting out. Neither a command line nor TOML can write None."""
        return self.default is None and (value is None or (isinstance(value, str) and not value))

    def parse(self, value: object) -> Any:
        """The value as the effect gets it, from a command line's text or from a file's or a script's own types."""
        if self.is_unset(value):
            return None
        refusal = InputError(f"expected {self.allowed}").at(f"{self.name} = {shorten(value)}")
        try:
            named = choose("value", value, map(str, self.choices)) if self.choices else value
            parsed = _KINDS[self.type].parse(named)
            if self.check:
                self.check.function(parsed)
        except InputError as error:
            raise error.at(self.name) from None
        except (TypeError, ValueError, OverflowError):
            raise refusal from None
        if self.range and not self.range.low <= parsed <= self.range.high:
            raise refusal
        return parsed

    def describe(self) -> dict[str, Any]:
        """As plain JSON values."""
        plain = self.default if isinstance(self.default, int | float | None) else str(self.default)
        entry: dict[str, Any] = {"type": _KINDS[self.type].name, "default": plain, "description": self.help}
        if self.range:
            entry |= {"min": self.range.low, "max": self.range.high}
        if self.choices:
            entry |= {"type": "choice", "choices": list(self.choices)}
        return entry
