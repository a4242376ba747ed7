"""A number or a colour that follows the sound or a fed value."""

import math
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from ledfx.errors import InputError, at_key, choose, log, shorten
from ledfx.model.color.color import Color
from ledfx.model.sound import FOLLOWABLE, Hearing
from ledfx.model.source import LiveInputs, fed_number
from ledfx.sources.effect.changing import Changing, between
from ledfx.sources.effect.settings import Setting

_INPUT = Setting("input", float, 0.0)


class Follow(Changing):
    def __init__(self, setting: Setting, table: Mapping[str, object], live: LiveInputs) -> None:
        keys = {choose("key", key, ("follow", "range", "input")): value for key, value in table.items()}
        self._type, self._live, self._name = setting.type, live, _name(keys["follow"])
        self.hears = self._name in FOLLOWABLE
        """Whether it follows the sound. If not, it follows a fed value."""
        self._words: str | None = None
        self._color: Color | None = None
        with at_key("range"):
            self.ends = _ends(setting, keys.get("range", _usual_range(setting)))
        with at_key("input"):
            self._low, self._high = _ends(_INPUT, keys.get("input", (0, 1)))
            if not 0 < abs(self._high - self._low) < math.inf:
                raise InputError("expected two different numbers, such as [0, 100]")

    def __call__(self, t: float, ago_s: float = 0.0) -> Any:
        live = self._live
        if not self.hears and (color := self._fed_color()):
            return color
        given = hearing(live).share(self._name, live.now, ago_s) if self.hears else live.fed.get(self._name, self._low)
        share = (given - self._low) / (self._high - self._low)
        first, second = self.ends
        return second if share >= 1 else between(self._type, first, second, max(0.0, share))

    def _fed_color(self) -> Color | None:
        """The colour that was fed by its name. Other words change nothing, and get a warning."""
        words = self._live.fed_text.get(self._name)
        if words != self._words:
            self._words = words
            if not words or fed_number(words) is not None:
                self._color = None
            elif self._type is Color and (color := _color_named(words)):
                self._color = color
            else:
                _warn_of_words(self._name, "a number or a colour" if self._type is Color else "a number")
        return self._color

    def next_change(self, t: float) -> float:
        """A fed value needs no time here, as it wakes the player."""
        return t if self.hears else math.inf


def hearing(live: LiveInputs) -> Hearing:
    """The sound that was given, or else the built-in drum loop."""
    if live.sound is None:
        from ledfx.inputs.sound.opening import stand_in

        live.sound = stand_in()
    return live.sound


def _name(given: object) -> str:
    if not isinstance(given, str) or not 0 < len(given.strip()) <= 64:
        raise InputError(f"follow = {shorten(given)}: expected {', '.join(FOLLOWABLE)} or the name of a fed value")
    name = given.strip().casefold()
    if name in ("mids", "beats"):
        return name[:-1]
    if name not in FOLLOWABLE:
        _warn_if_misspelt(name)
    return name


@lru_cache(maxsize=64)  # so that each is named once
def _warn_if_misspelt(name: str) -> None:
    for meant in get_close_matches(name, FOLLOWABLE, n=1, cutoff=0.75):
        log.warning("follow = %r waits for a fed value of that name; for the sound, write %r", name, meant)


def _color_named(words: str) -> Color | None:
    try:
        return Color(words)
    except InputError:
        return None


@lru_cache(maxsize=64)
def _warn_of_words(name: str, expected: str) -> None:
    log.warning("follow = %r needs %s, but was fed other words, so it stays as it was", name, expected)


def _usual_range(setting: Setting) -> list[object]:
    """0 to 1, as far as the setting allows. One that allows none of that runs over all that it does allow."""
    if setting.type is Color:
        return ["black", "white"]
    low, high = setting.range or (0, 1)
    return [max(low, 0), min(high, 1)] if low < 1 and high > 0 else [low, high]


def _ends(setting: Setting, given: object) -> tuple[Any, Any]:
    if not isinstance(given, list | tuple) or len(given) != 2 or any(map(setting.is_unset, given)):
        raise InputError(f"expected two values, each {setting.allowed}, not {shorten(given)}")
    return setting.parse(given[0]), setting.parse(given[1])
