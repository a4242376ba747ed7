"""Walls of IS31FL3733As, and a way to run them on the real bus code with only the ioctl stubbed."""

import ctypes
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from unittest import mock

import smbus2.smbus2 as smbus

from ledfx.chips.is31fl3741 import PRODUCT_ID
from ledfx.devices.i2c.bus import adapters, i2cdev
from ledfx.devices.i2c.bus.messages import ADDRESS_BITS, BYTE_BITS
from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.output.output import Output, OutputOptions

PI_4 = "bcm2835 (i2c@7e804000)"
"""The name of its adapter."""


def wall(side: int = 32, buses: int = 1, clock_hz: int = 400_000, wire: str | None = None, **output: object) -> Layout:
    """A square of 8 × 8 tiles, shared evenly among the buses."""
    each = {"type": "IS31FL3733A", "address": 0x50, "count": side * side // 64 // buses, "identify": False}
    return build_layout(
        {
            "output": output,
            "bus": [{"number": n, "clock_hz": clock_hz, "wire": wire} for n in range(buses)],
            "chip": [each | {"name": f"bus{n}_", "bus": n} for n in range(buses)],
            "pixel": [{"shape": "grid", "columns": side, "rows": side, "tile": [8, 8]}],
        }
    )


def _ioctl(fd: int, request: int, argument: object) -> int:
    if isinstance(argument, bytearray):  # I2C_RDWR: every message went out
        return i2cdev._RDWR_REQUEST.unpack(argument)[1]
    if request == smbus.I2C_FUNCS:
        argument.value = smbus.I2cFunc.I2C
    if request == smbus.I2C_RDWR:  # a read. An IS31FL3741 gives its ID, and every other register is full
        asked, answer = argument.msgs[:2]
        ctypes.memset(answer.buf, 2 * asked.addr if bytes(asked)[0] == PRODUCT_ID else 0xFF, answer.len)
    return 0


def _slow_ioctl(fd: int, request: int, argument: object) -> int:
    """Sleeps while a 400 kHz wire would work. Waking up again is much of what a real call costs."""
    if isinstance(argument, bytearray):
        table, count = i2cdev._RDWR_REQUEST.unpack(argument)
        messages = i2cdev._MESSAGE.iter_unpack(ctypes.string_at(table, count * i2cdev._MESSAGE.size))
        time.sleep(sum([ADDRESS_BITS + BYTE_BITS * length for _, _, length, _ in messages]) / 400_000)
    return _ioctl(fd, request, argument)


@contextmanager
def stubbed_kernel(slow: bool = False, adapter: str = PI_4) -> Iterator[None]:
    files = SimpleNamespace(open=lambda *_: _unnamed_file(), close=os.close, O_RDWR=os.O_RDWR)
    with (
        mock.patch.object(i2cdev, "ioctl", _slow_ioctl if slow else _ioctl),
        mock.patch.object(smbus, "ioctl", _ioctl),
        mock.patch.object(smbus, "os", files),
        mock.patch.object(adapters, "_name", return_value=adapter),
    ):
        yield


@contextmanager
def stubbed(layout: Layout, refresh_s: float | None = 0, slow: bool = False, adapter: str = PI_4) -> Iterator[Output]:
    with stubbed_kernel(slow, adapter):
        output = Output(layout, OutputOptions(refresh_s=refresh_s))
        output.start(sim=False)
        try:
            yield output
        finally:
            output.close(keep=False)


def _unnamed_file() -> int:
    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())
