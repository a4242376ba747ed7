"""Where a key is, when its name is all that is known."""

from collections.abc import Iterable

from ledfx.layout.loading import bundled_layouts, load_layout
from ledfx.layout.schema import Pixel
from ledfx.model.keynames import key_label

# What the bundled keyboard lacks, in its unit: x, y, width and height.
_MORE = {
    "NumLock": (19, 1.75, 1, 1),
    "NumpadSlash": (20, 1.75, 1, 1),
    "NumpadAsterisk": (21, 1.75, 1, 1),
    "NumpadMinus": (22, 1.75, 1, 1),
    "NumpadPlus": (22, 3.25, 1, 2),
    "NumpadEnter": (22, 5.25, 1, 2),
    "NumpadPeriod": (21, 5.75, 1, 1),
    "Numpad0": (19.5, 5.75, 2, 1),
    **{f"Numpad{n + 1}": (19 + n % 3, 4.75 - n // 3, 1, 1) for n in range(9)},
}


def keys_of(pixels: Iterable[Pixel]) -> dict[str, Pixel]:
    return {key_label(pixel.key): pixel for pixel in pixels if pixel.key}


def standard_keys() -> dict[str, Pixel]:
    """A full-size ANSI keyboard."""
    more = (Pixel(key=key, x=x, y=y, width=width, height=height) for key, (x, y, width, height) in _MORE.items())
    return keys_of([*load_layout(bundled_layouts()["keyboard-tkl"]).pixel_tables, *more])
