"""A palette in a file of its own, such as `Dusk.palette`, which any palette setting may name."""

from pathlib import Path

from ledfx.model.color.palette import Palette, is_plain_palette, read_gradient

SUFFIX = ".palette"


def read_palette(path: Path) -> Palette:
    return Palette(read_gradient(path))


def palette_file_name(value: object) -> str | None:
    """The file that a setting's value would name. The suffix may be left out, but our palettes and colours win."""
    if not isinstance(value, str) or not value.strip():
        return None
    if value.lower().endswith(SUFFIX):
        return value
    return None if is_plain_palette(value) else f"{value}{SUFFIX}"
