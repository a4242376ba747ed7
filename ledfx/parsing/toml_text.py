"""Values as TOML text, written as a person would write them. All TOML that ledfx writes takes its values from here."""

import re
from collections.abc import Mapping

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_SHORT_ESCAPES = {'"': r"\"", "\\": r"\\", "\n": r"\n", "\t": r"\t"}


class Hex(int):
    """A number from 0 up that is written as 0x3F."""

    digits = 2


class HexWord(Hex):
    """Written as 0x003F."""

    digits = 4


def toml_pairs(table: Mapping[str, object]) -> list[str]:
    """`key = value` for each key."""
    return [f"{toml_key(key)} = {toml_value(value)}" for key, value in table.items()]


def toml_key(key: str) -> str:
    return key if _BARE_KEY.fullmatch(key) else _quoted(key)


def toml_value(value: object) -> str:
    """On one line, and with no character that a terminal or an editor would act on or hide."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Hex):
        return f"0x{value:0{value.digits}X}"
    if isinstance(value, int):
        return f"{value:_}" if abs(value) >= 100_000 else str(value)
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(float(value))
    if isinstance(value, Mapping):
        return f"{{ {', '.join(toml_pairs(value))} }}" if value else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return _quoted(str(value))


def _quoted(text: str) -> str:
    return f'"{"".join(map(_escaped, text))}"'


def _escaped(char: str) -> str:
    if char in _SHORT_ESCAPES:
        return _SHORT_ESCAPES[char]
    if char.isprintable():
        return char
    code = 0xFFFD if "\ud800" <= char <= "\udfff" else ord(char)  # TOML has no way to say half a surrogate pair
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"
