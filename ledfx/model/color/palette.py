"""Gradients: ours by name, and the user's own."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ledfx.errors import InputError, at, log, shorten, unknown
from ledfx.model.color.color import Color, ColorLike
from ledfx.model.color.gradients import GRADIENTS
from ledfx.model.color.spaces import mix_in_oklab
from ledfx.model.frames import Frame, Values
from ledfx.parsing.files import read_text
from ledfx.parsing.packages import PackageFile, package_files

PaletteLike: TypeAlias = "Palette | str | Sequence[ColorLike]"

MAX_STOPS = 256
_STEPS = 1024
_MAX_FILE_BYTES = 30_000
_FORMS = f'colours, as in "navy, red 70%, gold", or one of {", ".join(GRADIENTS)}'


class Palette:
    """A gradient, interpolated in Oklab: a name, or colours such as `"navy, #ff8000 70%, white"`."""

    def __init__(self, value: PaletteLike) -> None:
        self._value: str | Sequence[ColorLike] = value._value if isinstance(value, Palette) else value
        self.name = str(self._value).strip().lower()
        if self.name in GRADIENTS:
            return
        try:
            self._stops = _parse_stops(self._value)
        except InputError:
            if (file := package_palettes().get(self.name)) is None:
                raise
            with at(file.path):
                self._stops = _parse_stops(read_gradient(file.path))
        else:
            self.name = ", ".join(f"{color} {place:.1%}" for place, color in zip(*self._stops, strict=True))

    def __call__(self, place: Values | float) -> Frame:
        """The colours at places from 0 to 1. Beyond the ends it holds."""
        steps = np.atleast_1d(np.minimum(np.maximum(place, 0), 1) * (_STEPS - 1) + 0.5)
        if math.isnan(np.vdot(steps, steps)):  # as an index it would pass for some colour, and hide the fault
            raise InputError("it asked a palette for the colour at NaN")
        return self._table.take(steps.astype(np.intp), axis=0, mode="clip")

    def cycle(self, place: Values | float) -> Frame:
        """The same without a seam, once round for each whole number: there and back if the ends differ."""
        share = place - np.floor(place)
        colors = self._stops[1]
        return self(share if colors[0] == colors[-1] else 1 - abs(2 * share - 1))

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"Palette({self.name!r})"

    @cached_property
    def _table(self) -> Frame:
        places, colors = self._stops
        return mix_in_oklab(np.linspace(0, 1, _STEPS), places, np.array(colors))

    @cached_property
    def _stops(self) -> tuple[Values, list[Color]]:
        return _parse_stops(GRADIENTS[self.name])


def is_plain_palette(text: str) -> bool:
    """Whether it names one of our palettes or lists colours, and so needs no file."""
    with suppress(InputError):
        return text.strip().lower() in GRADIENTS or bool(_parse_stops(text))
    return False


def package_palettes() -> dict[str, PackageFile]:
    files = package_files("palettes", ".palette")
    return {name: file for name, file in files.items() if not is_plain_palette(name)}


def palette_names() -> list[str]:
    """Ours, and then those of packages that can be read."""
    names = list(GRADIENTS)
    for name, file in package_palettes().items():
        try:
            names.append(Palette(name).name)
        except InputError as error:
            log.warning("%s; this palette of %s is left out", error, file.package)
    return names


def read_gradient(path: Path) -> str:
    """A palette's file has colours as a setting does, with commas or line ends between them."""
    return ", ".join(" ".join(line.split()) for line in read_text(path, _MAX_FILE_BYTES).splitlines())


def _parse_stops(given: object) -> tuple[Values, list[Color]]:
    parts = _parts(given)
    if not 1 <= len(parts) <= MAX_STOPS:
        raise InputError(f"a palette has 1 to {MAX_STOPS} colours, not {len(parts)}")
    try:
        stops = [_stop(part) for part in parts]
    except InputError:
        if len(parts) > 1:
            raise
        raise InputError(f"{unknown('palette', given, GRADIENTS)} (write {_FORMS})") from None
    # As in CSS, colours without a place spread evenly between those that have one.
    placed = {0: 0.0, len(stops) - 1: 1.0} | {n: place for n, (_, place) in enumerate(stops) if place is not None}
    places = np.interp(range(len(stops)), sorted(placed), [placed[n] for n in sorted(placed)])
    if (np.diff(places) < 0).any() or places[-1] > 1:
        raise InputError(f"{shorten(given)}: the places of a palette must rise from 0% to 100%")
    return places, [color for color, _ in stops]


def stops_of(palette: Palette) -> list[tuple[float, Color]]:
    """Its colours, each after its place from 0 to 1."""
    places, colors = palette._stops
    return list(zip(places.tolist(), colors, strict=True))


def _parts(given: object) -> Sequence[ColorLike]:
    if isinstance(given, str):
        return [part for part in re.findall(r"(?:\([^()]*\)|[^,;])+", given[: 100 * MAX_STOPS]) if part.strip()]
    if isinstance(given, Sequence | np.ndarray):
        with suppress(InputError):
            return [Color(list(given))]  # [255, 0, 0] is red, and not the three colours 0x0000FF, 0 and 0
        return list(given)
    raise InputError(f"{shorten(given)} is not a palette; give a palette's name or a list of colours")


def _stop(part: ColorLike) -> tuple[Color, float | None]:
    if isinstance(part, str) and (match := re.fullmatch(r"(.*\S) +(\d*\.?\d+)% *", part[:100])):
        return Color(match[1]), float(match[2]) / 100
    return Color(part), None
