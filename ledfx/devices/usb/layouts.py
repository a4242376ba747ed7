"""`--layout usb` and `usb:NAME`: the layout that a keyboard gives."""

import shlex
from contextlib import closing

from ledfx.devices.usb.discovery import FoundKeyboard, find_keyboards, list_devices, make_driver, talking_to
from ledfx.devices.usb.hidraw import list_nodes
from ledfx.errors import HardwareError, InputError, NoSuchDeviceError, plural, shorten
from ledfx.layout.importers.imported import Imported


def read_layout(name: str) -> Imported:
    found = choose_keyboard(name)
    node = found.node
    notes = [] if found.protocol == "via" else ["The unit is one key, and x and y are a keycap's centre."]
    with talking_to(found), closing(node.open()) as port:
        pixels = make_driver(found.protocol, port, node.descriptor).read_pixels(notes)
    device = {"name": node.name, "vendor": node.vendor, "product": node.product, "protocol": found.protocol}
    if node.serial:
        device["serial"] = node.serial
    if any(other.port != node.port for other in list_nodes() if (other.ids, other.serial) == (node.ids, node.serial)):
        device["port"] = node.port
        notes.append("Another keyboard looks just the same, so this one is known by the USB port that it is in.")
    table = {
        "name": node.name,
        "description": f"{plural(len(pixels), 'LED')} over USB",
        "usb": [device],
        "pixel": [pixel | {"index": led} for led, pixel in enumerate(pixels)],
    }
    return Imported(table, notes)


def choose_keyboard(name: str) -> FoundKeyboard:
    """The one that can be lit. With no name, a keyboard goes before a mouse, and one colour for all comes last."""
    named = find_keyboards(name)
    usable = [found for found in named if not found.problem]
    if not name:
        usable = [found for found in usable if found.protocol != "via"] or usable
        usable = [found for found in usable if found.is_keyboard] or usable
    if len(usable) == 1:
        return usable[0]
    if usable:
        choices = "".join("\n  " + shlex.quote(f"usb:{unique_name(found, usable)}") for found in usable)
        raise InputError(f"{len(usable)} USB devices can be lit; name one of them:{choices}")
    if named:
        raise HardwareError("\n".join(f"{found} cannot be lit: {found.problem}" for found in named))
    if name and (others := ", ".join(map(str, list_devices()))):  # without opening them, as the service keeps asking
        raise NoSuchDeviceError(f"no USB keyboard has {shorten(name)} in its name; there is {others}")
    raise HardwareError("no USB keyboard is plugged in; to try ledfx without one, use --layout keyboard-tkl --sim")


def unique_name(found: FoundKeyboard, among: list[FoundKeyboard]) -> str:
    names = (found.node.name, found.node.ids, found.node.serial, found.node.port)
    return next((name for name in names if sum(one.is_named(name) for one in among) == 1), found.node.path.name)
