"""Times in beats. They become seconds as a show is read, so nothing after that knows of beats."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ledfx.errors import InputError, at, log, shorten
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.sources.effect.effect import Effect
from ledfx.sources.shows.show import Item

if TYPE_CHECKING:
    from ledfx.inputs.sound.tempo import Tempo

_BEATS = re.compile(r"\s*([0-9]{1,9}/[1-9][0-9]{0,8}|[0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9})\s*beats?\s*", re.I)
_TIMES = ("duration", "each", "start", "end")
_TABLES = ("transition", "opacity", "speed", "rotate", "offset", "zoom", "contrast", "saturation", "params")


@dataclass
class Beats:
    """The tempo of a show. What the show does not give is measured from its music, when it is first needed."""

    music: Path | None = None
    bpm: float | None = None
    first_beat: Fraction | None = None
    outer: "Beats | None" = None
    """For a nested show, which counts from its own start at the tempo of the one around it."""

    def convert_item(self, keys: Item) -> None:
        for key in _TIMES:
            setattr(keys, key, self.length(key, getattr(keys, key)))
        for key in _TABLES:
            setattr(keys, key, self.table(key, getattr(keys, key)))
        if (length := self.length("at", keys.at)) is not keys.at:
            keys.at = self._first_beat + length

    def settings(self, effect: Effect, params: Mapping[str, Any]) -> dict[str, Any]:
        """A setting is a time if it is a duration, or if its name ends in `_s`."""
        return {
            name: self.length(name, value) if name.endswith("_s") or effect.settings[name].type is timedelta else value
            for name, value in params.items()
        }

    def length(self, key: str, value: Any) -> Any:
        """The seconds, if the value is in beats. Any other comes back as it is."""
        if not isinstance(value, str) or not (match := _BEATS.fullmatch(value)):
            return value
        with at(f"{key} = {shorten(value)}", key):
            return Fraction(match[1]) * 60 / Fraction(str(self._bpm))

    def table(self, key: str, value: Any, depth: int = 2) -> Any:
        """A copy with the time of each keyframe converted, and the duration of a transition."""
        if depth and isinstance(value, list | tuple) and key == "offset":
            return [self.table(key, axis, depth - 1) for axis in value]
        if not depth or not isinstance(value, Mapping):
            return value
        table = dict(value)
        for name, entry in value.items():
            word = str(name).strip().lower()
            if word == "keyframes" and isinstance(entry, list | tuple):
                table[name] = [self._keyframe(key, row) for row in entry]
            elif word == "duration" and key == "transition":
                table[name] = self.length(key, entry)
            else:
                table[name] = self.table(key, entry, depth - 1)
        return table

    def _keyframe(self, key: str, row: Any) -> Any:
        return [self.length(key, row[0]), *row[1:]] if isinstance(row, list | tuple) and row else row

    @property
    def _bpm(self) -> float:
        if self.bpm:
            return self.bpm
        if self.music:
            return _measure(self.music, stamp(self.music), None).bpm
        if self.outer:
            return self.outer._bpm
        raise InputError("beats need a tempo; give the show a bpm, or music to measure it from", code="no_tempo")

    @property
    def _first_beat(self) -> Fraction:
        if self.first_beat is not None:
            return self.first_beat
        if self.music:
            return Fraction(str(_measure(self.music, stamp(self.music), self.bpm).first_beat_s))
        return Fraction()


@lru_cache(64)  # so that an edit of the show neither measures nor prints again
def _measure(music: Path, version: Stamp, bpm: float | None) -> "Tempo":
    from ledfx.inputs.sound.tempo import measure_tempo

    with at(music.name):
        tempo = measure_tempo(music, bpm)
    found = f"bpm = {tempo.bpm:g}, first_beat = {tempo.first_beat_s:g}"
    if tempo.steady:
        log.info("%s: measured %s; write these in the show to skip the measuring", music.name, found)
    elif bpm:
        log.warning("%s does not keep to this tempo, so beats may miss it; using %s", music.name, found)
    else:
        log.warning("%s has no steady tempo, so beats may miss it; the best fit is %s", music.name, found)
    return tempo
