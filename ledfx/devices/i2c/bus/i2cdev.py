"""A real bus: /dev/i2c-N."""

import errno
import fcntl
import os
import struct
from collections.abc import Iterable
from fcntl import ioctl
from functools import lru_cache
from pathlib import Path

from smbus2 import I2cFunc, SMBus, i2c_msg
from smbus2.smbus2 import I2C_RDWR, I2C_SLAVE, I2C_SMBUS_BLOCK_MAX

from ledfx.devices.i2c.bus.adapters import SYSFS, adapter_traits, find_adapter, nominal_clock_hz
from ledfx.devices.i2c.bus.bus import DEFAULT_CLOCK_HZ, REFUSALS, Bus
from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.i2c.bus.permission import how_to_get_access
from ledfx.errors import HardwareError, UnusableError

_RDWR_REQUEST = struct.Struct("PI0P")  # struct i2c_rdwr_ioctl_data
_MESSAGE = struct.Struct("HHHP")  # struct i2c_msg
_FILE_LOCK = struct.Struct("hhqqi0q")  # struct flock64


class I2cDev(Bus):
    """`adapter` is a bus number, or part of an adapter's name. If it `may_be_missing`, `reopen` finds it later."""

    def __init__(
        self, adapter: int | str, clock_hz: int | None = None, join_writes: bool = True, may_be_missing: bool = False
    ) -> None:
        label = f"/dev/i2c-{adapter}" if isinstance(adapter, int) else f"the adapter {adapter!r}"
        super().__init__(label, clock_hz or DEFAULT_CLOCK_HZ, join_writes)
        self._adapter, self._device, self.plain_i2c = adapter, SMBus(), True
        self._claimed: list[int] = []
        try:
            self._open()
        except HardwareError as error:
            if not may_be_missing:
                raise
            self.why_closed = str(error)

    def _open(self) -> None:
        self.number = self._adapter if isinstance(self._adapter, int) else find_adapter(self._adapter)
        self.label = f"/dev/i2c-{self.number}"
        device = SMBus()
        try:
            device.open(self.number)
        except OSError as error:
            device.close()
            raise HardwareError(why_not_open(self.label, error)) from None
        self._device, self.why_closed = device, None
        self.clock_hz = nominal_clock_hz(self.number) or self.clock_hz
        self.plain_i2c = bool(device.funcs & I2cFunc.I2C)
        if not self.plain_i2c:
            self.max_messages, self.reads_bytewise = 1, True
            self.limit_writes(1 + (I2C_SMBUS_BLOCK_MAX if device.funcs & I2cFunc.SMBUS_WRITE_I2C_BLOCK else 1))
        traits = adapter_traits(self.number)
        self.has_memories = traits.has_memories or not self.plain_i2c
        self.one_address_a_call |= traits.one_address_a_call
        self.limit_writes(traits.max_write_bytes)

    def claim(self, address: int) -> None:
        try:
            # One byte of the device file stands for each address. The kernel drops the lock when we end, however.
            fcntl.fcntl(self._fd(), fcntl.F_OFD_SETLK, _FILE_LOCK.pack(fcntl.F_WRLCK, os.SEEK_SET, address, 1, 0))
        except (BlockingIOError, PermissionError):
            problem = f"another ledfx is already playing on {address:#04x}; stop it first"
            raise UnusableError(problem).at(self.label) from None
        if self.kernel_owns(address):
            device = f"{self.number}-{address:04x}"
            cure = (
                f"If that is this chip, light it through the driver with --layout leds:{device}, "
                f"or release it: echo {device} | sudo tee {SYSFS}/{device}/driver/unbind"
            )
            if self.has_memories:
                cure = "On this bus, that is a part of the computer or its monitor. Check the layout's `bus`"
            raise UnusableError(f"address {address:#04x} is busy: a kernel driver owns it. {cure}").at(self.label)
        if address not in self._claimed:
            self._claimed.append(address)

    def kernel_owns(self, address: int) -> bool:
        """I2C_RDWR would not notice a kernel driver."""
        self._device.address = None  # or smbus2 would send to this address what is meant for its last one
        try:
            ioctl(self._fd(), I2C_SLAVE, address)
        except OSError as error:
            if error.errno != errno.EBUSY:
                raise
            return True
        return False

    def reopen(self) -> None:
        self.close()
        try:
            self._open()
            for address in self._claimed:
                self.claim(address)
        except HardwareError as error:
            self.close()
            self.why_closed = str(error)
            raise OSError(errno.ENODEV, str(error)) from None

    def close(self) -> None:
        self._device.close()

    def knock(self, address: int) -> None:
        """Raise OSError unless a device takes an empty message or, if the adapter refuses those, a lone 00h."""
        try:
            self._opened().write_quick(address)
        except OSError as error:
            if error.errno not in REFUSALS or not self.plain_i2c:
                raise
            self._write_call(address, b"\0")

    def receive(self, address: int) -> bytes:
        return bytes([self._opened().read_byte(address)])

    def _send_call(self, messages: Messages, first: int, stop: int) -> None:
        """smbus2's own i2c_rdwr wants an object for each message, and drops the count of those that completed."""
        if not self.plain_i2c:
            self._write_by_smbus(messages[first:stop])
            return
        request = _RDWR_REQUEST.pack(messages.table_address + first * _MESSAGE.size, stop - first)
        if ioctl(self._fd(), I2C_RDWR, bytearray(request)) != stop - first:
            raise OSError(errno.EIO, "the transfer stopped early")

    def _write_call(self, address: int, payload: bytes) -> None:
        if self.plain_i2c:
            self._send_call(_lone_message(address, payload), 0, 1)
        else:
            self._write_by_smbus([(address, payload)])

    def _write_by_smbus(self, messages: Iterable[tuple[int, bytes]]) -> None:
        for address, (register, *data) in messages:
            if len(data) == 1:
                self._opened().write_byte_data(address, register, data[0])
            else:
                self._opened().write_i2c_block_data(address, register, data)

    def _read_call(self, address: int, register: int, count: int) -> bytes:
        if not self.plain_i2c:
            return bytes(self._opened().read_byte_data(address, register + offset) for offset in range(count))
        answer = i2c_msg.read(address, count)
        self._opened().i2c_rdwr(i2c_msg.write(address, [register]), answer)
        return bytes(answer)

    def _fd(self) -> int:
        if self._device.fd is None:
            raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))
        return self._device.fd

    def _opened(self) -> SMBus:
        self._fd()
        return self._device


@lru_cache(maxsize=256)  # set-up writes come again and again
def _lone_message(address: int, payload: bytes) -> Messages:
    return Messages.of((address, payload))


def why_not_open(path: str, error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return (
            f"{path} does not exist. Switch I2C on (on a Raspberry Pi: sudo raspi-config nonint do_i2c 0; elsewhere: "
            "sudo modprobe i2c-dev), check the layout's bus number, or add --sim to play on emulated chips"
        )
    if isinstance(error, PermissionError):
        return f"{path}: permission denied. {how_to_get_access(Path(path))}"
    return f"{path} cannot be opened as an I2C bus: {error.strerror}"
