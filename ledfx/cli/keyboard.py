"""From `--keys`, `--lock-color`, `--indicator` and `--idle` to a keyboard, and from `--press` to a script."""

from collections.abc import Sequence

from ledfx.errors import InputError, at, shorten
from ledfx.inputs.keys.places import PlacedKey, find_key
from ledfx.model.color.color import Color
from ledfx.model.pixels import Pixels
from ledfx.parsing.durations import seconds
from ledfx.player.indicators import LOCKS, color_or_off, lock_named
from ledfx.player.keyboard import KeyboardOptions
from ledfx.player.player import Player, ScriptedHold
from ledfx.runtime import Runtime


def keyboard_options(keys: str | None, lock_colors: Sequence[str], idle_s: float | None) -> KeyboardOptions:
    if lock_colors and keys is None:
        raise InputError("--lock-color needs --keys, such as --keys usb, as only a keyboard knows which locks are on")
    return KeyboardOptions(device=keys, idle_s=idle_s, lock_color=_lock_colors(lock_colors))


def set_indicators(runtime: Runtime, texts: Sequence[str]) -> None:
    for text in texts:
        key, equals, color = text.rpartition("=")
        with at(f"--indicator {shorten(text)}"):
            if not equals:
                raise InputError("expected a key or tag and a colour, such as Esc=red")
            runtime.keyboard.indicators.set(runtime.layout.pixels.board.find(key.strip()), color_or_off(color))


def script_keys(player: Player, pixels: Pixels, press_texts: Sequence[str], release_texts: Sequence[str]) -> None:
    """Each release ends the latest press of its key before it, or else one at the same time."""
    presses = [(*_timed_key("--press", text, pixels, may_lack=True), text) for text in press_texts]
    releases = [(*_timed_key("--release", text, pixels, may_lack=True), text) for text in release_texts]
    taps, holds = sorted(presses), []
    for until_s, key, text in sorted(releases):
        same_key = [tap for tap in taps if tap[1].label == key.label and tap[0] <= until_s]
        if not same_key:
            raise InputError(f"--release {shorten(text)}: the key is not down then; give it an earlier --press")
        press = max(same_key, key=lambda tap: (tap[0] < until_s, tap[0]))
        taps.remove(press)
        holds.append(ScriptedHold(key, press[0], until_s))
    for *_, text in taps:
        _timed_key("--press", text, pixels, may_lack=False)  # a tap on a key that the board lacks would do nothing
    player.script([(when, key.pixels) for when, key, _ in presses if key.pixels], holds)


def _timed_key(flag: str, text: str, pixels: Pixels, may_lack: bool) -> tuple[float, PlacedKey]:
    when, colon, key = text.partition(":")
    with at(f"{flag} {shorten(text)}"):
        if not colon:
            raise InputError("expected a time and a key, such as 1.5:Esc")
        return seconds(when), find_key(pixels, key, may_lack)


def _lock_colors(texts: Sequence[str]) -> dict[str, Color | None]:
    colors: dict[str, Color | None] = {}
    for text in sorted(texts, key=lambda text: "=" in text):  # one lock's own colour wins, wherever it stands
        lock, equals, color = text.rpartition("=")
        with at(f"--lock-color {shorten(text)}"):
            colors |= dict.fromkeys([lock_named(lock)] if equals else LOCKS, color_or_off(color))
    return colors
