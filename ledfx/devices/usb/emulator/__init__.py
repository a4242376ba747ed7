"""Emulated keyboards. They are written from the firmware's side, and share no code or constant with the drivers."""

from ledfx.devices.usb.emulator.keychron import KeychronTwin
from ledfx.devices.usb.emulator.lamparray import LampArrayTwin
from ledfx.devices.usb.emulator.twin import KeyboardTwin, TwinLed
from ledfx.devices.usb.emulator.via import ViaTwin
from ledfx.devices.usb.emulator.vial import VialTwin
from ledfx.layout.schema import UsbTable
from ledfx.model.clock import Clock

_MOST_LEDS = 0xFFFF  # no protocol counts further


def make_twin(table: UsbTable, led_count: int, clock: Clock | None) -> KeyboardTwin:
    """With a clock, its reports take as long as on full-speed USB."""
    leds = [TwinLed(n, 0) for n in range(min(led_count, _MOST_LEDS))]
    protocol = table.protocol or ("keychron" if table.vendor in (0x3434, 0x362D) else "vialrgb")
    if protocol == "keychron":
        twin = KeychronTwin(leds, clock, dims_keys=bool(table.per_key_brightness))
        twin.frame_s = 0  # a preview has each picture as soon as it is sent
        return twin
    if protocol == "via":
        return ViaTwin(leds[:1], clock)
    return VialTwin(leds, clock) if protocol == "vialrgb" else LampArrayTwin(leds, clock)
