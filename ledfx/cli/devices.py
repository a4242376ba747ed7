"""`ledfx devices`."""

import shlex
import textwrap
from collections.abc import Iterator

import click
import msgspec

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.errors import plural
from ledfx.layout.default import default_layout
from ledfx.tools.setup.inventory import Connected, ConnectedBus, Inventory, take_inventory

NOTHING_ANSWERS = "Nothing answers at an LED chip's address. Check the board's power, SDA and SCL."

_HEADINGS = {"usb": "USB", "openrgb": "OpenRGB", "framework": "Framework", "leds": "Linux LEDs"}


@click.command()
@click.option(
    "--bus", type=options.BUS_NUMBER, metavar="N", help="Probe only /dev/i2c-N, even if it is one of a PC's own buses."
)
@options.as_json
def devices(bus: int | None, as_json: bool) -> None:
    """List what could be lit, and why anything cannot. It changes nothing."""
    inventory = take_inventory(bus)
    if as_json:
        report = msgspec.to_builtins(inventory) | {"default": default_layout()}
        click.echo(msgspec.json.format(msgspec.json.encode(report), indent=1))
    else:
        say("\n".join(_lines(inventory, bus is not None)))


def _lines(inventory: Inventory, bus_was_named: bool) -> Iterator[str]:
    for device in inventory.devices:
        if device.kind != "i2c":
            yield f"{_HEADINGS[device.kind]}: {device.name}"
            yield _indented(_verdict(device))
    left_alone = [] if bus_was_named else [bus for bus in inventory.buses if bus.internal]
    first_with: dict[str, ConnectedBus] = {}
    for bus in (bus for bus in inventory.buses if bus not in left_alone):
        yield f"I2C: {bus}"
        if not bus.problem:
            yield from map(_indented, _on_bus([device for device in inventory.devices if device.bus == bus.number]))
        elif (first := first_with.setdefault(bus.problem, bus)) is bus:
            yield _indented(f"It cannot be used: {bus.problem}")
        else:
            yield _indented(f"It cannot be used, for the same reason as /dev/i2c-{first.number}.")
    if left_alone:
        yield "I2C buses of the computer's own memory and monitors, which only `ledfx devices --bus N` asks:"
        yield from (_indented(str(bus)) for bus in left_alone)
    yield from inventory.advice
    if default := default_layout():
        yield f"\nThe default layout is {default}. To choose another, run: ledfx setup"
    elif any(not device.problem for device in inventory.devices):
        yield "\nTo try one and make it the default, run: ledfx setup"
    else:
        yield "\nNothing that can be lit was found. To try ledfx without hardware, run: ledfx demo"


def _on_bus(found: list[Connected]) -> Iterator[str]:
    if not found:
        yield NOTHING_ANSWERS
    for device in found:
        yield f"{device.address:#04x}: {_verdict(device)}"


def _verdict(device: Connected) -> str:
    if device.problem:
        return f"cannot be lit: {device.problem}"
    if device.kind != "i2c":
        return f"{plural(device.leds or 0, 'LED')}; use --layout {shlex.quote(device.layouts[0])}"
    flags = f"--bus {device.bus} --address {device.address:#04x}"
    boards = "".join(f"\n  --layout {name} {flags}" for name in device.layouts)
    return f"could be {device.guess}" + (f", as on these boards:{boards}" if boards else "")


def _indented(text: str) -> str:
    return textwrap.indent(text, "  ")
