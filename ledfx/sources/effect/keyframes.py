"""A number or a colour that changes with time."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate
from typing import Any

from ledfx.errors import InputError, at, at_key, choose, shorten
from ledfx.model.color.color import Color
from ledfx.model.source import TIME_SLACK_S, LiveInputs
from ledfx.parsing.durations import seconds
from ledfx.parsing.tables import bad_value, parse_toml
from ledfx.sources.effect.changing import Changing, between
from ledfx.sources.effect.easing import Easing
from ledfx.sources.effect.follow import Follow
from ledfx.sources.effect.settings import Setting

MAX_KEYFRAMES = 1000

_EXAMPLE = '{ keyframes = [[0, 0.2], ["5s", 1]], ease = "ease-in" }'
_LOOP = Setting("loop", bool, False)


def parse_changing(setting: Setting, value: object, live: LiveInputs | None = None) -> Any:
    """The setting's checked value or, if it is given as a table, what changes it. A `follow` follows `live`."""
    if isinstance(value, Changing):
        return value
    table = as_table(setting, value)
    if table is None:
        with at(None, setting.name):
            return setting.parse(value)
    with at_key(setting.name):
        follows = any(str(key).lower() == "follow" for key in table)
        if not _can_change(setting):
            verb = "can follow" if follows else "take keyframes"
            raise InputError(f"only numbers and colours {verb}; this is {setting.allowed}")
        return Follow(setting, table, live or LiveInputs()) if follows else Keyframes(setting, table)


def as_table(setting: Setting, value: object) -> Mapping[str, object] | None:
    """The table that a value is, or spells in TOML, as on a command line."""
    if isinstance(value, str) and value.lstrip().startswith("{") and _can_change(setting):
        try:
            value = parse_toml(f"value = {value}")["value"]
        except InputError:
            example = """'{ follow = "bass", range = [0, 1] }'"""
            raise bad_value(setting.name, value, f"expected a TOML table, such as {example}") from None
    return value if isinstance(value, Mapping) else None


def _can_change(setting: Setting) -> bool:
    return setting.type in (int, float, Color) and not setting.choices


class Keyframes(Changing):
    """Values at given times. The first holds before them, and the last after them unless they loop."""

    def __init__(self, setting: Setting, table: Mapping[str, object]) -> None:
        keys = {choose("key", key, ("keyframes", "ease", "loop", "follow")): value for key, value in table.items()}
        rows = keys.get("keyframes")
        if not isinstance(rows, list | tuple) or not 1 <= len(rows) <= MAX_KEYFRAMES:
            raise InputError(f"expected 1 to {MAX_KEYFRAMES} keyframes, as in {_EXAMPLE}")
        self._type = setting.type
        self._times: list[float] = []
        self._values: list[Any] = []
        self._easings: list[Easing] = []  # of the way to each keyframe
        usual = Easing(keys.get("ease", "linear"))
        for number, row in enumerate(rows, 1):
            with at(f"keyframe {number}", "keyframes", number - 1):
                self._add(setting, row, usual)
        self._period = self._times[-1] if _LOOP.parse(keys.get("loop", False)) else 0.0

    def _add(self, setting: Setting, row: object, usual: Easing) -> None:
        if not isinstance(row, list | tuple) or len(row) not in (2, 3) or setting.is_unset(row[1]):
            raise InputError(f"expected [time, value] or [time, value, easing], not {shorten(row)}")
        time, value = seconds(row[0]), setting.parse(row[1])
        if self._times and time < self._times[-1]:
            raise InputError(f"{shorten(row[0])} is earlier than the keyframe before it; put them in order")
        easing = Easing(row[2]) if len(row) == 3 else usual
        for moment in (time,) if self._times else (0.0, time):
            self._times.append(moment)
            self._values.append(value)
            self._easings.append(easing)

    def __call__(self, t: float, ago_s: float = 0.0) -> Any:
        _, n, t = self._locate(t)
        if n == len(self._times):
            return self._values[-1]
        before, after = self._values[n - 1 : n + 1]
        return between(self._type, before, after, self._easings[n](self._share(n, t)))

    def next_change(self, t: float) -> float:
        _, n, within = self._locate(t)
        if n == len(self._times):
            return math.inf
        holds = self._values[n - 1] == self._values[n] or self._easings[n].name == "step"
        return t + self._times[n] - within if holds else t

    def area(self, t: float) -> float:
        """The integral of a number from 0 to `t`."""
        if t < 0:
            return float(self._values[0] * t)
        rounds, n, t = self._locate(t)
        passed = rounds * self._areas[-1] + self._areas[n - 1]
        if n == len(self._times):
            return float(passed + self._values[-1] * (t - self._times[-1]))
        return passed + self._area_toward(n, self._share(n, t))

    @cached_property
    def _areas(self) -> list[float]:
        return list(accumulate((self._area_toward(n, 1.0) for n in range(1, len(self._times))), initial=0.0))

    def _area_toward(self, n: int, share: float) -> float:
        before, after = self._values[n - 1 : n + 1]
        mean = before * share + (after - before) * self._easings[n].area(share)
        return float(mean * (self._times[n] - self._times[n - 1]))

    def _locate(self, t: float) -> tuple[int, int, float]:
        """The whole loops before `t`, the keyframe that comes next, and the time within the loop."""
        t = max(0.0, t)
        rounds = math.floor((t + TIME_SLACK_S) / self._period) if self._period else 0
        t = max(0.0, t - rounds * self._period)
        return rounds, bisect_right(self._times, t + TIME_SLACK_S), t

    def _share(self, n: int, t: float) -> float:
        return max(0.0, (t - self._times[n - 1]) / (self._times[n] - self._times[n - 1]))
