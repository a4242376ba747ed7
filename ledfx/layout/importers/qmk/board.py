"""The parts of a keyboard, put together as a layout's tables."""

import math
from pathlib import Path

import numpy as np

from ledfx.errors import InputError, check_limit
from ledfx.layout.importers.imported import Imported
from ledfx.layout.importers.qmk.firmware import Firmware
from ledfx.layout.importers.qmk.folders import find_folders
from ledfx.layout.importers.qmk.initializers import MAX_MEMBERS
from ledfx.layout.importers.qmk.keycaps import read_keys, read_switches
from ledfx.layout.importers.qmk.leds import Led, mend_columns, read_leds
from ledfx.layout.importers.qmk.placing import place
from ledfx.layout.importers.qmk.usb import read_usb
from ledfx.layout.importers.qmk.wiring import read_wiring
from ledfx.layout.schema import FORMAT
from ledfx.model.color.gamma import DEFAULT_GAMMA, NAMED
from ledfx.parsing.tables import Table


def read_board(folder: Path) -> Imported:
    notes: list[str] = []
    firmware = Firmware(find_folders(folder, notes))
    name = " ".join(firmware.info.keyboard_name.split()) or firmware.folders.name
    wiring = read_wiring(firmware, notes)
    described = read_leds(firmware)
    if wiring:
        if others := sum(index >= wiring.total for index in described):
            notes.append(_others_note(firmware, others))
        hardware = _brightness_cap(firmware, notes) | {"bus": wiring.buses, "chip": wiring.chips}
        reached = wiring.leds
    else:
        reached = {index: {"index": index} for index in described or range(_led_count(firmware))}
        hardware = {"usb": [read_usb(firmware, name, notes)]}  # the keyboard applies its own brightness cap
    leds = {index: described.get(index, Led()) for index in reached}
    keys = read_keys(firmware, [cell for led in leds.values() for cell in led.cells], notes)
    mend_columns(described, read_switches(firmware), notes)
    places = place(leds, keys, notes)
    table: Table = {
        "format": FORMAT,
        "name": name,
        "description": f"From QMK's {firmware.folders.name}",
        **hardware,
        "pixel": [places[n] | reached[n] | ({"tags": led.tags} if led.tags else {}) for n, led in leds.items()],
    }
    return Imported(table, notes)


def _led_count(firmware: Firmware) -> int:
    """Of a board that describes none of its LEDs."""
    count = firmware.setting(f"{firmware.feature}_LED_COUNT", "DRIVER_LED_TOTAL")
    if firmware.driver and count and count > 0:
        check_limit(count, MAX_MEMBERS, "LEDs")
        return count
    if firmware.enabled("RGBLIGHT"):
        raise InputError(
            "its only lighting is an RGBLIGHT strip, whose LEDs have no positions and cannot be set over USB"
        )
    raise InputError("found no RGB matrix or LED matrix in the folder or its parents")


def _others_note(firmware: Firmware, count: int) -> str:
    leds = "last LED is" if count == 1 else f"last {count} LEDs are"
    if "ws2812" in firmware.wiring_source.lower():
        return f"The {leds} WS2812, which ledfx does not drive, and left out."
    return f"The {leds} not in the chips' wiring table (WS2812, perhaps), and left out."


def _brightness_cap(firmware: Firmware, notes: list[str]) -> Table:
    """QMK caps a value that then goes through the CIE 1931 curve. Ours gives no more light through our gamma."""
    cap = firmware.setting(f"{firmware.feature}_MAXIMUM_BRIGHTNESS")
    if cap is None or not 0 <= cap < 255:
        return {}
    light = float(NAMED["cie1931"](np.array([cap / 255], np.float32))[0])
    brightness = math.floor(1000 * light ** (1 / DEFAULT_GAMMA)) / 1000
    notes.append(
        f"The firmware caps brightness at {cap} of 255, which on its curve is {light:.0%} of full current. "
        f"max_brightness = {brightness} gives the same at the default gamma."
    )
    return {"output": {"gamma": DEFAULT_GAMMA, "max_brightness": brightness}}
