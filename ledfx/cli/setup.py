"""`ledfx setup`."""

import os
from collections.abc import Sequence
from pathlib import Path

import click

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.cli.devices import NOTHING_ANSWERS
from ledfx.cli.questions import TerminalDialogue
from ledfx.devices.layouts import ask_device, find_layout
from ledfx.errors import HardwareError, InputError
from ledfx.inputs.keys import devices as key_devices
from ledfx.layout.default import VARIABLE, layout_in_environment, save_default, saved_path
from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.layout.turning import Mounting, turned
from ledfx.parsing.files import read_text
from ledfx.parsing.tables import Table, parse_toml
from ledfx.tools.setup.confirming import LIMIT_MA, WrongLayout, confirm_device, find_mounting, find_per_key_brightness
from ledfx.tools.setup.inventory import Connected, ConnectedBus, products, take_inventory

_dialogue = TerminalDialogue()


@click.command()
@click.argument("arguments", nargs=-1, metavar="[-- SERVE_ARGUMENTS]")
@click.option("--layout", "-l", metavar="L", help="Confirm and save this layout, and look for no other.")
@click.option("--bus", type=options.BUS_NUMBER, metavar="N", help="The board is on /dev/i2c-N.")
@click.option("--address", type=options.address, metavar="A", help="Its chip has this address, as 0x74.")
@click.option(
    "--systemd",
    type=click.Choice(["user", "system"], False),
    help="Only print a unit that runs `ledfx serve` at login or at boot. Its arguments may follow a --.",
)
def setup(
    arguments: Sequence[str], layout: str | None, bus: int | None, address: int | None, systemd: str | None
) -> None:
    """Find a board or a keyboard, try it, and make it the default layout."""
    if systemd:
        from ledfx.cli.unit import print_unit

        given = {"--layout": layout, "--bus": bus, "--address": None if address is None else hex(address)}
        flags = [str(word) for pair in given.items() if pair[1] is not None for word in pair]
        print_unit(systemd, [*arguments, *flags])
    elif arguments:
        raise InputError("arguments are for `ledfx serve`, with --systemd; to name a layout, use --layout")
    else:
        try:
            _set_up_named(layout, bus, address) if layout else _search(bus, address)
        except WrongLayout:
            raise HardwareError(
                "that layout does not describe the board, so nothing is saved; "
                "`ledfx layout test` shows where they differ"
            ) from None


def _search(bus: int | None, address: int | None) -> None:
    chosen = _choose_connection(only_buses=address is not None) if bus is None else ConnectedBus(number=bus)
    if isinstance(chosen, Connected):
        _set_up_named(chosen.layouts[0], None, None)
    else:
        _set_up_chip(_choose_chip(chosen.number, address))


def _choose_connection(only_buses: bool) -> Connected | ConnectedBus:
    inventory = take_inventory(ask_buses=False)
    found: list[Connected | ConnectedBus] = [*([] if only_buses else inventory.devices)]
    found += [bus for bus in inventory.buses if not bus.internal]
    found.sort(key=lambda one: one.problem is not None)
    notes = list(inventory.advice)
    if internal := [bus for bus in inventory.buses if bus.internal]:
        numbers = ", ".join(str(bus.number) for bus in internal)
        notes.append(f"The computer's own I2C buses ({numbers}) are left out. For a board on one, add --bus N.")
    if all(one.problem for one in found):
        reasons = [f"{_label(one)}: {one.problem}" for one in found]
        raise HardwareError("\n".join(["nothing that can be lit was found.", *reasons, *notes]))
    for note in notes if not isinstance(found[0], Connected) else ():
        say(note)
    labels = [f"{_label(one)}, which cannot be used yet" if one.problem else _label(one) for one in found]
    chosen = found[_dialogue.pick("What would you like to light?", labels)]
    if chosen.problem:
        raise HardwareError(f"{_label(chosen)}: {chosen.problem}")
    return chosen


def _label(one: Connected | ConnectedBus) -> str:
    if isinstance(one, ConnectedBus):
        return f"a board on {one}"
    way = {"openrgb": "through OpenRGB", "leds": "through Linux's driver"}.get(one.kind, "over USB")
    return f"{one.name}, {way}"


def _choose_chip(number: int, address: int | None) -> Connected:
    inventory = take_inventory(number)
    if problem := inventory.buses[0].problem:
        raise HardwareError("\n".join([f"/dev/i2c-{number}: {problem}", *inventory.advice]))
    found = [one for one in inventory.devices if address in (None, one.address)]
    for one in found:
        if one.problem:
            say(f"{one.name} is left alone: {one.problem}")
    usable = sorted((one for one in found if not one.problem), key=lambda one: not one.layouts)
    if not usable and (found or address is not None):
        place = "" if address is None else f" at {address:#04x}"
        raise HardwareError(
            "\n".join([f"/dev/i2c-{number} has no chip{place} that ledfx can light", *inventory.advice])
        )
    if not usable:
        raise HardwareError(f"/dev/i2c-{number}: {NOTHING_ANSWERS}")
    if len(usable) == 1:
        return usable[0]
    labels = [f"{one.address:#04x}, which could be {one.guess}" for one in usable]
    return usable[_dialogue.pick("Several chips answer. Which one is the board's?", labels)]


def _set_up_chip(found: Connected) -> None:
    labels = [f"{products()[name].name} ({name})" for name in found.layouts]
    while labels:
        picked = _dialogue.pick(f"A chip answers at {found.name}. Which board is it?", [*labels, "another board"])
        if picked == len(labels):
            break
        try:
            _set_up_named(found.layouts[picked], found.bus, found.address)
        except WrongLayout:
            say("Then it is another board, or it is not wired as its maker's library expects.")
        else:
            return
    _map(found)


def _set_up_named(name: str, bus: int | None, address: int | None) -> None:
    """Raises WrongLayout."""
    if bus is None and address is None and (given := ask_device(name)):
        _set_up_device(given.table, given.notes)
        return
    layout = find_layout(name, bus=bus, address=address)
    if not layout.chips:
        _set_up_device(layout.to_table(), [], layout.folder)
        return
    say(f"\nThe board will be lit dimly, with at most {LIMIT_MA:g} mA.")
    mounting = find_mounting(layout, _dialogue)
    if name in products() and not os.path.lexists(name):
        _save(_product_table(name, layout, mounting), ["For more boards in a row, make `address` a list."])
    else:
        _save(turned(layout, mounting), [], layout.folder)
    say("Now try: ledfx play plasma, or a GIF's name in place of plasma.")
    if min(layout.pixels.rows, layout.pixels.columns) == 1:
        say("On a single line of LEDs, a picture needs --fit cover.")


def _product_table(name: str, layout: Layout, mounting: Mounting) -> Table:
    """It names the product, so that it stays short and follows corrections of the bundled layout."""
    chip = layout.chips[0]
    board = {"product": name, "name": chip.name, "bus": layout.buses[0].number, "address": chip.address}
    board |= {key: value for key, value in mounting._asdict().items() if value != getattr(Mounting(), key)}
    return {"name": layout.name, "description": layout.description, "board": [board]}


def _set_up_device(table: Table, notes: Sequence[str], folder: Path = Path()) -> None:
    layout = build_layout(table, folder / "layout")
    if [keyboard.table.protocol for keyboard in layout.usb] == ["keychron"]:
        table["usb"][0].pop("per_key_brightness", None)
        if (setting := find_per_key_brightness(layout, _dialogue)) is not None:
            table["usb"][0]["per_key_brightness"] = setting
        layout = build_layout(table, folder / "layout")
    limits = confirm_device(layout, _dialogue)
    for limit in limits:
        say(limit)
    _save(table, [*notes, *limits], folder)
    for keyboard in layout.usb if layout.pixels.board.has_keys else ():
        try:
            key_devices.usable(f"usb:{keyboard.table.vendor:04x}:{keyboard.table.product:04x}")
        except HardwareError as refusal:
            say(f"Effects cannot follow your typing in other windows yet, as there is {refusal}")
    say(f"Now try: ledfx play {'splash' if layout.pixels.board.has_keys else 'plasma'}")


def _map(found: Connected) -> None:
    from ledfx.cli.mapper import map_

    say(f"\nledfx does not know the board at {found.name}, so it will light each LED in turn, and ask where it is.")
    if found.could_be_a_memory:
        say("An EEPROM, as on many clock modules, can answer in the same way. If you see no such chip, quit.")
    part = found.chips[_dialogue.pick("Which type is printed on the chip?", found.chips)]
    mapped = saved_path().with_name(f"{part}-{found.bus}-{found.address:#04x}.toml")
    try:
        mapped.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{mapped.parent}: cannot make it: {error.strerror}") from None
    before = _version(mapped)
    place = {"buses": [str(found.bus)], "addresses": [str(found.address)]}
    click.get_current_context().invoke(map_, types=[part], path=mapped, force=True, **place)
    if _version(mapped) != before:
        _save(parse_toml(read_text(mapped)), [f"A copy of {mapped.name}."])
        if Path(f"{mapped}.progress").exists():
            say("To map the remaining outputs, run `ledfx setup` again; it needs no --force.")


def _version(path: Path) -> int | None:
    """It changes when the file is replaced."""
    return path.stat().st_ino if path.exists() else None


def _save(table: Table, notes: Sequence[str], folder: Path = Path()) -> None:
    path = saved_path()
    replaces = os.path.lexists(path)
    layout = save_default(table, folder, ["The default layout, from `ledfx setup`.", *notes])
    say(f"\n{layout.name} is now the default layout, in {path}.")
    if replaces:
        say(f"The one before is kept as {path.name}.old.")
    if other := layout_in_environment():
        say(f"{VARIABLE} is set to {other}, which wins until you unset it.")
    say("To light it at every login, `ledfx setup --systemd user` prints a unit; `--systemd system` is for boot.")
