"""C's tokens and constant expressions."""

import operator
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from ledfx.errors import InputError, shorten

Names: TypeAlias = Callable[[str], float | None]
"""The value of an identifier, or None if it is unknown."""

_TOKEN = re.compile(r"""\.\.\.|\.?\d(?:[eE][+-]\d|[\w.])*|\w+|"(?:\\.|[^"\\])*"?|'\\?.'|<<|>>|[<>=!]=|&&|\|\||\S""")
_INTEGER = re.compile(r"(0x[\da-f]{1,16}|0b[01]{1,64}|0[0-7]{0,22}|[1-9]\d{0,19})[ul]*")
_FLOAT = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)[fl]?")
_TYPE = re.compile(r"u?int\d+_t|int|unsigned|signed|char|short|long|float|double")
_LARGEST = 1 << 64


def _divide(left: float, right: float) -> float:
    return int(left / right) if isinstance(left, int) and isinstance(right, int) else left / right


# From the loosest to the tightest.
_LEVELS: tuple[dict[str, Callable[..., float]], ...] = (
    {"||": lambda a, b: bool(a or b)},
    {"&&": lambda a, b: bool(a and b)},
    {"|": operator.or_},
    {"^": operator.xor},
    {"&": operator.and_},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    {"<<": lambda a, b: a << min(b, 64), ">>": operator.rshift},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": _divide, "%": lambda a, b: a - b * _divide(a, b)},
)
_BINARY = {sign: (strength, apply) for strength, level in enumerate(_LEVELS, 1) for sign, apply in level.items()}
_UNARY: dict[str, Callable[..., float]] = {"-": operator.neg, "+": operator.pos, "!": operator.not_, "~": operator.inv}


class Token(NamedTuple):
    text: str
    place: str
    """The file and line, for a message."""


def split_tokens(text: str) -> list[str]:
    return _TOKEN.findall(text)


def evaluate(words: Sequence[str], names: Names) -> float:
    """The value of a constant expression. It is an `int` where it is an integer in C."""
    parser = _Parser(words, names)
    try:
        value = parser.conditional()
        if not parser.ahead:
            return value
    except (ArithmeticError, IndexError, RecursionError, TypeError, _BadExpression):
        pass
    raise InputError(f"cannot work out {shorten(' '.join(words))}; expected a constant number")


class _BadExpression(Exception):
    pass


class _Parser:
    def __init__(self, words: Sequence[str], names: Names) -> None:
        self.ahead = list(reversed(words))
        self.names = names
        self.live = True
        """False in a branch that C does not evaluate, where a division by zero is no fault."""

    def take(self, word: str) -> bool:
        return self.ahead[-1:] == [word] and bool(self.ahead.pop())

    def expect(self, word: str) -> None:
        if not self.take(word):
            raise _BadExpression

    def conditional(self) -> float:
        value = self.binary(1)
        if not self.take("?"):
            return value
        live = self.live
        self.live = live and bool(value)
        yes = self.conditional()
        self.expect(":")
        self.live = live and not value
        no = self.conditional()
        self.live = live
        return yes if value else no

    def binary(self, weakest: int) -> float:
        value = self.operand()
        while self.ahead and _BINARY.get(self.ahead[-1], (0,))[0] >= weakest:
            sign, live = self.ahead.pop(), self.live
            strength, apply = _BINARY[sign]
            self.live = live and sign != ("||" if value else "&&")
            right = self.binary(strength + 1)
            self.live = live
            if live and sign in ("<<", ">>") and right < 0:
                raise _BadExpression
            value = _bounded(apply(value, right)) if live else 0
        return value

    def operand(self) -> float:
        word = self.ahead.pop()
        if word in _UNARY:
            return _UNARY[word](self.operand())
        if word == "(" and _TYPE.fullmatch(self.ahead[-1]):
            whole = not {"float", "double"} & set(self.bracketed())
            return int(self.operand()) if whole else float(self.operand())
        if word == "(":
            value = self.conditional()
            self.expect(")")
            return value
        if not word.isidentifier():
            return _literal(word.lower())
        if (known := self.names(word)) is None:
            raise InputError(f"{shorten(word)} is not defined in the keyboard's folders, nor a name of QMK's for it")
        if self.take("("):
            self.bracketed()
        return known

    def bracketed(self) -> list[str]:
        """The words up to the bracket that closes an open one."""
        words, depth = [], 1
        while depth:
            words.append(self.ahead.pop())
            depth += (words[-1] == "(") - (words[-1] == ")")
        return words


def _literal(word: str) -> float:
    if integer := _INTEGER.fullmatch(word):
        return int(integer[1], 8 if integer[1].isdigit() and word[0] == "0" else 0)
    if len(word) < 40 and (real := _FLOAT.fullmatch(word)):
        return _bounded(float(real[1]))
    raise _BadExpression


def _bounded(value: float) -> float:
    if abs(value) > _LARGEST:
        raise OverflowError
    return value
