"""From `--keys`, `--lock-color`, `--indicator` and `--idle` to a keyboard."""

from collections.abc import Sequence

from ledfx.errors import InputError, at, shorten
from ledfx.model.color.color import Color
from ledfx.player.indicators import LOCKS, color_or_off, lock_named
from ledfx.player.keyboard import KeyboardOptions
from ledfx.runtime import Runtime


def keyboard_options(keys: str | None, lock_colors: Sequence[str], idle_s: float | None) -> KeyboardOptions:
    if lock_colors and keys is None:
        raise InputError("--lock-color needs --keys, as only a keyboard knows which locks are on")
    return KeyboardOptions(device=keys, idle_s=idle_s, lock_color=_lock_colors(lock_colors))


def set_indicators(runtime: Runtime, texts: Sequence[str]) -> None:
    for text in texts:
        key, equals, color = text.rpartition("=")
        with at(f"--indicator {shorten(text)}"):
            if not equals:
                raise InputError("expected a key or tag and a colour, such as Esc=red")
            runtime.keyboard.indicators.set(runtime.layout.pixels.board.find(key.strip()), color_or_off(color))


def _lock_colors(texts: Sequence[str]) -> dict[str, Color | None]:
    colors: dict[str, Color | None] = {}
    for text in sorted(texts, key=lambda text: "=" in text):  # one lock's own colour wins, wherever it stands
        lock, equals, color = text.rpartition("=")
        with at(f"--lock-color {shorten(text)}"):
            colors |= dict.fromkeys([lock_named(lock)] if equals else LOCKS, color_or_off(color))
    return colors
