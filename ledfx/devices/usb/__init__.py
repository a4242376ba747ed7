"""Keyboards on Linux's hidraw: VialRGB, Keychron's stock firmware, and HID LampArray."""
