"""JSON as the JavaScript tools that make maps accept it: bare keys, comments, spare commas, no outer brackets.

hjson takes `.5` for the start of a text, and json5 reads 100 kB a second, so the text is tidied for `json` instead.
"""

import json
import re

from ledfx.errors import InputError

_TOKEN = re.compile(
    r"""(?P<text>"(?:[^"\\\n]|\\.)*+"?)
      | '(?P<single>(?:[^'\\\n]|\\.)*+)'?
      | (?P<comment>//[^\n]*+|/\*(?s:.*?)(?:\*/|\Z))
      | (?P<word>[A-Za-z_]\w*+)(?P<colon>[ \t]*+:)?
      | (?P<sign>[-+]?)(?=\.?\d)(?P<whole>\d*+)\.?(?P<fraction>(?<=\.)\d++)?(?P<exponent>[eE][-+]?\d++)?""",
    re.VERBOSE | re.ASCII,
)
_SPARE_COMMA = re.compile(r"""("(?:[^"\\\n]|\\.)*+"?)|,(?=\s*+(?:[\]}]|\Z))""")


def parse_loose_json(text: str) -> object:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError:
            tidy = _SPARE_COMMA.sub(r"\1", _TOKEN.sub(_strict, text).rstrip().removesuffix(";"))
            values = json.loads(f"[{tidy}]", strict=False)
            return values[0] if len(values) == 1 else values
    except json.JSONDecodeError as error:
        problem = "it ends too soon" if error.pos > len(tidy) else error.msg.removesuffix(" at").lower()
        raise InputError(f"line {error.lineno}: not valid JSON: {problem}") from None
    except (RecursionError, ValueError):
        raise InputError("not a map: its JSON is nested too deeply, or holds an endless number") from None


def _strict(token: re.Match[str]) -> str:
    if token["single"] is not None:
        escapes = {'"': '\\"', "\\'": "'"}
        return '"' + re.sub(r'\\.|"', lambda found: escapes.get(found[0], found[0]), token["single"]) + '"'
    if token["comment"]:
        return "\n" * token["comment"].count("\n")  # so that errors name the right line
    if token["colon"]:
        return f'"{token["word"]}":'
    if token["whole"] is not None:
        fraction = f".{token['fraction']}" if token["fraction"] else ""
        return f"{token['sign'].strip('+')}{token['whole'].lstrip('0') or 0}{fraction}{token['exponent'] or ''}"
    return token[0]
