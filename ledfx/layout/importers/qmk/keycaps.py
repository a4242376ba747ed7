"""The keycaps: places and sizes from a layout, and names from the default keymap."""

import cmath
import math
import re
from collections.abc import Collection
from typing import NamedTuple, TypeAlias

from msgspec import Struct

from ledfx.errors import InputError, at
from ledfx.layout.importers.qmk.firmware import Firmware
from ledfx.layout.importers.qmk.info import Cell, Key, as_struct, read_hjson
from ledfx.layout.importers.qmk.initializers import Initializer
from ledfx.model.keynames import is_standard_key, key_label

Layer: TypeAlias = dict[Cell, list[str]]
"""The words of each switch's keycode."""

_BLANK = re.compile(r"_+|X{3,}|KC_NO|KC_TRNS|KC_TRANSPARENT|\d.*")
_NATIONAL = re.compile(r"(?!KC|QK|SC|RM|BL|UG|MS|MI|BT|KB)[A-Z]{2}_\w+")
_LAYER_KEYS = ("MO", "TG", "TT", "TO", "DF", "PDF", "OSL", "LM", "TL_LOWR", "TL_UPPR")
_DUAL_ROLES = {
    r"(QK|KC)_(GESC|GRAVE_ESCAPE)|GRAVE_ESC": "KC_ESC",
    r"(SC|KC)_LSPO": "KC_LSFT",
    r"(SC|KC)_RSPC": "KC_RSFT",
    r"(SC|KC)_LCPO": "KC_LCTL",
    r"(SC|KC)_RCPC": "KC_RCTL",
    r"(SC|KC)_LAPO": "KC_LALT",
    r"(SC|KC)_RAPC": "KC_RALT",
    r"SC_SENT|KC_SFTENT": "KC_ENT",
}


class Keycap(NamedTuple):
    centre: complex
    width: float
    height: float


class Keys(NamedTuple):
    caps: dict[Cell, Keycap]
    names: dict[Cell, str]


class _KeymapFile(Struct):
    layout: str
    layers: list[list[str]]
    host_language: str = ""


def read_keys(firmware: Firmware, lit: Collection[Cell], notes: list[str]) -> Keys:
    """Each switch's keycap and name. `lit` are the switches that have an LED."""
    layer: Layer = {}
    try:
        layer = _base_layer(firmware)
    except InputError as error:
        if lit:
            notes.append(f"Keys have only the names that their layout gives: {error}.")
    used = [name for name in firmware.preprocessor.called if layer and name in firmware.info.layouts]
    wanted = {cell for cell, words in layer.items() if words != ["KC_NO"]} or set(lit)
    layouts = [_keys_by_cell(firmware, name) for name in used[:1] or firmware.info.layouts]
    keys = min(layouts, key=lambda keys: len(wanted ^ keys.keys()), default={})
    names = {cell: _label(key) for cell, key in keys.items()}
    foreign = {words[0] for words in layer.values() if words and _NATIONAL.fullmatch(words[0])}
    if len(foreign) < len(layer) / 2:
        foreign = {name for name in foreign if is_standard_key(name)}  # or DE_L would be taken for Del
    if foreign:
        notes.append(
            f"Keycodes such as {min(foreign)} need QMK's quantum/keymap_extras, so their keys have only the names "
            "that their layout gives. Import the keyboard from within QMK's tree."
        )
    for cell, words in layer.items():
        if foreign.isdisjoint(words) and (name := keycode_name(words)):
            names[cell] = name
    return Keys({cell: _keycap(key) for cell, key in keys.items()}, names)


def read_switches(firmware: Firmware) -> set[Cell]:
    """The places in the matrix at which any of the layouts has a key."""
    return {cell for name in firmware.info.layouts for cell in _keys_by_cell(firmware, name)}


def _base_layer(firmware: Firmware) -> Layer:
    path, text = firmware.keymap, None
    if path is None:
        raise InputError("there is no default keymap")
    if path.suffix == ".json":
        with at(firmware.folders.label(path)):
            file = as_struct(read_hjson(path), _KeymapFile)
        text = f"keymaps = {{{','.join(file.layout + '(' + ','.join(keys) + ')' for keys in file.layers[:1])}}}"
        if file.host_language.isidentifier():
            text = f'#include "keymap_{file.host_language}.h"\n{text}'
    keymaps = firmware.definition("keymaps", path, text)
    if not keymaps or not keymaps.members:
        raise InputError(f"{firmware.folders.label(path)} has no layers")
    base = _cells(keymaps.members.get(0) or next(iter(keymaps.members.values())))
    # Where the first layer is a Mac's, its twin has the function keys and modifiers that Linux reports.
    twins = (_cells(layer) for name, layer in keymaps.members.items() if "WIN" in str(name).upper())
    return next((twin for twin in twins if _letters(twin) == _letters(base)), base)


def _cells(matrix: Initializer) -> Layer:
    if matrix.words:
        raise InputError(f"{matrix.place}: {matrix.words[0][:60]} is not one of the keyboard's layouts")
    return {(row, column): value.words for row, columns in matrix.items() for column, value in columns.items()}


def _letters(layer: Layer) -> Layer:
    return {cell: words for cell, words in layer.items() if re.fullmatch(r"KC_[A-Z]", "".join(words))}


def _keys_by_cell(firmware: Firmware, layout: str) -> dict[Cell, Key]:
    keys = firmware.info.layouts[layout].layout
    if all(key.matrix for key in keys):
        return {key.matrix: key for key in keys if key.matrix}
    # Older trees tie keys to switches only in a C macro, so we call it with each key's number.
    by_name = {f"key{number}": key for number, key in enumerate(keys)}
    try:
        call = f"probe = {layout}({','.join(by_name)});"
        matrix = firmware.definition("probe", firmware.folders.levels[-1] / "info.json", call)
        cells = _cells(matrix) if matrix else {}
    except InputError:
        return {}
    names = {cell: "".join(words) for cell, words in cells.items()}
    return {cell: by_name[name] for cell, name in names.items() if name in by_name}


def _keycap(key: Key) -> Keycap:
    width, height = key.w or 1, key.h or 1
    centre = complex(key.x + width / 2, key.y + height / 2)
    pivot = centre if key.rx is None and key.ry is None else complex(key.rx or 0, key.ry or 0)
    centre = pivot + (centre - pivot) * cmath.rect(1, math.radians(key.r))
    return Keycap(centre, height, width) if 45 < key.r % 180 < 135 else Keycap(centre, width, height)


def _label(key: Key) -> str:
    """Many labels only repeat the matrix position, as `K0A` or `3,12`."""
    label = str(key.label).strip()
    if not label or re.match(r"[kK]_?[0-9A-F]{2,4}\b|[kK]\d\w\b|\d+ ?, ?\d+", label):
        return ""
    return key_label(label.split("\n")[-1])


def keycode_name(words: list[str]) -> str:
    """The key that a keycode stands for. One that does two things is named for its tap."""
    names = [word for word in words if word.isidentifier()]
    if not names or _BLANK.fullmatch(names[0]):
        return ""
    if names[0] in _LAYER_KEYS or (names[0] == "LT" and _BLANK.fullmatch(names[-1])):
        return key_label("Fn")
    name = re.sub(r"^MOD_", "KC_", names[-1])
    return key_label(next((key for pattern, key in _DUAL_ROLES.items() if re.fullmatch(pattern, name)), name))
