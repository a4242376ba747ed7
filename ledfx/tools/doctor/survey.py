"""Without a layout: the machine's buses, and what answers on one of them."""

import errno
import os
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from ledfx.chips import chip_types
from ledfx.chips.chip import Chip
from ledfx.devices.i2c import eeprom_guard
from ledfx.devices.i2c.bus.adapters import adapter_names, nominal_clock_hz
from ledfx.devices.i2c.bus.bus import REFUSALS
from ledfx.devices.i2c.bus.i2cdev import I2cDev
from ledfx.devices.i2c.bus.permission import LOAD_MODULE, how_to_get_access
from ledfx.errors import HardwareError
from ledfx.tools.doctor.report import Answer, BusReport

DEV = Path("/dev")


def list_buses() -> list[BusReport]:
    """List the machine's I2C buses, without opening any."""
    names = adapter_names()
    numbers = {*names, *(int(path.name[4:]) for path in DEV.glob("i2c-*") if path.name[4:].isdigit())}
    buses = []
    for number in sorted(numbers):
        path, device = DEV / f"i2c-{number}", f"/dev/i2c-{number}"
        error = None
        if not path.exists():
            error = f"{device} does not exist; run: {LOAD_MODULE}"
        elif not os.access(path, os.R_OK | os.W_OK):
            error = f"{device}: permission denied. {how_to_get_access(path)}"
        buses.append(BusReport(device, names.get(number), error, nominal_clock_hz(number)))
    return buses


def scan(number: int) -> Iterator[Answer]:
    """Ask at each address that one of our chips can have. It is safe on any bus, and changes no register.

    Raises HardwareError if the bus cannot be opened. Addresses at which nothing answers are left out.
    """
    candidates: dict[int, list[Chip]] = {}
    for part in chip_types().values():
        for address in part.addresses():
            candidates.setdefault(address, []).append(part(name="", address=address))
    with closing(I2cDev(number)) as bus:
        for address, chips in sorted(candidates.items()):
            try:
                yield _ask(bus, address, chips)
            except OSError as error:
                if error.errno in (*REFUSALS, errno.ENODEV):
                    raise HardwareError(f"{bus.label} cannot be scanned: its adapter says {error.strerror}") from None


def _ask(bus: I2cDev, address: int, chips: list[Chip]) -> Answer:
    """Raises OSError if nothing answers."""
    parts = [chip.part for chip in chips]

    def read(register: int) -> bytes:
        return eeprom_guard.with_retries(partial(bus.read, address, register, 1))

    if eeprom_guard.takes_commands(bus, address):
        return Answer(address, [], "not asked: memory modules take this address as a command", "not_asked")
    try:
        bus.claim(address)
    except HardwareError as error:
        ours = not (bus.has_memories and bus.kernel_owns(address))
        return Answer(address, parts if ours else [], f"not asked: {error.reason}", "busy")
    if bus.has_memories and address in eeprom_guard.MEMORIES and eeprom_guard.is_memory(read):
        return Answer(address, [], "it is a memory, such as a memory module's or a monitor's EEPROM", "memory")
    if not any(chip.readable for chip in chips):
        with suppress(OSError):
            eeprom_guard.with_retries(partial(bus.receive, address))
            return Answer(address, [], f"it can be read, which an {parts[0]} cannot")
    # Never a bare read: after a set-up, a matrix chip's pointer rests on the register that resets it when read.
    register, *others = {chip.signature_register for chip in chips}
    if register is None or others:  # what one of them can be asked is undefined on another
        eeprom_guard.with_retries(partial(bus.knock, address))
        return Answer(address, parts, "only its address speaks")
    (value,) = read(register)
    fitting = [chip.part for chip in chips if chip.has_signature(value)]
    return Answer(address, fitting, f"register {register:02X}h reads {value:02X}h")
