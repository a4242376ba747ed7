"""What a text's script asks of the fonts that draw it."""

import re
import unicodedata

_EMOJI = "\U0001f000-\U0001faff"
_FLAG = "[\U0001f1e6-\U0001f1ff]{2}"
_JOINER = "\N{ZERO WIDTH JOINER}"
_SKIN_TONES = "\U0001f3fb\U0001f3fc\U0001f3fd\U0001f3fe\U0001f3ff"
_DENSE = re.compile("[\u1100-\u11ff\u2e80-\ua4cf\uac00-\ud7ff\uf900-\ufaff\U00020000-\U0003ffff]")
_INTRICATE = re.compile(f"[\u0590-\u1cff{_EMOJI}]")
_LONGEST_CHARACTER = 12  # in code points; a kissing couple with skin tones takes 10

DENSE_ROWS = 16


def characters(line: str) -> list[str]:
    """What a reader takes for one character each: a letter with its marks, a flag, or emoji that are joined."""
    found: list[str] = []
    for char in line:
        if found and len(found[-1]) < _LONGEST_CHARACTER and _belongs_to(found[-1], char):
            found[-1] += char
        else:
            found.append(char)
    return found


def _belongs_to(last: str, char: str) -> bool:
    if unicodedata.category(char) in ("Mn", "Mc", "Me", "Cf") or char in _SKIN_TONES:
        return True
    if (last[-1] == _JOINER and is_emoji(last)) or re.fullmatch(_FLAG, last + char):
        return True
    return len(unicodedata.normalize("NFC", last + char)) == 1  # Korean, spelt in its parts


def is_emoji(character: str) -> bool:
    if "\N{VARIATION SELECTOR-15}" in character:
        return False
    wide_symbol = "\u2300" <= character[0] <= "\u2bff" and unicodedata.east_asian_width(character[0]) == "W"
    return wide_symbol or bool(re.search(f"[{_EMOJI}\ufe0f\u20e3]", character))


def legible_rows(text: str) -> int:
    """The fewest rows in which an outline of these characters is easy to read."""
    if _DENSE.search(text):  # Chinese, Japanese and Korean
        return DENSE_ROWS
    return 12 if _INTRICATE.search(text) else 8


def package_for(character: str) -> str:
    """The Debian package whose fonts are likely to have it."""
    if is_emoji(character):
        return "fonts-noto-color-emoji"
    return "fonts-noto-cjk" if _DENSE.search(character) else "fonts-noto-core"
