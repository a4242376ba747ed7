"""A device's zones and LED names as a layout's pixels."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ledfx.devices.openrgb.description import DeviceDescription, DeviceZone
from ledfx.devices.usb.keyplaces import place_keys
from ledfx.model.keynames import is_standard_key
from ledfx.network.openrgb_sdk import key_of_led
from ledfx.parsing.tables import Table

_KEYBOARD_ROWS = 6


def place_leds(device: DeviceDescription, notes: list[str]) -> list[Table]:
    """Each zone lies below the one before. One without keys is stretched to the widest, so that a sweep crosses all."""
    zones = list(_zones(device, notes))
    board_width = max(_extent(pixels, "x", "width") for _, pixels in zones)
    top = 0.0
    for name, pixels in zones:
        stretch = 1 if any("key" in pixel for pixel in pixels) else board_width / _extent(pixels, "x", "width")
        tag = re.sub(r"[\W_]+", "-", name.lower()).strip("-") if len(zones) > 1 else ""
        for pixel in pixels:
            pixel |= {key: round(pixel[key] * stretch, 3) for key in ("x", "width") if key in pixel}
            pixel |= {"y": top + pixel["y"]} | ({"tags": [tag]} if tag else {})
        top = _extent(pixels, "y", "height")
    if len(zones) > 1:
        notes.append("OpenRGB does not say where its zones lie, so each is below the one before, and is a tag.")
    return [pixel | {"index": led} for led, pixel in enumerate(pixel for _, pixels in zones for pixel in pixels)]


def _zones(device: DeviceDescription, notes: list[str]) -> Iterator[tuple[str, list[Table]]]:
    """The name and the pixels of each that has any. LEDs that are in no matrix form a row."""
    keys = [key_of_led(name) for name in device.led_names[: device.led_count]]
    keys += [None] * (device.led_count - len(keys))
    first = 0
    for zone in [*device.zones, DeviceZone("", device.led_count, None)]:  # the last is for LEDs that none counts
        if own := keys[first : first + zone.led_count]:
            places = _in_matrix(zone, own, notes)
            y = _extent(places.values(), "y", "height") + 0.5
            rest = [led for led in range(len(own)) if led not in places]
            places |= {led: {"x": n + 0.5, "y": y} for n, led in enumerate(rest)}
            yield zone.name, [places[led] | ({"key": key} if key else {}) for led, key in enumerate(own)]
            first += len(own)


def _extent(pixels: Iterable[Table], centre: str, size: str) -> float:
    return float(max((pixel[centre] + pixel.get(size, 1) / 2 for pixel in pixels), default=0))


def _in_matrix(zone: DeviceZone, keys: list[str | None], notes: list[str]) -> dict[int, Table]:
    """By the LED's number in the zone. One LED may fill several cells."""
    if zone.matrix is None:
        return {}
    cells: dict[int, list[tuple[int, int]]] = {}
    for row, column in np.argwhere((zone.matrix >= 0) & (zone.matrix < len(keys))).tolist():
        cells.setdefault(int(zone.matrix[row, column]), []).append((row, column))
    names = {own[0]: keys[led] for led, own in cells.items()}
    if _is_usual_keyboard(names):
        notes.append("OpenRGB gives a grid of keys. Their sizes and offsets are worked out from their names.")
        keycaps = place_keys(names)
        return {led: keycaps[own[0]] for led, own in cells.items()}
    return {led: _covering(own) for led, own in cells.items()}


def _is_usual_keyboard(names: dict[tuple[int, int], str | None]) -> bool:
    usual = all(name and is_standard_key(name) for name in names.values())
    return (
        usual and {"Q", "A", "Z", "Space"} <= set(names.values()) and len({row for row, _ in names}) <= _KEYBOARD_ROWS
    )


def _covering(cells: list[tuple[int, int]]) -> Table:
    rows, columns = zip(*cells, strict=True)
    width, height = max(columns) - min(columns) + 1, max(rows) - min(rows) + 1
    return {"x": min(columns) + width / 2, "y": min(rows) + height / 2, "width": width, "height": height}
