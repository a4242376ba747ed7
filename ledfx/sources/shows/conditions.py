"""`when`: conditions on fed values, and layers that show only while theirs holds."""

import math
import re
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from typing import TypeAlias

from ledfx.errors import InputError, at_key, choose, shorten
from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.source import MAX_FED_LENGTH, LiveInputs, Source, fed_name, fed_number, fed_truth
from ledfx.sources.shows.alpha import clear

Condition: TypeAlias = Callable[[], bool]
_Test: TypeAlias = Callable[[str | None], bool]
"""It takes a fed value as text, or None if there is none."""

MAX_NESTING = 4


def read_condition(given: object, live: LiveInputs) -> Condition:
    tests = []
    with at_key("when"):
        if not isinstance(given, Mapping) or not given:
            expected = 'a table of fed values, such as { door = "open", temp = { above = 25 } }'
            raise InputError(f"expected {expected}, not {shorten(given)}", code="invalid" if given else "empty")
        for name, entry in given.items():
            key = fed_name(name)
            with at_key(name):
                tests.append((key, _read_test(entry, MAX_NESTING)))
    return lambda: all(test(live.fed_text.get(name)) for name, test in tests)


def _read_test(entry: object, depth: int) -> _Test:
    if isinstance(entry, bool):
        return lambda value: fed_truth(value) is entry
    if isinstance(entry, str) and len(entry) <= MAX_FED_LENGTH:
        pattern = re.sub(r"[?\[]", r"[\g<0>]", entry.strip().casefold())  # only * is special
        return lambda value: value is not None and fnmatchcase(value.strip().casefold(), pattern)
    if (number := fed_number(entry)) is not None:
        return lambda value: fed_number(value) == number
    if not isinstance(entry, list | tuple | Mapping) or not entry:
        expected = "words, a number, true or false, a list of those, or a table of above, below and not"
        raise InputError(f"expected {expected}, not {shorten(entry)}")
    if not depth:
        raise InputError(f"lists and tables nest deeper than the limit of {MAX_NESTING}")
    if isinstance(entry, Mapping):
        return _read_table(entry, depth - 1)
    tests = [_read_test(one, depth - 1) for one in entry]
    return lambda value: any(test(value) for test in tests)


def _read_table(table: Mapping[str, object], depth: int) -> _Test:
    keys = {choose("key", key, ("above", "below", "not")): value for key, value in table.items()}
    low, high = _read_bound(keys, "above", -math.inf), _read_bound(keys, "below", math.inf)
    if low >= high:
        either = f"[{{ below = {high:g} }}, {{ above = {low:g} }}]"
        raise InputError(f"no number is above {low:g} and below {high:g}; for either, write {either}")
    tests: list[_Test] = []
    if "above" in keys or "below" in keys:
        tests.append(lambda value: (number := fed_number(value)) is not None and low < number < high)
    if "not" in keys:
        with at_key("not"):
            excluded = _read_test(keys["not"], depth)
        tests.append(lambda value: not excluded(value))
    return lambda value: all(test(value) for test in tests)


def _read_bound(keys: Mapping[str, object], key: str, default: float) -> float:
    if key not in keys:
        return default
    with at_key(key):
        if isinstance(keys[key], bool) or (number := fed_number(keys[key])) is None:
            raise InputError(f"expected a number, not {shorten(keys[key])}")
    return number


class WhileMet(Source):
    """Clear unless its condition holds. Its source starts when that comes true, or at 0 if it held from the start."""

    def __init__(self, inner: Source, condition: Condition, pixel_count: int) -> None:
        self._inner, self._condition, self._clear = inner, condition, clear(pixel_count)
        self._start_s: float | None = 0.0

    def frame(self, t: float) -> Frame:
        if not self._condition():
            self._start_s = None
            return self._clear
        self._start_s = t if self._start_s is None else min(self._start_s, t)
        return self._inner.frame(t - self._start_s)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        """A fed value needs no time here, as it wakes the player."""
        if self._start_s is None:
            return math.inf
        within = max(0.0, t - self._start_s)
        change = self._inner.next_change(within, on_chips)
        return t if change <= within else self._start_s + change

    def close(self) -> None:
        self._inner.close()
