"""TOML tables into checked structs, with errors that name the key, the value and what is allowed."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_origin

import msgspec

from ledfx.errors import InputError, shorten, unknown

Table = dict[str, Any]
S = TypeVar("S", bound=msgspec.Struct)

_TYPE_WORDS = {
    "int": "a whole number",
    "float": "a number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "a table",
}
_SLIPS = {
    "=\\s*[\u201c\u201e\u2018]": 'use straight quotes, as in "text"',
    "\xa0": "type its no-break spaces again, as plain ones",
    r"=\s*(True|TRUE|False|FALSE|0X)": "write true, false and 0x in lower case",
    r"^[\w-]+\s*=\s*(?!true|false|0x)(#|[\d.]*[A-Za-z])": "text goes in quotes",
}


def doc(description: str) -> msgspec.Meta:
    """Describe a struct's field for the API's reference: `name: Annotated[str, doc("...")]`."""
    return msgspec.Meta(description=description)


def bad_value(key: str, value: object, reason: str) -> InputError:
    """The error that reads `key = value: reason`."""
    return InputError(reason).at(f"{key} = {shorten(value)}", key)


def parse_toml(text: str) -> Table:
    # tomllib takes time and memory by the square of a dotted key's length.
    if text.count(".") > 1000 and re.search(r"(?m)^(?:[^.\n=#,]++\.){200}", text):
        raise InputError("a key has more than the limit of 200 dotted parts")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}{_faulty_line(text, str(error))}") from None


def _faulty_line(text: str, error: str) -> str:
    if not (place := re.search(r"\(at line (\d+),", error)):
        return ""
    line = text.split("\n")[int(place[1]) - 1].strip(" \t\r")
    advice = next((f"; {advice}" for slip, advice in _SLIPS.items() if re.search(slip, line)), "")
    return f": {shorten(line)}{advice}"


def fold_keys(table: object) -> Table:
    """The table with lower-case keys, `-` read as `_`."""
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table of keys, not {shorten(table)}")
    folded: Table = {}
    for key, value in table.items():
        name = str(key).strip().lower().replace("-", "_")
        if name in folded:
            raise InputError(f"the key {name!r} is given twice", path=[name])
        folded[name] = value
    return folded


def number_in_quotes(value: object) -> object:
    """A number in quotes, as `0x50`, `50h` or `80`."""
    if isinstance(value, str):
        text = value.strip().lower()
        with suppress(ValueError):
            return int(text[:-1], 16) if text.endswith("h") else int(text, 0)
    return value


def check_format(table: Table, newest: int) -> None:
    """Refuse a file from a later ledfx, before its keys are mistaken for typing errors."""
    version = fold_keys(table).get("format", 1)
    if str(version) not in map(str, range(1, newest + 1)):
        raise InputError(f"format = {shorten(version)}: this ledfx reads format {newest}; a newer one may read it")


def convert(table: object, kind: type[S]) -> S:
    """One table as a `kind`. Keys and choices may be in any letter case, and numbers quoted but only finite."""
    choices = _choices(kind)
    values = fold_keys(table)
    for key, value in values.items():
        if key not in choices:
            raise unknown("key", key, choices, code="unknown_field").at(None, key)
        if isinstance(value, str):
            values[key] = next((c for c in choices[key] if str(c).casefold() == value.strip().casefold()), value)
    try:
        struct = msgspec.convert(values, kind, strict=False)
    except UnicodeError:
        raise InputError("it holds text that is not valid Unicode") from None
    except msgspec.ValidationError as error:
        raise _explain(str(error), values, choices) from None
    for key, value in zip(choices, msgspec.structs.astuple(struct), strict=True):
        if key in values and not _finite(value):
            raise bad_value(key, values[key], "expected a finite number")
    return struct


@cache
def _choices(kind: type[msgspec.Struct]) -> dict[str, tuple[object, ...]]:
    """Every key of a struct, with its fixed choices if it has any."""
    return {field.encode_name: tuple(dict.fromkeys(_literals(field.type))) for field in msgspec.structs.fields(kind)}


def _literals(annotation: object) -> Iterator[object]:
    if get_origin(annotation) is Literal:
        yield from get_args(annotation)
    else:
        for part in get_args(annotation):
            yield from _literals(part)


def _finite(value: object) -> bool:
    if isinstance(value, tuple) or (isinstance(value, list) and not any(isinstance(v, dict) for v in value[:1])):
        return all(map(_finite, value))
    return not isinstance(value, float) or math.isfinite(value)


def _explain(message: str, values: Table, choices: dict[str, tuple[object, ...]]) -> InputError:
    """Turn msgspec's error into ours. It gives the place and the problem only as text."""
    if missing := re.fullmatch(r"Object missing required field `(\w+)`", message):
        return InputError(f"the key {missing[1]!r} is missing", code="missing_field", path=[missing[1]])
    located = re.fullmatch(r"(.*) - at `\$\.(\w+)((?:\.\w+|\[\d+])*).*`", message, re.DOTALL)
    if not located:
        return InputError(message)
    problem, key, inner = located.groups()
    if isinstance(values[key], dict) and problem.startswith("Expected `array"):
        return InputError(f"write [[{key}]], in double brackets, as there can be several", path=[key])
    if not _finite(values[key]):
        problem = "expected a finite number"
    elif choices[key] and problem.startswith(("Invalid enum", "Expected `int", "Expected `str")):
        problem = f"expected one of {', '.join(map(str, choices[key]))}"
    else:
        problem = re.sub(r", got .*| \| null|\.0$", "", problem)
        problem = re.sub(r"`(.*?)`", lambda m: " or ".join(_TYPE_WORDS.get(t, t) for t in m[1].split(" | ")), problem)
    inner_path = [int(step) if step.isdigit() else step for step in re.findall(r"\w+", inner)]
    return InputError(problem[0].lower() + problem[1:], path=inner_path).at(f"{key} = {shorten(values[key])}", key)
