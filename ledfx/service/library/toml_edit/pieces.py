"""Split valid TOML into pieces that join up to the same text again, so that one can be edited alone."""

import re
import tomllib
from dataclasses import dataclass, field

Keys = tuple[str, ...]

_STRING = r'"""(?:\\.|[^\\])*?"{3,5}|' + r"'''.*?'{3,5}|" + r'"(?:\\.|[^"\\])*"|' + r"'[^']*'"
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[][{{}}]", re.DOTALL)
_SCALAR = re.compile(rf"{_STRING}|[^\s,#\]}}]+(?: \d[^\s,#\]}}]*)?", re.DOTALL)  # a date may have a time after a space
_KEY = re.compile(rf"(?:{_STRING}|[^=\"'])+=[ \t]*")
_BLANK = re.compile(r"(?:\s|#[^\n]*)*")
_COMMENT = re.compile(r"(?:[ \t]*#[^\n]*)?")


@dataclass
class Entry:
    """A key with its value, or one value of a list."""

    lead: str
    """The blank space and the comments before it."""
    key: str
    """As it is spelled, up to the value. It is empty in a list."""
    value: str
    trail: str = ""
    """What follows on its line, except for a comma."""
    before_comma: str = ""

    @property
    def keys(self) -> Keys:
        return _keys_in(f"{self.key}0")

    def __str__(self) -> str:
        return self.lead + self.key + self.value + self.trail


@dataclass
class Section:
    """A header with the keys below it. The top of a file is a section with no header."""

    lead: str = ""
    header: str = ""
    entries: list[Entry] = field(default_factory=list)
    end: str = ""

    @property
    def keys(self) -> Keys:
        return _keys_in(self.header)

    @property
    def is_repeated(self) -> bool:
        return self.header.lstrip().startswith("[[")

    def __str__(self) -> str:
        return self.lead + self.header + "".join(map(str, self.entries)) + self.end


def sections_of(text: str) -> tuple[list[Section], str]:
    """The sections of a text that ends with a line break, and the comments that close it."""
    sections, place = [Section()], 0
    while True:
        start = _end_of_match(_BLANK, text, place)
        line_start = text.rfind("\n", 0, start) + 1
        if start < len(text) and text[start] != "[":
            value_start = _end_of_match(_KEY, text, start)
            value_end = _value_end(text, value_start)
            end = text.index("\n", value_end) + 1
            pieces = text[place:start], text[start:value_start], text[value_start:value_end], text[value_end:end]
            sections[-1].entries.append(Entry(*pieces))
        else:
            sections[-1].end, lead = _split_comments(text[place:line_start], sections, is_last=start == len(text))
            if start == len(text):
                return sections, lead
            end = text.index("\n", start) + 1
            sections.append(Section(lead, text[line_start:end]))
        place = end


def _split_comments(between: str, above: list[Section], is_last: bool) -> tuple[str, str]:
    """Comments belong to the header below them, unless they open the file or a gap sets them off from it."""
    lines = re.findall(r".*\n", between)
    gaps = [number for number, line in enumerate(lines) if not line.strip()]
    is_top = len(above) == 1
    if gaps:
        cut = gaps[-1 if is_top else 0]
    elif is_last or (is_top and not above[0].entries):
        cut = len(lines)
    else:
        cut = 0
    return "".join(lines[:cut]), "".join(lines[cut:])


class Brackets:
    """An inline table or a list. Its `entries` may be changed, and `str` then puts the commas right."""

    def __init__(self, text: str) -> None:
        self.entries: list[Entry] = []
        self._ends_in_comma = False
        place = _end_of_match(_COMMENT, text, 1)
        self._opening = text[:place]
        while (start := _end_of_match(_BLANK, text, place)) < len(text) - 1:
            value_start = _end_of_match(_KEY, text, start) if text[0] == "{" else start
            end = _value_end(text, value_start)
            entry = Entry(text[place:start], text[start:value_start], text[value_start:end])
            following = _end_of_match(_BLANK, text, end)
            self._ends_in_comma = text[following] == ","
            if self._ends_in_comma:
                entry.before_comma, end = text[end:following], following + 1
            place = _end_of_match(_COMMENT, text, end)
            entry.trail = text[end:place]
            self.entries.append(entry)
        self._closing = text[place:]
        self._first_lead = self.entries[0].lead if self.entries else ""
        own_lines = [entry.lead for entry in self.entries if "\n" in entry.lead]
        self.usual_lead = "\n" + own_lines[-1].rpartition("\n")[2] if own_lines else " "
        """For a new entry: a line of its own if the others have one."""
        if self.entries and "\n" not in self._first_lead:
            self.entries[0].lead = self.usual_lead  # for when it is no longer the first

    def __str__(self) -> str:
        pieces, after_comment = [self._opening], "#" in self._opening
        for number, entry in enumerate(self.entries, 1):
            lead = entry.lead
            if number == 1 and "\n" not in self._first_lead and "#" not in lead:
                lead = self._first_lead
            comma = entry.before_comma + ("," if number < len(self.entries) or self._ends_in_comma else "")
            pieces += [_on_new_line(lead) if after_comment else lead, entry.key, entry.value, comma, entry.trail]
            after_comment = bool(entry.trail)
        return "".join(pieces) + (_on_new_line(self._closing) if after_comment else self._closing)


def comment_lines(text: str) -> str:
    """Only the comments of some TOML, each on a line."""
    return "".join(f"{token}\n" for token in _TOKEN.findall(text) if token[0] == "#")


def _on_new_line(text: str) -> str:
    return text if text.startswith("\n") else f"\n{text}"


def _end_of_match(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    assert match, "the text is valid TOML"
    return match.end()


def _value_end(text: str, start: int) -> int:
    if text[start] not in "[{":
        return _end_of_match(_SCALAR, text, start)
    depth = 0
    for token in _TOKEN.finditer(text, start):
        depth += {"[": 1, "{": 1, "]": -1, "}": -1}.get(token[0], 0)
        if not depth:
            break
    return token.end()


def _keys_in(line: str) -> Keys:
    keys, table = [], tomllib.loads(line)
    while isinstance(table, dict) and table:
        ((key, table),) = table.items()
        keys.append(key)
    return tuple(keys)
