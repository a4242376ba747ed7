"""The kinds of device that a layout can name."""

from collections.abc import Iterator
from importlib import import_module

from ledfx.devices.device import Device, DeviceContext

# The field of a layout that lists them, then the module and the class. A kind is imported only if a layout has it.
# They open in this order and get each frame in the opposite one: the chips may keep the caller, so they come last.
_KINDS = (
    ("chips", "ledfx.devices.i2c.device", "I2cDevice"),
    ("usb", "ledfx.devices.usb.device", "UsbDevice"),
    ("remotes", "ledfx.devices.remote.device", "RemoteDevice"),
)


def open_devices(context: DeviceContext) -> Iterator[Device]:
    for field, module, name in _KINDS:
        if getattr(context.layout, field):
            kind: type[Device] = getattr(import_module(module), name)
            yield from kind.open_all(context)
