"""From answers to pixels."""

from collections.abc import Mapping, Sequence

from ledfx.chips.chip import Chip
from ledfx.layout.importers.positions import some
from ledfx.layout.schema import Pixel
from ledfx.parsing.tables import Table
from ledfx.tools.mapper.answers import Answers, Place


def assemble(
    chips: Sequence[Chip], answers: Sequence[Answers], keys: Mapping[str, Pixel]
) -> tuple[list[Table], list[str]]:
    """The pixels in reading order, and notes. Outputs in one place make one pixel, or more if a colour repeats."""
    leds: dict[Place, list[dict[str, str]]] = {}
    names: dict[Place, str] = {}
    for chip, its_answers in zip(chips, answers, strict=True):
        for output, spot in its_answers.items():
            if spot:
                here = leds.setdefault(spot.place, [])
                if all(spot.color in led for led in here):
                    here.append({})
                led = next(led for led in here if spot.color not in led)
                led[spot.color] = f"{chip.name}." * (len(chips) > 1) + chip.outputs[output]
                if spot.key:
                    names[spot.place] = spot.key
    pixels, partial, usual_keys = [], [], False
    for x, y in sorted(leds, key=lambda place: place[::-1]):
        pixel: Table = {"key": names.get((x, y)), "x": x, "y": y}
        if (usual := keys.get(pixel["key"])) and (usual.x, usual.y) == (x, y):
            pixel, usual_keys = pixel | {"width": usual.width, "height": usual.height}, True
        for led in leds[x, y]:
            if led.keys() >= {*"rgb"}:
                pixels.append(pixel | led)
                continue
            pixels += [pixel | {"w": output} for output in led.values()]
            if len(led) > 1:
                partial.append(pixel["key"] or f"({x:g}, {y:g})")
    notes = ["Keys that were given no place are at their usual one. Move those that differ."] * usual_keys
    if partial:
        notes.append(f"These LEDs lack red, green or blue, so each of their outputs is a pixel: {some(partial)}.")
    return pixels, notes
