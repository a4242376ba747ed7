"""From `--keys`, `--lock-color`, `--indicator` and `--idle` to a keyboard."""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from ledfx.errors import InputError, at, shorten
from ledfx.model.color.color import Color
from ledfx.player.indicators import LOCKS, color_or_off, lock_named
from ledfx.player.keyboard import Keyboard

if TYPE_CHECKING:
    from ledfx.cli.run import PlayFlags


def keyboard_for(run: "PlayFlags") -> Keyboard:
    """Checks the flags, and opens nothing."""
    if run.lock_color and run.keys is None:
        raise InputError("--lock-color needs --keys, as only a keyboard knows which locks are on")
    keyboard = Keyboard(run.player, device=run.keys, idle_s=run.idle, lock_color=_lock_colors(run.lock_color))
    for text in run.indicator:
        key, equals, color = text.rpartition("=")
        with at(f"--indicator {shorten(text)}"):
            if not equals:
                raise InputError("expected a key or tag and a colour, such as Esc=red")
            keyboard.indicators.set(run.find(key.strip()), color_or_off(color))
    return keyboard


def listening(run: "PlayFlags") -> AbstractContextManager[None]:
    """Real keys while this is entered: the device's, or under `--sim` the terminal's. Enter it after the preview."""
    typed = run.sim and run.feed != "-" and sys.stdin is not None and sys.stdin.isatty()
    return run.keyboard.listening(sys.stdin.fileno() if typed else None)


def _lock_colors(texts: Sequence[str]) -> dict[str, Color | None]:
    colors: dict[str, Color | None] = {}
    for text in sorted(texts, key=lambda text: "=" in text):  # one lock's own colour wins, wherever it stands
        lock, equals, color = text.rpartition("=")
        with at(f"--lock-color {shorten(text)}"):
            colors |= dict.fromkeys([lock_named(lock)] if equals else LOCKS, color_or_off(color))
    return colors
