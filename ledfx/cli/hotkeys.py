"""`--hotkey`: a chord that runs an order of `ledfx ctl`, parsed by the same code as the command."""

import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click

from ledfx.cli.client import Client
from ledfx.cli.ctl import ctl
from ledfx.errors import Error, InputError, at, check_limit, log, shorten, unknown
from ledfx.model.keygroups import MODIFIERS, either_side
from ledfx.model.keynames import is_standard_key
from ledfx.model.pixels import Board
from ledfx.parsing.files import read_text
from ledfx.parsing.tables import check_format, parse_toml
from ledfx.player.key_events import REPEAT, KeyEvent

MAX_HOTKEYS = 256

_REPEATING_ORDERS = ("brighter", "dimmer")
_MODIFIERS = frozenset(label.casefold() for label in MODIFIERS)


class Hotkey(NamedTuple):
    chord: frozenset[frozenset[str]]
    """For each of its keys, the labels that count as that key, case-folded."""
    order: list[str]

    def answers(self, key: str, others: frozenset[str]) -> bool:
        """Whether this key completes the chord while the others are down. A further modifier makes another chord."""
        own, down = frozenset[str]().union(*self.chord), others | {key}
        return key in (own - _MODIFIERS or own) and all(down & one for one in self.chord) and down & _MODIFIERS <= own


class HotkeyRunner:
    """A handler of key events."""

    def __init__(self, hotkeys: Sequence[Hotkey], client: Client) -> None:
        self._hotkeys, self._client = hotkeys, client

    def __call__(self, event: KeyEvent) -> object:
        key, others = event.label.casefold(), frozenset(label.casefold() for label in event.held)
        answering = [hotkey for hotkey in self._hotkeys if event.down and hotkey.answers(key, others)]
        if not answering:
            return None
        # Menu+F1 wins over F1, and RCtrl+F1 over Ctrl+F1.
        order = max(answering, key=lambda hotkey: (len(hotkey.chord), -sum(map(len, hotkey.chord)))).order
        try:
            with _parsed(order, self._client) as context:
                context.command.invoke(context)
        except (Error, click.ClickException) as error:
            log.warning("a hotkey's order failed: %s", error)
            return None
        return REPEAT if order[0] in _REPEATING_ORDERS else None


def read_hotkeys(texts: Sequence[str], path: Path | None, board: Board) -> list[Hotkey]:
    """Those of a file, and then those of the flags, which win."""
    from_file: list[tuple[str, str, object]] = []
    if path is not None:
        with at(path):
            table = parse_toml(read_text(path))
            check_format({"format": table.pop("format", 1)}, 1)
        from_file = [(f"{path}: {shorten(chord)}", chord, order) for chord, order in table.items()]
    from_flags = [(f"--hotkey {shorten(text)}", *_split(text)) for text in texts]
    check_limit(len(from_file) + len(from_flags), MAX_HOTKEYS, "hotkeys")
    hotkeys = list((_by_chord(from_file, board) | _by_chord(from_flags, board)).values())
    for hotkey in hotkeys:
        _check_no_loop(hotkey, hotkeys, board)
    return hotkeys


def _split(text: str) -> tuple[str, str]:
    chord, _, order = text.partition("=")
    if order.lstrip().startswith("="):  # the chord ends in the key =
        return f"{chord}=", order.lstrip()[1:]
    return chord, order


def _by_chord(entries: Sequence[tuple[str, str, object]], board: Board) -> dict[object, Hotkey]:
    hotkeys: dict[object, Hotkey] = {}
    for place, chord, order in entries:
        with at(place):
            hotkey = Hotkey(frozenset(_key(name.strip(), board) for name in chord.split("+")), _order(order))
            if hotkeys.setdefault(hotkey.chord, hotkey) is not hotkey:
                raise InputError("this chord has an order already")
    return hotkeys


def _key(name: str, board: Board) -> frozenset[str]:
    if not name:
        raise InputError("expected keys with + between them; the keys that type + are Equal and NumpadPlus")
    if not (is_standard_key(name) or board.key_pixels(name)):
        raise unknown("key", name, {*filter(None, board.keys), "Ctrl", "Shift", "Alt", "Win"})
    return frozenset(label.casefold() for label in either_side(name))


def _order(text: object) -> list[str]:
    if not isinstance(text, str) or not (order := re.sub(r"^\s*(ledfx\s+)?ctl\s", "", text).strip()):
        raise InputError("expected a chord and an order of `ledfx ctl`, such as Ctrl+Alt+Right=next")
    try:
        words = shlex.split(order)
    except ValueError:
        raise InputError("a quotation mark in its order is never closed") from None
    try:
        _parsed(words, None).close()
    except click.ClickException as error:
        raise InputError(error.format_message()) from None
    return words


def _parsed(order: list[str], client: Client | None) -> click.Context:
    name, *arguments = order
    if name not in ctl.commands:
        raise unknown("order", name, ctl.commands)
    return ctl.commands[name].make_context(name, arguments, obj=client, help_option_names=[])


def _check_no_loop(hotkey: Hotkey, hotkeys: Sequence[Hotkey], board: Board) -> None:
    """A key that an order presses may run another order, but none that presses a key in turn."""
    if hotkey.order[0] != "press":
        return
    name = _parsed(hotkey.order, None).params["key"]
    pressed = [name, *filter(None, (board.keys[pixel] for pixel in board.lookup(name)))]
    labels = {label.casefold() for key in pressed for label in either_side(key)}
    if any(other.order[0] == "press" and labels & one for other in hotkeys for one in other.chord):
        raise InputError(f"a hotkey presses {shorten(name)}, which would set off a hotkey that presses keys")
