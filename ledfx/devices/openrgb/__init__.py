"""Devices that an OpenRGB server lights for us, through its SDK."""
