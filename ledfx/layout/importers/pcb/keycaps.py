"""The name and size of the key on each switch: from the board's own words, or from a KLE file or a QMK keymap."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ledfx.errors import InputError, at, check_limit
from ledfx.layout.importers.kle import import_kle, is_kle
from ledfx.layout.importers.loose_json import parse_loose_json
from ledfx.layout.importers.pcb.parts import Component
from ledfx.layout.importers.qmk import is_qmk, require_qmk_extra
from ledfx.model.keynames import is_standard_key, key_label
from ledfx.parsing.files import read_text

_WIDTH = re.compile(r"(?i)(?<![\d.])(\d(?:\.\d{1,2})?)u(?![a-z])|[-_]([1-7](?:00|25|50|75))[HU]?(?![a-z\d.])")
_MAX_KEYS = 1000
_SHIFTS_TRIED = 50
_NEAR = 0.7
"""In keys: how far a drawing's key may be from its switch."""


class NamedKey(NamedTuple):
    centre: complex
    """In keys."""
    name: str
    width: float = 1
    height: float = 1


def keycaps_from_parts(switches: Sequence[Component], centres: Iterable[complex]) -> list[NamedKey]:
    """A key that the board does not name goes by its switch's reference."""
    values = Counter(switch.value for switch in switches)
    caps = []
    for switch, centre in zip(switches, centres, strict=True):
        # KiCad ends every reference with a number, as in KEY_ESC1.
        in_reference = re.fullmatch(r"[A-Za-z]+_(\D.*)1", switch.reference)
        names = [switch.value if values[switch.value] <= 2 else "", in_reference[1] if in_reference else ""]
        name = next((key_label(name) for name in names if name and is_standard_key(name)), switch.reference)
        size = _WIDTH.search(switch.footprint)
        length = max(1, float(size[1] or int(size[2]) / 100)) if size else 1
        is_upright = 45 < switch.degrees % 180 < 135
        caps.append(NamedKey(complex(centre), name, *((1, length) if is_upright else (length, 1))))
    return caps


def keycaps_from_file(caps: Sequence[NamedKey], path: Path, notes: list[str]) -> list[NamedKey]:
    """The same keycaps, with the names and sizes that the file gives the keys at their places."""
    with at(f"--keys {path}"):
        text = "" if os.path.isdir(path) else read_text(path)  # noqa: PTH112, as Path.is_dir can raise
        in_keyboard = is_qmk(path) or path.resolve().parent.parent.name == "keymaps"
        is_lone_keymap = not in_keyboard and (path.suffix == ".c" or '"layers"' in text)
        if in_keyboard or is_lone_keymap:
            require_qmk_extra()
            from ledfx.layout.importers.qmk.keymaps import drawn_keys, listed_keys

            if is_lone_keymap:
                return _in_reading_order(caps, listed_keys(text), notes)
            keys = drawn_keys(path, notes)
        elif is_kle(rows := parse_loose_json(text)):
            keys = import_kle(rows).table["pixel"]
        else:
            raise InputError("expected a KLE file, a QMK keyboard's folder, or a keymap.c or keymap.json")
        check_limit(len(keys), _MAX_KEYS, "keys")
        drawn = [NamedKey(complex(key["x"], key["y"]), key["key"], key["width"], key["height"]) for key in keys]
        pairs = _pairs(caps, drawn)
        if not any(key.name for key in pairs.values()):
            raise InputError("it names none of the board's keys")
    notes.append(f"{path.name} has keys at the places of {len(pairs)} of the board's {len(caps)} switches.")
    return [
        pairs[n]._replace(centre=cap.centre, name=pairs[n].name or cap.name) if n in pairs else cap
        for n, cap in enumerate(caps)
    ]


def _pairs(caps: Sequence[NamedKey], drawn: Sequence[NamedKey]) -> dict[int, NamedKey]:
    """Slide the drawing to where most of its keys lie on switches, then pair the nearest first."""
    offsets = np.array([cap.centre for cap in caps])[:, None] - np.array([key.centre for key in drawn])
    if not offsets.size:
        return {}
    offsets -= offsets[0, 0]
    shifts, votes = np.unique((offsets * 4).round() / 4, return_counts=True)
    likely = np.sort(shifts[np.argsort(-votes, kind="stable")[:_SHIFTS_TRIED]])
    misfits = np.array([np.abs(offsets - shift).min(axis=1).clip(max=_NEAR).sum() for shift in likely]).round(3)
    best = likely[misfits == misfits.min()][-1]  # a half that fits twice is the left one
    distances = np.abs(offsets - best)
    near = np.argwhere(distances <= _NEAR)
    pairs: dict[int, int] = {}
    taken = set()
    for cap, key in near[np.argsort(distances[tuple(near.T)], kind="stable")].tolist():
        if cap not in pairs and key not in taken:
            pairs[cap] = key
            taken.add(key)
    return {cap: drawn[key] for cap, key in pairs.items()}


def _in_reading_order(caps: Sequence[NamedKey], names: Sequence[str], notes: list[str]) -> list[NamedKey]:
    """A keymap alone has no places, but lists its keys row by row."""
    if len(names) != len(caps):
        raise InputError(
            f"it has {len(names)} keys and the board {len(caps)} switches; "
            "give the keyboard's folder in QMK, which says where each key is"
        )
    top = min(cap.centre.imag for cap in caps)
    rows = sorted(caps, key=lambda cap: (round(cap.centre.imag - top - (cap.height - 1) / 2), cap.centre.real))
    name_of = dict(zip(rows, names, strict=True))
    notes.append("The keymap's keys are given to the switches row by row.")
    return [cap._replace(name=name_of[cap] or cap.name) for cap in caps]
