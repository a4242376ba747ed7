"""A palette in a file of its own, such as `Dusk.palette`, which any palette setting may name."""

from pathlib import Path

from ledfx.errors import InputError
from ledfx.model.color.palette import Palette
from ledfx.parsing.files import read_text

SUFFIX = ".palette"

_MAX_BYTES = 30_000


def read_palette(path: Path) -> Palette:
    """The file has colours as a setting does, with commas or line ends between them."""
    return Palette(", ".join(" ".join(line.split()) for line in read_text(path, _MAX_BYTES).splitlines()))


def palette_file_name(value: object) -> str | None:
    """The file that a setting's value would name. The suffix may be left out, but our palettes and colours win."""
    if not isinstance(value, str) or not value.strip():
        return None
    if value.lower().endswith(SUFFIX):
        return value
    try:
        Palette(value)
    except InputError:
        return f"{value}{SUFFIX}"
    return None
