"""`--layout openrgb:NAME` and `openrgb://HOST:PORT/NAME`: the layout that a server gives for one of its devices."""

import re
from contextlib import closing
from typing import NamedTuple
from urllib.parse import unquote

from ledfx.devices.openrgb.connection import NoServerError, SdkConnection
from ledfx.devices.openrgb.description import DeviceDescription
from ledfx.devices.openrgb.placing import place_leds
from ledfx.errors import HardwareError, InputError, NoSuchDeviceError, abridged, plural, shorten
from ledfx.layout.importers.imported import Imported
from ledfx.layout.schema import OpenRgbTable

_DEFAULT = OpenRgbTable(name="", controller="")
LOCAL_SERVER = _DEFAULT.host, _DEFAULT.port

# A pathlib.Path keeps only one of the two slashes.
_ADDRESS = re.compile(r"(?s)//?+(?:\[(?P<ipv6>[^]/]+)\]|(?P<host>[\w.-]*))(?::(?P<port>\d{1,5}))?(?:/(?P<name>.*))?")


class ListedDevice(NamedTuple):
    name: str
    layout: str | None
    """What names it as a layout, unless it has a problem."""
    leds: int | None
    problem: str | None


def list_local_devices() -> list[ListedDevice]:
    """Those of the server on this machine, and none if there is no server. Asking changes nothing."""
    try:
        devices = _read_devices(*LOCAL_SERVER)
    except NoServerError:
        return []
    except HardwareError as error:
        return [ListedDevice("the server on this machine", None, None, str(error))]
    listed = []
    for device in devices:
        name = _unique_name(device, devices)
        problem = device.problem or (None if name else "nothing tells it from another device of the same name")
        listed.append(ListedDevice(device.name, None if problem else f"openrgb:{name}", device.led_count, problem))
    return listed


def read_layout(text: str) -> Imported:
    host, port, name = _parse(text)
    devices = _read_devices(host, port)
    device, notes = _choose(name, devices), list[str]()
    pixels = place_leds(device, notes)
    table: dict[str, object] = {"name": device.name, "controller": device.name}
    if (host, port) != (_DEFAULT.host, _DEFAULT.port):
        table |= {"host": host, "port": port}
    if alike := [other for other in devices if other is not device and other.name.casefold() == device.name.casefold()]:
        key = "serial" if device.serial and all(other.serial != device.serial for other in alike) else "location"
        table[key] = getattr(device, key)
        notes.append(f"Another device has the same name, so this one is known by its {key}.")
    description = f"{plural(len(pixels), 'LED')} through OpenRGB"
    return Imported({"name": device.name, "description": description, "openrgb": [table], "pixel": pixels}, notes)


def _parse(text: str) -> tuple[str, int, str]:
    """The host, the port and the name."""
    if not text.startswith("/"):
        return *LOCAL_SERVER, text
    match = _ADDRESS.fullmatch(text)
    if not match or not 0 < int(match["port"] or 1) <= 0xFFFF:
        raise InputError(
            f"{shorten('openrgb:' + text)}: expected openrgb://HOST:PORT/NAME, with a port from 1 to 65535"
        )
    host = match["ipv6"] or match["host"] or LOCAL_SERVER[0]
    return host, int(match["port"] or LOCAL_SERVER[1]), unquote(match["name"] or "").strip()


def _read_devices(host: str, port: int) -> list[DeviceDescription]:
    try:
        with closing(SdkConnection.open(host, port)) as connection:
            return connection.devices
    except HardwareError as error:
        raise type(error)(f"{host} port {port}: {error}") from None


def _choose(name: str, devices: list[DeviceDescription]) -> DeviceDescription:
    """The one that can be lit. With no name, a keyboard goes before the rest."""
    named = _named(name, devices)
    usable = [device for device in named if not device.problem]
    if not name:
        usable = [device for device in usable if device.is_keyboard] or usable
    if len(usable) == 1:
        return usable[0]
    if usable:
        choices = "".join(f"\n  {_unique_name(device, devices) or device.name}" for device in usable)
        raise InputError(f"{len(usable)} of OpenRGB's devices can be lit; give one of these as the name:{choices}")
    if named:
        raise HardwareError("\n".join(f"{device.name} cannot be lit: {device.problem}" for device in named))
    if devices:
        names = abridged([device.name for device in devices])
        raise NoSuchDeviceError(f"no device of OpenRGB has {shorten(name)} in its name; there is {names}")
    raise HardwareError("the OpenRGB server has found no devices")


def _named(name: str, devices: list[DeviceDescription]) -> list[DeviceDescription]:
    """A whole name, serial number or location goes before a part of a name."""
    wanted = " ".join(name.split()).casefold()
    whole = [one for one in devices if wanted and wanted in map(str.casefold, (one.name, one.serial, one.location))]
    return whole or [one for one in devices if wanted in one.name.casefold()]


def _unique_name(device: DeviceDescription, among: list[DeviceDescription]) -> str | None:
    names = (name for name in (device.name, device.serial, device.location) if name and not name.startswith("/"))
    return next((name for name in names if len(_named(name, among)) == 1), None)
