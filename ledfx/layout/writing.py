"""A layout's tables as a file that is pleasant to edit."""

import os
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import msgspec

from ledfx.chips.chip import Chip
from ledfx.errors import InputError, printable
from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.layout.schema import DEVICE_TABLES, FORMAT
from ledfx.parsing.files import MAX_TEXT_BYTES, write_atomically
from ledfx.parsing.tables import Table, parse_toml
from ledfx.parsing.toml_text import Hex, HexWord, toml_pairs, toml_value

_PIXEL_KEYS = ("key", "x", "y", "width", "height", "chip", "r", "g", "b", "w", "remote", "device", "index")
_HEX_KEYS = {"address": Hex, "vendor": HexWord, "product": HexWord}
_SECTIONS = {"output": "[output]", "bus": "[[bus]]", "supply": "[[supply]]", "chip": "[[chip]]", "remote": "[[remote]]"}
_SECTIONS |= {kind: f"[[{kind}]]" for kind in ("board", *DEVICE_TABLES)}


def refuse_to_overwrite(path: Path, force: bool) -> None:
    if os.path.lexists(path) and not force:
        raise InputError(f"{path}: it exists already; choose another name, or add --force to replace it")


def write_layout(table: Table, path: Path, notes: Iterable[str] = (), *, force: bool = False) -> Layout:
    """Write what `build_layout` takes, but only if the text loads again. Gives the layout that the file holds."""
    refuse_to_overwrite(path, force)
    text = layout_text(table, notes)
    data = text.encode()
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"the layout would be larger than the limit of {MAX_TEXT_BYTES // 1_000_000} MB")
    layout = build_layout(parse_toml(text), path)
    with write_atomically(path) as file:
        file.write(data)
    return layout


def with_mono_rule(table: Table) -> Table:
    """A new layout of single-colour LEDs gets `mono = "balanced"`. The default stays as older layouts expect it."""
    pixels = table.get("pixel", ())
    if not pixels or not all(pixel.get("w") and not pixel.get("r") for pixel in pixels):
        return table
    return table | {"output": {"mono": "balanced"} | (table.get("output") or {})}


def layout_text(table: Table, notes: Iterable[str] = ()) -> str:
    """Notes first, then one line a pixel, then the chips. Keys that are None or empty are left out."""
    comments = [line for note in notes for line in textwrap.wrap(printable(note), 118, subsequent_indent="  ")]
    head = {"format": FORMAT} | {key: value for key, value in table.items() if key not in (*_SECTIONS, "pixel")}
    pixels = (toml_value(_tidied(dict.fromkeys(_PIXEL_KEYS) | pixel)) for pixel in table.get("pixel", ()))
    blocks = [
        [f"# {line}" for line in comments],
        _pairs(head),
        ["pixel = [", *(f"    {pixel}," for pixel in pixels), "]"] if "pixel" in table else [],
    ]
    for key, header in _SECTIONS.items():
        section = table.get(key) or []
        blocks += [[header, *_pairs(one)] for one in ([section] if isinstance(section, Mapping) else section)]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def chip_table(chip: Chip) -> Table:
    """A chip's keys, without those that are at their defaults."""
    defaults = msgspec.to_builtins(type(chip)(name=""))
    changed = {key: value for key, value in msgspec.to_builtins(chip).items() if value != defaults.get(key)}
    return {"name": chip.name, "type": chip.part} | changed


def inline_keys(table: Mapping[str, object]) -> str:
    return ", ".join(_pairs(table))


def _pairs(table: Mapping[str, object]) -> list[str]:
    return toml_pairs(_tidied(table))


def _tidied(value: Any, key: str = "") -> Any:
    """Without keys that are None or empty, and with addresses and IDs in hexadecimal."""
    if isinstance(value, Mapping):
        return {name: _tidied(part, name) for name, part in value.items() if part not in (None, "", [], (), {})}
    if isinstance(value, list | tuple):
        return [_tidied(part) for part in value]
    return _HEX_KEYS[key](value) if key in _HEX_KEYS and isinstance(value, int) and value >= 0 else value
