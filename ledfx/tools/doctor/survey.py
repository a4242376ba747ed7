"""Without a layout: the machine's buses, and what answers on one of them."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from ledfx.chips import chip_types
from ledfx.chips.chip import Chip
from ledfx.devices.i2c.bus.adapters import adapter_names, nominal_clock_hz
from ledfx.devices.i2c.bus.bus import REFUSALS
from ledfx.devices.i2c.bus.i2cdev import I2cDev, why_not_open
from ledfx.errors import HardwareError
from ledfx.tools.doctor.report import Answer, BusReport

DEV = Path("/dev")
ATTEMPTS = 4
MEMORY_COMMANDS = range(0x30, 0x38)
"""On a PC's SMBus, these addresses switch the page and the write protection of the memory modules' EEPROMs."""


def list_buses() -> list[BusReport]:
    """List the machine's I2C buses, without opening any."""
    names = adapter_names()
    numbers = {*names, *(int(path.name[4:]) for path in DEV.glob("i2c-*") if path.name[4:].isdigit())}
    buses = []
    for number in sorted(numbers):
        path, device = DEV / f"i2c-{number}", f"/dev/i2c-{number}"
        error = None
        if not path.exists():
            error = f"{device} does not exist; run: sudo modprobe i2c-dev"
        elif not os.access(path, os.R_OK | os.W_OK):
            error = why_not_open(device, PermissionError())
        buses.append(BusReport(device, names.get(number), error, nominal_clock_hz(number)))
    return buses


def scan(number: int) -> Iterator[Answer]:
    """Ask at each address that one of our chips can have. No message carries more than a register's number."""
    candidates: dict[int, list[Chip]] = {}
    for part in chip_types().values():
        for address in part.addresses():
            candidates.setdefault(address, []).append(part(name="", address=address))
    has_memory = adapter_names().get(number, "").startswith("SMBus ")
    with closing(I2cDev(number)) as bus:
        for address, chips in sorted(candidates.items()):
            if has_memory and address in MEMORY_COMMANDS:
                yield Answer(address, [], "not asked: memory modules take this address as a command")
            elif answer := _ask(bus, address, chips):
                yield answer


def _ask(bus: I2cDev, address: int, chips: list[Chip]) -> Answer | None:
    parts = [chip.part for chip in chips]
    try:
        bus.claim(address)
    except HardwareError as error:
        return Answer(address, parts, f"not asked: {str(error).removeprefix(f'{bus.label}: ')}")
    # Never a bare read: after a set-up, a matrix chip's pointer rests on the register that resets it when read.
    registers = sorted({chip.signature_register for chip in chips if chip.signature_register is not None})
    if any(chip.signature_register is None for chip in chips):
        knocked = _persist(partial(bus.knock, address), bus)
        return None if knocked is None else Answer(address, parts, "it cannot be read, so only its address speaks")
    # The IS31FL3296's ID comes first: its FDh is undefined, and could pass for an IS31FL3731's.
    readings = []
    for register in registers:
        if (value := _persist(partial(bus.read, address, register, 1), bus)) is None:
            return None
        readings.append(f"register {register:02X}h reads {value[0]:02X}h")
        if fitting := [c.part for c in chips if c.signature_register == register and c.has_signature(value[0])]:
            break
    return Answer(address, fitting, ", ".join(readings))


def _persist(transfer: Callable[[], bytes | None], bus: I2cDev) -> bytes | None:
    """What a transfer read; None if nothing answers. Adapters do not agree on the errno for that."""
    for _ in range(ATTEMPTS):
        try:
            return transfer() or b""
        except OSError as error:
            if error.errno in REFUSALS:
                raise HardwareError(f"{bus.label} cannot be scanned: its adapter says {error.strerror}") from None
    return None
