"""Where a layout sends its output, and where a request may aim it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Literal, NamedTuple

from ledfx.devices.framework.port import PRODUCT, VENDOR
from ledfx.devices.i2c.bus.adapters import find_adapter
from ledfx.errors import Forbidden, HardwareError, InputError, shorten
from ledfx.layout.model import Layout
from ledfx.layout.schema import BusTable, OpenRgbTable, RemoteTable
from ledfx.network.protocols import PORTS


class Place(NamedTuple):
    """An address on a bus, a port of a host, a USB product of a vendor, or an LED that Linux drives."""

    kind: Literal["i2c", "host", "usb", "led"]
    where: str
    number: int | None = None
    """None, in what is allowed, is any address of the bus, or a lighting protocol's usual port."""

    def __str__(self) -> str:
        """As `--allow-output` takes it."""
        if self.kind == "i2c":
            return f"i2c-{self.where}:{self.number:#04x}"
        if self.kind == "led":
            return f"leds:{self.where}"
        return f"[{self.where}]:{self.number}" if ":" in self.where else f"{self.where}:{self.number}"


def read_place(text: str) -> Place:
    text = text.strip().casefold()
    if bus := re.fullmatch(r"(?:/dev/)?i2c-([0-9]{1,7})(?::(0x[0-7]?[0-9a-f]))?", text):
        return Place("i2c", str(int(bus[1])), int(bus[2], 16) if bus[2] else None)
    if text.startswith("leds:"):
        return Place("led", text.removeprefix("leds:"))
    host = re.fullmatch(r"(?!i2c-|[0-9]+(?::|$))(?:\[([\w:.%-]+)\]|([\w.-]+))(?::([0-9]{1,5}))?", text)
    if not host:
        raise InputError(f"--allow-output {shorten(text)}: expected i2c-1, i2c-1:0x74, HOST, HOST:PORT or leds:NAME")
    return Place("host", host[1] or host[2], int(host[3]) if host[3] else None)


def bus_name(bus: BusTable) -> str:
    """Its number, however the layout names it, so that one chip has one place."""
    if bus.adapter is None:
        return str(bus.number)
    with suppress(HardwareError):
        return str(find_adapter(bus.adapter))
    return f"({bus.adapter})"


def places_of(layout: Layout) -> list[Place]:
    """Its chips come first, in their order."""
    buses = [bus_name(bus) for bus in layout.buses]
    places = [Place("i2c", buses[bus], chip.address) for chip, bus in zip(layout.chips, layout.chip_buses, strict=True)]
    places += [place for place, _ in hosts_of(layout)]
    places += [Place("led", name.casefold()) for device in layout.leds for name in device.table.every_name]
    places += [Place("usb", VENDOR, int(PRODUCT, 16)) for _ in layout.framework]
    return places + [Place("usb", f"{device.table.vendor:04x}", device.table.product) for device in layout.usb]


def hosts_of(layout: Layout) -> list[tuple[Place, RemoteTable | OpenRgbTable]]:
    """Its remotes, and then its devices on OpenRGB servers."""
    hosts: list[tuple[RemoteTable | OpenRgbTable, int]] = [(remote.table, remote.port) for remote in layout.remotes]
    hosts += [(device.table, device.table.port) for device in layout.openrgb]
    return [(Place("host", table.host.casefold(), port), table) for table, port in hosts]


def is_allowed(place: Place, allowed: Iterable[Place]) -> bool:
    """A USB device always is: nothing is sent to one until it has shown that it speaks a lighting protocol."""
    usual = place.kind == "i2c" or place.number in PORTS.values()
    return place.kind == "usb" or any(one == place or (usual and one == place._replace(number=None)) for one in allowed)


def refusal(place: Place, looked: bool = False) -> Forbidden:
    """`looked` says that a chip would have been allowed, had it been found."""
    if looked and place.kind == "i2c":
        return Forbidden(f"no chip that can be lit was found at {place}; connect it, and choose it among those found")
    return Forbidden(
        f"output to {place} is not allowed; on the service's machine, run `ledfx setup`, "
        f"or start the service with --allow-output {place}"
    )
