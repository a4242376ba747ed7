"""A board whose LED driver ledfx does not know, as the USB keyboard that it is."""

import re

from ledfx.errors import InputError
from ledfx.layout.importers.qmk.firmware import Firmware
from ledfx.parsing.tables import Table


def read_usb(firmware: Firmware, name: str, notes: list[str]) -> Table:
    """Its `[[usb]]` table."""
    vendor = _usb_id(firmware, "vid", firmware.info.usb.vid, "VENDOR_ID")
    product = _usb_id(firmware, "pid", firmware.info.usb.pid, "PRODUCT_ID")
    notes.append(
        f"Its LED driver is {firmware.driver or 'its own'}, which ledfx cannot reach directly, so this is a layout for "
        f"the USB keyboard {vendor:04x}:{product:04x}. Its firmware must speak VialRGB, Keychron's protocol or "
        "LampArray, as plain QMK does not."
    )
    if firmware.feature == "LED_MATRIX":
        notes.append("Its LEDs have one colour. VialRGB and Keychron's protocol are only for RGB boards.")
    return {"name": name, "vendor": vendor, "product": product}


def _usb_id(firmware: Firmware, key: str, given: str, macro: str) -> int:
    number = int(given, 16) if re.fullmatch(r"(?i)\s*(0x)?[0-9a-f]{1,4}\s*", given) else firmware.setting(macro)
    if number is None or not 0 <= number <= 0xFFFF:
        raise InputError(
            f'it imports as a USB keyboard, which needs a `usb.{key}` such as "0xFEED" in its JSON; '
            "if it is a copy, copy its parent folders too"
        )
    return number
