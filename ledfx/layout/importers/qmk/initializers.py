"""The braces that give a C array or struct its value."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ledfx.errors import InputError, at, shorten
from ledfx.layout.importers.qmk.expressions import Names, Token, evaluate

MAX_MEMBERS = 4096
_MAX_DEPTH = 8


@dataclass
class Initializer:
    """Either an expression's words, or braces with members by index or by designator."""

    place: str
    words: list[str] = field(default_factory=list)
    members: dict[int | str, "Initializer"] = field(default_factory=dict)

    def integer(self, names: Names) -> int:
        with at(self.place):
            if not self.words:
                raise InputError("expected a number, not braces")
            return int(evaluate(self.words, names))

    def items(self) -> list[tuple[int, "Initializer"]]:
        """An array's elements with their indices, in order."""
        if self.words:
            raise InputError(f"{self.place}: expected a list in braces, not {shorten(' '.join(self.words))}")
        found = {}
        for index, member in self.members.items():
            if isinstance(index, str):
                raise InputError(f"{member.place}: cannot work out the index {shorten(index)}")
            found[index] = member
        return sorted(found.items())

    def fields(self, *names: str) -> list["Initializer"]:
        """A struct's fields, given in this order or by name."""
        found = [self.members.get(name) or self.members.get(index) for index, name in enumerate(names)]
        if None in found or len(self.members) != len(names):
            raise InputError(f"{self.place}: expected {{{', '.join(names)}}}")
        return list(filter(None, found))


def find_definitions(tokens: Sequence[Token], pattern: str, names: Names) -> Iterator[tuple[str, Initializer]]:
    """Each variable whose name matches and that is given a value in braces."""
    name = None
    for index, token in enumerate(tokens):
        if re.fullmatch(pattern, token.text):
            name = token.text
        elif token.text == "{" and name and tokens[index - 1].text == "=":
            yield name, _BraceReader(tokens, index, names).value(0)
        if token.text in ("{", ";"):
            name = None


class _BraceReader:
    def __init__(self, tokens: Sequence[Token], start: int, names: Names) -> None:
        self.tokens, self.start, self.next, self.names = tokens, start, start, names

    def peek(self) -> Token:
        if self.next >= len(self.tokens) or self.tokens[self.next].text == ";":
            raise InputError(f"{self.tokens[self.start].place}: this brace is never closed")
        return self.tokens[self.next]

    def take(self, text: str) -> bool:
        found = self.peek().text == text
        self.next += found
        return found

    def until(self, *ends: str) -> list[str]:
        """The words before one of `ends` that is outside any brackets."""
        words, depth = [], 0
        while (word := self.peek().text) not in ends or depth > 0:
            if word in ("(", "[", "{"):
                depth += 1
            elif word in (")", "]", "}"):
                depth -= 1
            words.append(word)
            self.next += 1
        return words

    def value(self, depth: int) -> Initializer:
        result = Initializer(self.peek().place)
        if not self.take("{"):
            result.words = self.until(",", "}")
            if not result.words:
                raise InputError(f"{result.place}: a value is missing")
            return result
        if depth == _MAX_DEPTH:
            raise InputError(f"{result.place}: braces nest deeper than the limit of {_MAX_DEPTH}")
        following = 0
        while not self.take("}"):
            keys = self.designators() or [following]
            result.members |= dict.fromkeys(keys, self.value(depth + 1))
            following = keys[-1] + 1 if isinstance(keys[-1], int) else len(result.members)
            if following > MAX_MEMBERS:
                raise InputError(f"{result.place}: more than the limit of {MAX_MEMBERS} entries")
            if not self.take(",") and self.peek().text != "}":
                raise InputError(f"{self.peek().place}: a comma is missing before {shorten(self.peek().text)}")
        return result

    def designators(self) -> Sequence[int | str]:
        """What `.name =`, `[index] =` or GCC's `[first ... last] =` sets. An enum's index stays a name."""
        place = self.peek().place
        keys: Sequence[int | str] = ()
        if self.take("."):
            keys = ["".join(self.until("="))]
        elif self.take("["):
            first = self.until("]", "...")
            last = self.until("]") if self.take("...") else first
            self.next += 1
            try:
                keys = range(int(evaluate(first, self.names)), int(evaluate(last, self.names)) + 1)
            except InputError:
                keys = ["".join(first)]
            if isinstance(keys, range) and not 0 <= keys.start < keys.stop <= MAX_MEMBERS:
                raise InputError(f"{place}: an index is outside the limit of 0 to {MAX_MEMBERS - 1}")
        if keys:
            self.take("=")
        return keys
