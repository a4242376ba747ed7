"""Which keyboards are plugged in, and why any cannot be lit. Only a node that speaks a lighting protocol is opened."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import NamedTuple

from ledfx.devices.usb import keychron, vial
from ledfx.devices.usb.descriptor import KEYBOARD, LAMP_ARRAY, QMK_RAW_HID, parse_descriptor
from ledfx.devices.usb.driver import NoPerKeyLighting, UsbDriver
from ledfx.devices.usb.hidraw import BLUETOOTH_BUS, HidNode, HidPort, list_nodes
from ledfx.devices.usb.lamparray import LampArrayDriver
from ledfx.devices.usb.raw_hid import REPORT_BYTES
from ledfx.devices.usb.via import ViaDriver
from ledfx.errors import HardwareError
from ledfx.layout.schema import UsbProtocol, UsbTable
from ledfx.model.clock import SYSTEM_CLOCK, Clock
from ledfx.model.worker import reason

_TRY_OPENRGB = "if OpenRGB can light it, use --layout openrgb:NAME"
PER_KEY_ADVICE = f"To light it key by key, flash Vial with VIALRGB_ENABLE = yes or, {_TRY_OPENRGB}"


class FoundKeyboard(NamedTuple):
    node: HidNode
    """The lighting one, if it has one."""
    protocol: UsbProtocol | None
    problem: str | None = None
    """Why it cannot be lit, and what would help."""
    led_count: int | None = None
    is_keyboard: bool = True
    """False for a mouse or a light strip that speaks LampArray."""

    def __str__(self) -> str:
        return f"{self.node.name} ({self.node.ids})"

    def is_named(self, text: str) -> bool:
        """By part of its name or, to tell two of a kind apart, by its IDs, serial number, port or node."""
        node = self.node
        exact = (node.ids, node.serial, node.port, node.path.name, str(node.path))
        return text.casefold() in node.name.casefold() or text.casefold() in map(str.casefold, exact)


def find_keyboards(name: str = "") -> list[FoundKeyboard]:
    """Every keyboard or lamp array with this in its name. Each is only asked what it is, and nothing is changed."""
    return [_probed(found) for found in list_devices() if found.is_named(name)]


def find_device(table: UsbTable) -> FoundKeyboard:
    """The one that a layout means, by what sysfs says alone."""
    model = [
        found for found in list_devices(table.protocol) if found.node.ids == f"{table.vendor:04x}:{table.product:04x}"
    ]
    meant = [one for one in model if table.serial in (None, one.node.serial) and table.port in (None, one.node.port)]
    usable = [found for found in meant if not found.problem]
    others = "; ".join(f'serial = "{found.node.serial}", port = "{found.node.port}"' for found in model)
    if len(usable) > 1:
        raise HardwareError(f"{len(usable)} of these are plugged in; say which in its [[usb]] table: {others}")
    if not meant:
        raise HardwareError("it is not plugged in" + (f"; another of its model is, with {others}" if model else ""))
    if not usable:
        raise HardwareError(meant[0].problem)
    return usable[0]


def make_driver(
    protocol: UsbProtocol | None, port: HidPort, descriptor: bytes, clock: Clock = SYSTEM_CLOCK
) -> UsbDriver:
    if protocol == "lamparray":
        return LampArrayDriver(port, parse_descriptor(descriptor), clock)
    if protocol == "keychron":
        return keychron.KeychronDriver(port, clock)
    return ViaDriver(port, clock) if protocol == "via" else vial.VialDriver(port)


@contextmanager
def talking_to(device: object) -> Iterator[None]:
    """Name the device in whatever goes wrong inside."""
    try:
        yield
    except (HardwareError, OSError) as error:
        raise HardwareError(f"{device}: {reason(error)}") from None


def _probed(found: FoundKeyboard) -> FoundKeyboard:
    if found.problem:
        return found
    try:
        with closing(found.node.open()) as port:
            driver = _best_driver(found, port)
    except (HardwareError, OSError) as error:
        return found._replace(problem=reason(error))
    return found._replace(protocol=driver.protocol, led_count=driver.led_count, is_keyboard=driver.is_keyboard)


def _best_driver(found: FoundKeyboard, port: HidPort) -> UsbDriver:
    """Vial's and Keychron's firmware may lack their own lighting, and still have VIA's."""
    try:
        return make_driver(found.protocol, port, found.node.descriptor)
    except NoPerKeyLighting as error:
        if found.protocol == "via":
            raise HardwareError(f"{error}. {PER_KEY_ADVICE}") from None
        with suppress(NoPerKeyLighting):
            return make_driver("via", port, found.node.descriptor)
        raise


def list_devices(protocol: UsbProtocol | None = None) -> list[FoundKeyboard]:
    """Each device once, by the most useful of its nodes."""
    nodes: dict[object, list[tuple[int, FoundKeyboard]]] = {}
    for node in list_nodes():
        if judged := _judge(node, protocol):
            nodes.setdefault((node.ids, node.serial, node.port or node.path), []).append(judged)
    devices = []
    for group in nodes.values():
        best = min(rank for rank, _ in group)
        equals = [found for rank, found in group if rank == best]
        devices += equals[:1] if equals[0].problem else equals
    return devices


def _judge(node: HidNode, wanted: UsbProtocol | None) -> tuple[int, FoundKeyboard] | None:
    """What a node is, with a rank that is lower the more it tells. None if it has nothing to do with us."""
    try:
        descriptor = parse_descriptor(node.descriptor)
    except HardwareError as error:
        return 3, FoundKeyboard(node, None, str(error))
    is_qmk = QMK_RAW_HID in descriptor.applications and descriptor.output_bits == {0: 8 * REPORT_BYTES}
    protocol: UsbProtocol | None = None
    if LAMP_ARRAY in descriptor.applications:
        protocol = "lamparray"
    elif is_qmk and wanted == "via":
        protocol = "via"
    elif is_qmk and vial.SERIAL_MARK in node.serial:
        protocol = "vialrgb"
    elif is_qmk and node.vendor in keychron.VENDORS:
        protocol = "keychron"
    elif is_qmk:
        protocol = "via"
    if protocol and wanted in (None, protocol):
        return (0 if protocol == "lamparray" else 1), FoundKeyboard(node, protocol)
    if protocol:
        return 2, FoundKeyboard(node, protocol, f'it speaks {protocol}, but the layout has protocol = "{wanted}"')
    if KEYBOARD not in descriptor.applications:
        return None
    if node.bus == BLUETOOTH_BUS:
        return 5, FoundKeyboard(node, None, "it has no lighting channel over Bluetooth; connect it by cable")
    return 5, FoundKeyboard(node, None, f"it speaks no lighting protocol that ledfx knows; {_TRY_OPENRGB}")
