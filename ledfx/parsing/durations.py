"""Lengths of time as people write them."""

import re
from fractions import Fraction

from ledfx.errors import InputError, shorten

_UNITS: dict[str, Fraction | int] = {
    "ms|msecs?|milliseconds?": Fraction(1, 1000),
    "s|secs?|seconds?": 1,
    "m|mins?|minutes?": 60,
    "h|hrs?|hours?": 3600,
    "d|days?": 86400,
}
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,2})?"
_PART = rf"({_NUMBER})\s*({'|'.join(_UNITS)})(?![a-z])\s*"
_ON_A_CLOCK = r"(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d(?:\.\d+)?)"


def exact_seconds(value: object) -> Fraction:
    """A number of seconds, or text such as `500ms`, `10s`, `1h30m` or `1:30`. Sums of these never drift."""
    if isinstance(value, Fraction) and value >= 0:
        return value
    text = str(value).strip().lower()
    if len(text) <= 80:
        if re.fullmatch(_NUMBER, text):
            return Fraction(text)
        if clock := re.fullmatch(_ON_A_CLOCK, text):
            return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + Fraction(clock[3])
        if re.fullmatch(f"(?:{_PART})+", text):
            return sum((Fraction(number) * _unit(word) for number, word in re.findall(_PART, text)), Fraction())
    raise InputError(f"{shorten(value)} is not a length of time; write seconds, or 500ms, 10s, 2m, 1h30m or 7d")


def seconds(value: object) -> float:
    return float(exact_seconds(value))


def _unit(word: str) -> Fraction | int:
    return next(length for words, length in _UNITS.items() if re.fullmatch(words, word))
