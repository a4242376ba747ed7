"""A layout as the lighting of a QMK keyboard, which `board.py` reads back."""

import json
import re
from statistics import median
from typing import NamedTuple

import numpy as np

from ledfx.chips.chip import STRAPS, Chip
from ledfx.chips.is31fl373x import IS31FL373x
from ledfx.chips.is31fl3741 import IS31FL3741, IS31FL3741A, PFS
from ledfx.chips.matrix import MatrixChip
from ledfx.errors import InputError, abridged
from ledfx.layout.importers.qmk.constants import FLAGS, NO_LED, qmk_parts
from ledfx.layout.model import Layout
from ledfx.layout.schema import Pixel
from ledfx.model.color.gamma import NAMED, load_curve
from ledfx.parsing.tables import Table

MAX_DRIVERS = 4
_WIDTH, _HEIGHT = 224, 64  # QMK's space
_SYNCS = "IS31FL3733"  # QMK's only driver of ours that sets sync roles


class Exported(NamedTuple):
    files: dict[str, str]
    notes: list[str]


def export_qmk(layout: Layout, keyboard: str) -> Exported:
    """`keyboard` is the name of its folder, which QMK wants for the C file."""
    driver, colors = _check(layout)
    feature, notes = "rgb_matrix" if colors == "rgb" else "led_matrix", _notes(layout)
    keys = _keys(layout)
    if keys:
        notes.append("A layout has no key matrix, so each `matrix` in keyboard.json is a guess: put in your own.")
    leds = [
        ({"matrix": keys[n]["matrix"]} if n in keys else {}) | {"x": x, "y": y, "flags": _flags(pixel, n in keys)}
        for n, (pixel, (x, y)) in enumerate(zip(layout.pixel_tables, _points(layout, bool(keys)), strict=True))
    ]
    info = {
        "keyboard_name": re.sub(r"[^\w .,+()%-]", "_", layout.name[:100], flags=re.ASCII),
        "features": {feature: True},
        feature: {"driver": driver.lower(), **_brightness_cap(layout, notes), "layout": leds},
        **({"layouts": {"LAYOUT": {"layout": list(keys.values())}}} if keys else {}),
    }
    files = {
        "keyboard.json": _json(info),
        "config.h": "\n".join(["#pragma once", "", *_defines(layout.chips, driver), ""]),
        f"{keyboard}.c": _wiring(layout, driver, colors, feature),
    }
    return Exported(files, notes)


def _check(layout: Layout) -> tuple[str, str]:
    """QMK's name for the chips, and the colours of each LED."""
    drivers = {chip.qmk_driver for chip in layout.chips}
    if layout.off_chips:
        raise InputError(f"QMK's tables are for LEDs on chips, and not for {layout.off_chips[0]}")
    if foreign := [chip.part for chip in layout.chips if not chip.qmk_driver]:
        raise InputError(f"QMK has no driver for the {foreign[0]}; it drives {', '.join(qmk_parts())}")
    if len(drivers) > 1 or len(layout.chips) > MAX_DRIVERS or len(layout.pixel_tables) > NO_LED:
        raise InputError(f"a QMK keyboard has up to {NO_LED} LEDs, on up to {MAX_DRIVERS} chips of one type")
    colors = "rgb" if layout.pixel_tables[0].r else "w"
    for number, pixel in enumerate(layout.pixel_tables):
        outputs = {color: output for color in "rgbw" if (output := getattr(pixel, color))}
        if "".join(outputs) != colors or len({output.rpartition(".")[0] for output in outputs.values()}) > 1:
            raise InputError(f"pixel {number}: in QMK all LEDs are RGB or all have one colour, and each is on one chip")
    return str(drivers.pop()), colors


def _notes(layout: Layout) -> list[str]:
    notes = []
    if len(set(layout.chip_buses)) > 1:
        notes.append("QMK's drivers use one bus. For several, the keyboard must be split, or have a driver of its own.")
    if any(chip.sync_role and chip.qmk_driver != _SYNCS for chip in layout.chips):
        notes.append(f"The sync roles are left out: QMK sets them only on the {_SYNCS}.")
    lowered = (getattr(c, "output_current", 255) != 255 or getattr(c, "current_divisor", 1) != 1 for c in layout.chips)
    if names := [chip.name for chip, is_lowered in zip(layout.chips, lowered, strict=True) if is_lowered]:
        notes.append(f"QMK runs every output at the chip's full current, which the layout lowers on {abridged(names)}.")
    if len({tuple(_settings(chip).items()) for chip in layout.chips}) > 1:
        notes.append(f"QMK has one set of settings for all chips. They are those of {_weakest(layout.chips).name}.")
    return notes


def _weakest(chips: tuple[Chip, ...]) -> Chip:
    return min(chips, key=lambda chip: getattr(chip, "global_current", 255))


def _settings(chip: Chip) -> dict[str, int]:
    if not isinstance(chip, MatrixChip):
        return {}
    pull_up, pull_down = chip.pull_codes()
    settings = {"GLOBAL_CURRENT": chip.global_current, "SW_PULLUP": pull_up, "CS_PULLDOWN": pull_down}
    if isinstance(chip, IS31FL3741):
        settings["CONFIGURATION"] = chip.power(True)[0].data[0]
    if isinstance(chip, IS31FL3741A) and PFS[chip.pwm_hz]:
        settings["PWM_FREQUENCY"] = PFS[chip.pwm_hz]
    if isinstance(chip, IS31FL373x) and chip.pwm_code:
        settings["PWM_FREQUENCY"] = chip.pwm_code
    return settings


def _defines(chips: tuple[Chip, ...], driver: str) -> list[str]:
    lines = []
    for number, chip in enumerate(chips, 1):
        steps = list(chip.address_pins.values())[::-1]  # QMK's name has ADDR2 first
        straps = [STRAPS[(chip.address - chip.base_address) // step % 4] for step in steps]
        lines.append(f"#define {driver}_I2C_ADDRESS_{number} {driver}_I2C_ADDRESS_{'_'.join(straps)}")
        if chip.sync_role and driver == _SYNCS:
            lines.append(f"#define {driver}_SYNC_{number} {driver}_SYNC_{chip.sync_role.upper()}")
    return lines + [f"#define {driver}_{name} 0x{value:02X}" for name, value in _settings(_weakest(chips)).items()]


def _wiring(layout: Layout, driver: str, colors: str, feature: str) -> str:
    numbers, part = {chip.name: number for number, chip in enumerate(layout.chips)}, driver.lower()
    rows = []
    for pixel in layout.pixel_tables:
        outputs = [getattr(pixel, color).rpartition(".") for color in colors]
        rows.append(f"    {{{numbers[outputs[0][0]]}, {', '.join(name for *_, name in outputs)}}},")
    table = f"const {part}_led_t PROGMEM g_{part}_leds[{driver}_LED_COUNT] = {{"
    return "\n".join(['#include "quantum.h"', "", f"#ifdef {feature.upper()}_ENABLE", table, *rows, "};", "#endif", ""])


def _keys(layout: Layout) -> dict[int, Table]:
    """The keycaps, in key units, by the pixel under each. Their matrix follows their rows."""
    pixels = {n: pixel for n, pixel in enumerate(layout.pixel_tables) if pixel.key or "keylight" in pixel.tags}
    if not pixels:
        return {}
    unit = median(min(pixel.width or 1, pixel.height or 1) for pixel in pixels.values())
    top = min(pixel.y for pixel in pixels.values())
    rows: dict[int, list[int]] = {}
    for number in sorted(pixels, key=lambda n: pixels[n].x):
        rows.setdefault(round((pixels[number].y - top) / unit), []).append(number)
    sizes = {n: ((pixel.width or unit) / unit, (pixel.height or unit) / unit) for n, pixel in pixels.items()}
    corners = {n: np.array([pixel.x, pixel.y]) / unit - np.array(sizes[n]) / 2 for n, pixel in pixels.items()}
    origin = np.min([np.zeros(2), *corners.values()], axis=0)  # QMK takes nothing below 0
    keys: dict[int, Table] = {}
    for row, place in enumerate(sorted(rows)):
        for column, number in enumerate(rows[place]):
            x, y = (corners[number] - origin).round(4).tolist()
            label = {"label": name} if (name := pixels[number].key) else {}
            size = {side: round(length, 4) for side, length in zip("wh", sizes[number], strict=True) if length != 1}
            keys[number] = label | {"matrix": [row, column], "x": x, "y": y} | size
    return keys


def _points(layout: Layout, is_keyboard: bool) -> list[list[int]]:
    """A keyboard fills QMK's space, as its effects expect. Any other board keeps its shape, in the middle of it."""
    places = np.array([(pixel.x, pixel.y) for pixel in layout.pixel_tables], float)
    places -= places.min(axis=0)
    space, extent = np.array([_WIDTH, _HEIGHT]), places.max(axis=0)
    scale = space / np.maximum(extent, 1e-9)
    if not is_keyboard:
        scale[:] = scale.min()
        if (places % 1 == 0).all() and scale[0] >= 1:
            scale = np.floor(scale)  # so that a grid stays even
    points: list[list[int]] = np.rint(places * scale + (space - np.rint(extent * scale)) // 2).astype(int).tolist()
    return points


def _flags(pixel: Pixel, is_key: bool) -> int:
    tagged = sum(bit for tag, bit in FLAGS.items() if tag in pixel.tags)
    return tagged or FLAGS["keylight" if is_key else "underglow"]  # an LED with no flag would stay dark


def _brightness_cap(layout: Layout, notes: list[str]) -> Table:
    """QMK has no limiter, so the cap also keeps full white within the layout's current limits."""
    curve, chip_ma = (
        load_curve(layout.output.gamma, layout.folder),
        [layout.full_ma[own].sum() for own in layout.chip_channels],
    )
    brightness = min(1.0, layout.output.max_brightness + 0.001)  # an import rounds it down to three places
    light = float(curve(np.array([brightness], np.float32))[0])
    budgets = [(layout.output.limit_ma, sum(chip_ma))]
    for supply in layout.supplies:
        fed_ma = sum(ma for chip, ma in zip(layout.chips, chip_ma, strict=True) if chip.supply == supply.name)
        budgets.append((supply.limit_ma, fed_ma))
    within_limits = min((limit / full for limit, full in budgets if limit and full), default=1.0)
    lights = NAMED["cie1931"](np.arange(256, dtype=np.float32) / 255)
    cap = int(np.searchsorted(lights, min(light, within_limits) + 1e-6, "right")) - 1
    if within_limits < light:
        notes.append(f"QMK has no current limit, so max_brightness is {cap}: then full white keeps the layout's.")
    return {"max_brightness": cap} if cap < 255 else {}


def _json(info: Table) -> str:
    """With each LED and each key on one line, as QMK writes them."""

    def text(value: object, indent: str) -> str:
        inner = indent + "    "
        if isinstance(value, dict):
            items = [f"{inner}{json.dumps(key)}: {text(item, inner)}" for key, item in value.items()]
            return "{\n" + ",\n".join(items) + f"\n{indent}}}"
        if isinstance(value, list):
            return "[\n" + ",\n".join(inner + json.dumps(item) for item in value) + f"\n{indent}]"
        return json.dumps(value)

    return text(info, "") + "\n"
