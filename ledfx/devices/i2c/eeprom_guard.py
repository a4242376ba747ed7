"""Keeping clear of the EEPROMs on a PC's own buses: its memory modules' (SPD) and its monitors' (EDID)."""

import errno
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from ledfx.chips.paged import UNLOCK, WRITE_LOCK
from ledfx.devices.i2c.bus.bus import Bus

T = TypeVar("T")

MEMORIES = range(0x50, 0x60)
MODULES = range(0x50, 0x58)
MODULE_COMMANDS = range(0x30, 0x38)
"""Memory modules take any write here, even a register's number, as a command. Some lock them for good."""

_LOOKED_AT = (*range(8, 0x10), *range(0x48, 0x60), *range(0x60, 0xF0, 8))
"""Where memories hold names and numbers. A matrix chip has nothing to read there; at 11h, a read would reset it."""
_EDID_HEADER = bytes([0, *[0xFF] * 6, 0])
_SPD_TYPES = range(0x04, 0x16)  # byte 2, from SDRAM to LPDDR5X
_SPD_HUB = 0x51  # byte 0 on a DDR5 module
_ATTEMPTS = 6


def is_memory(read: Callable[[int], bytes], known_formats_only: bool = False) -> bool:
    """Tell by reading single registers. A matrix chip gives one value for all that it cannot read out."""
    header = b"".join(map(read, range(8)))
    varies = len(set(header)) > 1
    if known_formats_only:
        return header == _EDID_HEADER or (varies and (header[2] in _SPD_TYPES or header[0] == _SPD_HUB))
    return varies or read(WRITE_LOCK)[0] not in (0, UNLOCK) or any(read(at)[0] != header[0] for at in _LOOKED_AT)


def takes_commands(bus: Bus, address: int) -> bool:
    """Whether a memory on this bus may take a message to this address as a command. If so, send none at all."""
    return bus.has_memories and address in MODULE_COMMANDS and any(_module_at(bus, each) for each in MODULES)


def _module_at(bus: Bus, address: int) -> bool:
    if bus.kernel_owns(address):
        return True
    heard = False

    def read(register: int) -> bytes:
        nonlocal heard
        value = with_retries(partial(bus.read, address, register, 1))
        heard = True
        return value

    try:
        return is_memory(read)
    except OSError as error:
        if error.errno == errno.ENODEV:
            raise
        return heard  # what stops answering halfway has not shown itself to be a chip


def with_retries(transfer: Callable[[], T]) -> T:
    """Try a few times, as adapters do not agree on which errno means that nothing is there."""
    for _ in range(_ATTEMPTS - 1):
        try:
            return transfer()
        except OSError:
            continue
    return transfer()
