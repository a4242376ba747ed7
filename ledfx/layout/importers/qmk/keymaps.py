"""Only the keys of a keyboard, for a layout whose LEDs come from elsewhere."""

import re
from pathlib import Path

from ledfx.errors import InputError
from ledfx.layout.importers.qmk.firmware import Firmware
from ledfx.layout.importers.qmk.folders import find_folders
from ledfx.layout.importers.qmk.keycaps import keycode_name, read_keys, read_switches
from ledfx.parsing.tables import Table

_COMMENT = re.compile(r"//.*|(?s:/\*.*?(?:\*/|\Z))")
_FIRST_LAYER = re.compile(r'\bLAYOUT\w*\s*\(|"layers"\s*:\s*\[\s*\[')


def drawn_keys(path: Path, notes: list[str]) -> list[Table]:
    """Each key's name, place and size. `path` is a keyboard's folder, or a keymap below it."""
    path = path.resolve()
    folder = path.parent if path.is_file() else path
    keyboard = folder.parents[1] if folder.parent.name == "keymaps" else folder
    firmware = Firmware(find_folders(keyboard, notes))
    if keyboard != folder:
        files = (folder / name for name in ("keymap.json", "keymap.c"))
        firmware.keymap = path if path.is_file() else next(filter(Path.is_file, files), None)
    keys = read_keys(firmware, read_switches(firmware), notes)
    return [
        {"key": keys.names[cell], "x": cap.centre.real, "y": cap.centre.imag, "width": cap.width, "height": cap.height}
        for cell, cap in keys.caps.items()
    ]


def listed_keys(text: str) -> list[str]:
    """The names of the first layer's keys, in a keymap that has no keyboard around it."""
    text = _COMMENT.sub("", text)
    if not (start := _FIRST_LAYER.search(text)):
        raise InputError("found no LAYOUT in it")
    keycodes: list[list[str]] = [[]]
    depth = 0
    for word in re.findall(r"\w+|[](),]", text[start.end() :]):
        if word in ")]" and not depth:
            return [keycode_name(words) for words in keycodes if words]
        if word == "," and not depth:
            keycodes.append([])
        else:
            keycodes[-1].append(word)
            depth += {"(": 1, ")": -1}.get(word, 0)
    raise InputError("its first layer does not end")
