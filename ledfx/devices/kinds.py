"""The kinds of device that a layout can name."""

from collections.abc import Callable, Iterator
from importlib import import_module

from ledfx.devices.device import Device, DeviceContext
from ledfx.errors import HardwareError, UnusableError

# The field of a layout that lists them, then the module and the class. A kind is imported only if a layout has it.
# They open in this order and get each frame in the opposite one: the chips may keep the caller, so they come last.
_KINDS = (
    ("chips", "ledfx.devices.i2c.device", "I2cDevice"),
    ("usb", "ledfx.devices.usb.device", "UsbDevice"),
    ("openrgb", "ledfx.devices.openrgb.device", "OpenRgbDevice"),
    ("framework", "ledfx.devices.framework.device", "FrameworkDevice"),
    ("leds", "ledfx.devices.leds.device", "LedClassDevice"),
    ("remotes", "ledfx.devices.remote.device", "RemoteDevice"),
)


def open_devices(context: DeviceContext) -> Iterator[Device]:
    """The caller closes those that it was given, if a later one fails."""
    for field, module, name in _KINDS:
        if getattr(context.layout, field):
            kind: type[Device] = getattr(import_module(module), name)
            for device_name, open_device in kind.openers(context):
                yield _open_or_await(context, device_name, open_device)


def _open_or_await(context: DeviceContext, name: str, open_device: Callable[[], Device]) -> Device:
    try:
        return open_device()
    except HardwareError as error:
        if not context.allow_missing or isinstance(error, UnusableError):
            raise
        from ledfx.devices.awaited import AwaitedDevice

        return AwaitedDevice(context, name, open_device, error)
