"""Fed values into a text. Names are only ever looked up among those values, so a format can reach nothing else."""

import re
from collections.abc import Mapping
from functools import lru_cache
from string import Formatter
from typing import NamedTuple

from ledfx.errors import InputError, shorten
from ledfx.model.source import fed_number

MAX_FILLED_LENGTH = 2000

_NO_VALUE = "-"
_STYLE = re.compile(
    r"(?P<align>.?[<>^])?(?P<sign>[-+ ])?(?P<zeros>0)?(?P<width>[1-9][0-9]?)?"
    r"(?P<grouping>[,_])?(?P<precision>\.[0-9]{1,2})?(?P<kind>[defg%s])?"
)


class FormatField(NamedTuple):
    name: str
    style: re.Match[str]


@lru_cache(maxsize=64)
def parse_format(format: str) -> list[str | FormatField]:
    try:
        pieces = list(Formatter().parse(format))
    except ValueError:
        raise InputError(f"{shorten(format)}: a brace has no partner; write {{{{ or }}}} to show one") from None
    parts: list[str | FormatField] = []
    for words, name, style, conversion in pieces:
        parts.append(words)
        if name is None:
            continue
        if conversion or re.search(r"[\[\]{}]|\._", name):
            raise InputError(f"{shorten(format)}: braces hold just the name of a fed value, as in {{temp:.1f}}")
        if not (match := _STYLE.fullmatch(style or "")):
            raise InputError(f"{shorten(style)}: expected a style such as .1f, 03d, .0% or >5, with numbers up to 99")
        parts.append(FormatField(name.strip().casefold() or "value", match))
    return parts


def filled_in(format: str, values: Mapping[str, str]) -> str:
    text = ""
    for part in parse_format(format):
        text += part if isinstance(part, str) else _styled(values.get(part.name), part.style.groupdict(""))
        if len(text) > MAX_FILLED_LENGTH:
            break
    return text[:MAX_FILLED_LENGTH]


def _styled(value: str | None, style: dict[str, str]) -> str:
    """A style for numbers leaves words as they are, so that a sensor may say `off`."""
    for_numbers = style["kind"] != "s" and any(style[key] for key in ("sign", "zeros", "grouping", "precision", "kind"))
    if value is None or not for_numbers or (number := fed_number(value)) is None:
        most = style["precision"] if style["kind"] in ("", "s") and value is not None else ""
        return f"{_NO_VALUE if value is None else value:{style['align'] or '>'}{style['width']}{most}}"
    digits = style["precision"] + (style["kind"] or "f") if style["kind"] or style["precision"] else ".15g"
    if style["kind"] == "d":
        digits = ".0f"
    layout = "{align}{sign}z{zeros}{width}{grouping}".format_map(style)  # z makes -0 a plain 0
    return f"{number:{layout}{digits}}"
