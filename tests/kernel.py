"""A stand-in for Linux's i2c-dev, below smbus2, with emulated chips on it and an adapter's limits and faults."""

import ctypes
import errno
import os
import random
import struct
import threading
import time
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import smbus2.smbus2 as smbus

from ledfx.devices.i2c.bus import adapters, i2cdev
from ledfx.devices.i2c.emulator import make_twin
from ledfx.model.clock import SYSTEM_CLOCK


@dataclass(frozen=True)
class Adapter:
    name: str = "i2c-gpio0"
    nack: int = errno.ENXIO
    plain: bool = True
    joins: bool = True
    one_address: bool = False
    longest: int = 8192
    empty: bool = True
    splits_at: int = 8192  # a longer write goes out as several messages, and succeeds
    has_memories: bool = False  # a look at any register is then no breach, as it is how to tell a chip from one


ADAPTERS = {
    "bcm2835": Adapter("bcm2835 (i2c@7e804000)", errno.EREMOTEIO),
    "designware": Adapter("Synopsys DesignWare I2C adapter", errno.EREMOTEIO, one_address=True, empty=False),
    "mcp2221": Adapter("MCP2221 usb-i2c bridge", joins=False),
    "cp2112": Adapter("CP2112 SMBus Bridge on hidraw0", errno.ETIMEDOUT, joins=False, longest=61),
    "ft260": Adapter("FT260 usb-i2c bridge on hidraw0", errno.EIO, joins=False, splits_at=60),
    "i801": Adapter("SMBus I801 adapter at f040", plain=False, has_memories=True),
}


class Kernel:
    """`chips` is by bus number and address; one that is missing from it does not answer."""

    def __init__(self, folder, patch):
        self.clock = SYSTEM_CLOCK
        self.folder = folder
        self.adapter = ADAPTERS["bcm2835"]
        self.chips, self.named = {}, {}
        self.owned, self.forbidden, self.gone = set(), set(), set()
        self.calls = []  # each a list of (bus, address, payload), for the writes that went out
        self.after_call = lambda: None
        self.cuts = lambda address, payload: None  # the byte at which a message fails, if it does
        self._files, self._lock = {}, threading.Lock()
        patch(adapters, "SYSFS", folder / "sys")
        patch(i2cdev, "ioctl", self._ioctl)
        patch(smbus, "ioctl", self._ioctl)
        patch(smbus, "os", SimpleNamespace(open=self._open, close=os.close, O_RDWR=os.O_RDWR))

    def fit(self, layout, clock=time.monotonic):
        for chip, place in zip(layout.chips, layout.chip_buses, strict=True):
            number = layout.buses[place].number or 7
            twin = self.named[chip.name] = make_twin(chip.part, chip.address, chip.resistor, clock)
            self.chips[number, chip.address] = twin
            (self.folder / f"i2c-{number}").touch()
        return self.named

    def cut_at_random(self, share, seed=0):
        chance = random.Random(seed)
        self.cuts = lambda _, payload: chance.randrange(len(payload) + 1) if chance.random() < share else None

    @property
    def bits(self):
        return sum(10 + 9 * len(payload) for call in self.calls for _, _, payload in call)

    @property
    def breaches(self):
        return [f"{name}: {breach}" for name, twin in self.named.items() for breach in twin.breaches]

    def milliamps(self):
        return np.concatenate([twin.milliamps() for twin in self.named.values()])

    def _open(self, path, flags):
        number = int(path.rpartition("-")[2])
        if number in self.forbidden:
            raise PermissionError(errno.EACCES, "Permission denied")
        fd = os.open(self.folder / f"i2c-{number}{'-gone' * (number in self.gone)}", flags)
        if not (entry := adapters.SYSFS / f"i2c-{number}/name").exists():
            entry.parent.mkdir(parents=True, exist_ok=True)
            entry.write_text(f"{self.adapter.name}\n")
        self._files[fd] = SimpleNamespace(bus=number, address=0, stale=False)
        return fd

    def unplug_adapter(self, number):
        self.gone.add(number)
        for file in self._files.values():
            file.stale |= file.bus == number

    def _ioctl(self, fd, request, argument):
        file = self._files[fd]
        if file.stale:
            raise OSError(errno.ENODEV, "No such device")
        if request == smbus.I2C_FUNCS:
            argument.value = 0x0E7F0000 | self.adapter.plain
        elif request == smbus.I2C_SLAVE:
            if argument in self.owned:
                raise OSError(errno.EBUSY, "Device or resource busy")
            file.address = argument
        elif request == smbus.I2C_SMBUS:
            self._smbus(file, argument)
        else:
            return self._rdwr(file, *struct.unpack_from("PI", bytes(argument)))
        return 0

    def _smbus(self, file, call):
        data = call.data.contents
        if call.size == smbus.I2C_SMBUS_QUICK:
            if not self.adapter.empty:
                raise OSError(errno.EOPNOTSUPP, "Operation not supported")
            self._carry(file.bus, [(file.address, b"")])
        elif call.read_write == smbus.I2C_SMBUS_READ:
            pointer = [] if call.size == smbus.I2C_SMBUS_BYTE else [(file.address, bytes([call.command]))]
            data.byte = self._carry(file.bus, [*pointer, (file.address, 1)])[0]
        else:
            block = [data.byte] if call.size == smbus.I2C_SMBUS_BYTE_DATA else data.block[1 : 1 + data.block[0]]
            self._carry(file.bus, [(file.address, bytes([call.command, *block]))])

    def _rdwr(self, file, pointer, count):
        raw = (smbus.i2c_msg * count).from_address(pointer)
        messages = [(m.addr, m.len if m.flags & 1 else bytes(m)) for m in raw]
        writes = [payload for _, payload in messages if isinstance(payload, bytes)]
        if not self.adapter.plain or (len(writes) > 1 and not self.adapter.joins):
            raise OSError(errno.EOPNOTSUPP, "Operation not supported")
        if not 1 <= count <= 42 or any(len(payload) > self.adapter.longest for payload in writes):
            raise OSError(errno.EINVAL, "Invalid argument")
        if answer := self._carry(file.bus, messages):
            ctypes.memmove(raw[count - 1].buf, answer, len(answer))
        return count

    def _look(self, twin, count):
        breaches = getattr(twin, "breaches", [])
        known, answer = len(breaches), twin.read(count)
        if self.adapter.has_memories:
            breaches[known:] = [breach for breach in breaches[known:] if "cannot be read" not in breach]
        return answer

    def _carry(self, bus, messages):
        with self._lock:
            return self._carry_alone(bus, messages)

    def _carry_alone(self, bus, messages):
        sent, answer = [], b""
        try:
            for address, payload in messages:
                if self.adapter.one_address and address != messages[0][0]:
                    self.chips[bus, messages[0][0]].breaches.append("two addresses in one call, and so no STOP")
                    raise OSError(errno.EINVAL, "Invalid argument")
                twin = self.chips.get((bus, address))
                if twin is None or (isinstance(payload, int) and not twin.readable):
                    raise OSError(self.adapter.nack, os.strerror(self.adapter.nack))
                if isinstance(payload, int):
                    answer = self._look(twin, payload)
                    continue
                cut = self.cuts(address, payload)
                for at in range(0, max(len(payload[:cut]), 1), self.adapter.splits_at):
                    twin.write(payload[:cut][at : at + self.adapter.splits_at])
                sent.append((bus, address, payload[:cut]))
                if cut is not None:
                    raise OSError(errno.EIO, "Input/output error")
            return answer
        finally:
            self.calls.append(sent)
            self.after_call()
