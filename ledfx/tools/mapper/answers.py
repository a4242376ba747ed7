"""What a user says about a lit output."""

import re
from typing import Literal, NamedTuple, TypeAlias

from msgspec import Struct

from ledfx.errors import InputError, at, shorten
from ledfx.layout.importers.positions import coordinate
from ledfx.layout.schema import Coordinate
from ledfx.model.keynames import key_label

Color: TypeAlias = Literal["r", "g", "b", "w"]
Place: TypeAlias = tuple[float, float]

COLOR_NAMES: dict[Color, str] = {"r": "red", "g": "green", "b": "blue", "w": "white"}
_COLOR_WORDS = {word: color for color, name in COLOR_NAMES.items() for word in (color, name)}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)", re.ASCII)


class Spot(Struct, frozen=True, omit_defaults=True):
    """Where an output's LED is."""

    x: Coordinate
    y: Coordinate
    color: Color
    key: str | None = None

    @property
    def place(self) -> Place:
        return self.x, self.y

    def __str__(self) -> str:
        where = f"under {self.key}" if self.key else f"at {self.x:g} {self.y:g}"
        return f"{COLOR_NAMES[self.color]} {where}"


Answers: TypeAlias = dict[int, Spot | None]
"""One chip's, by output. None is an output that lights nothing."""


class Reply(NamedTuple):
    """As much of a spot as was typed."""

    key: str | None
    place: Place | None
    color: Color | None


def color_named(word: str) -> Color | None:
    return _COLOR_WORDS.get(word.strip().casefold())


def parse_reply(text: str) -> Reply:
    """`[KEY] [X Y] [COLOUR]`. A word by itself is a key, so `r` is the R key, and `r r` its red."""
    words = _words(text)
    color = color_named(words[-1]) if len(words) > 1 else None
    words = words[:-1] if color else words
    place = None
    if len(words) >= 2 and all(map(_NUMBER.fullmatch, words[-2:])):
        with at("the place"):
            place = coordinate(words[-2]), coordinate(words[-1])
        words = words[:-2]
    if " " in key_label(" ".join(words)):
        raise InputError(
            f"{shorten(text)} is no answer; give a place and a colour, as in `3 2 red`, or a key, as in `Esc red`"
        )
    return Reply(key_label(" ".join(words)) or None, place, color)


def _words(text: str) -> list[str]:
    """Commas part words, but one by itself is a key. In `1,5 2,5` they are decimal commas."""
    if len(re.findall(r"(?<!\S)-?\d+(?:,\d+)?(?!\S)", text)) >= 2:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return re.sub(r"(?<=\w)\s*,(?=\s*[-\w])", " ", text).split()
