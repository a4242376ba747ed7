"""Turning the mapper's answers into a layout's `[[pixel]]` tables."""

from collections.abc import Mapping, Sequence

from ledfx.chips.chip import Chip
from ledfx.errors import abridged
from ledfx.layout.schema import Pixel
from ledfx.parsing.tables import Table
from ledfx.tools.mapper.answers import Answers, Place

_Led = dict[str, str]
"""An LED's outputs, by colour."""


def _leds_by_place(
    chips: Sequence[Chip], answers: Sequence[Answers]
) -> tuple[dict[Place, list[_Led]], dict[Place, str]]:
    """The LEDs in each place, and the key of each place that has one."""
    leds: dict[Place, list[_Led]] = {}
    names: dict[Place, str] = {}
    for chip, its_answers in zip(chips, answers, strict=True):
        for output, spot in its_answers.items():
            if spot:
                here = leds.setdefault(spot.place, [])
                if all(spot.color in led for led in here):
                    here.append({})
                led = next(led for led in here if spot.color not in led)
                prefix = f"{chip.name}." if len(chips) > 1 else ""
                led[spot.color] = prefix + chip.outputs[output]
                if spot.key:
                    names[spot.place] = spot.key
    return leds, names


def assemble(
    chips: Sequence[Chip], answers: Sequence[Answers], keys: Mapping[str, Pixel]
) -> tuple[list[Table], list[str]]:
    """The pixels in reading order, and notes. Outputs in one place make one pixel, or more if a colour repeats."""
    leds, names = _leds_by_place(chips, answers)
    pixels, partial, usual_keys = [], [], False
    for x, y in sorted(leds, key=lambda place: place[::-1]):
        pixel: Table = {"key": names.get((x, y)), "x": x, "y": y}
        usual = keys.get(pixel["key"])
        if usual and (usual.x, usual.y) == (x, y):
            pixel |= {"width": usual.width, "height": usual.height}
            usual_keys = True
        for led in leds[x, y]:
            if led.keys() >= {"r", "g", "b"}:
                pixels.append(pixel | led)
                continue
            pixels += [pixel | {"w": output} for output in led.values()]
            if len(led) > 1:
                partial.append(pixel["key"] or f"({x:g}, {y:g})")
    notes = []
    if usual_keys:
        notes.append("Keys that were given no place are at their usual one. Move those that differ.")
    if partial:
        notes.append(f"These LEDs lack red, green or blue, so each of their outputs is a pixel: {abridged(partial)}.")
    return pixels, notes
