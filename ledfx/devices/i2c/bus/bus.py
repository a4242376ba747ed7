"""What every bus does, real or emulated: batching within an adapter's limits, and finding those limits."""

import errno
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate, groupby

from ledfx.devices.i2c.bus.messages import ADDRESS_BITS, BYTE_BITS, MESSAGE_BITS, Messages
from ledfx.model.clock import SYSTEM_CLOCK, Clock

MAX_MESSAGES = 42  # I2C_RDWR_IOCTL_MAX_MSGS
MAX_DATA_BYTES = 8191
DEFAULT_CLOCK_HZ = 400_000
REFUSALS = (errno.EINVAL, errno.EOPNOTSUPP)
"""How an adapter says that a transfer is beyond it."""


class TransferError(OSError):
    """A call failed. Messages before `first` arrived, those from `stop` on were not sent, and the rest are in doubt."""

    def __init__(self, cause: OSError, first: int, stop: int) -> None:
        super().__init__(cause.errno, cause.strerror)
        self.first, self.stop = first, stop


class Bus(ABC):
    clock: Clock = SYSTEM_CLOCK
    """What all that drives this bus reads and waits on. Give every bus of a board the same, before its chips start."""

    def __init__(self, label: str, clock_hz: int, join_writes: bool = True) -> None:
        self.label, self.clock_hz = label, clock_hz
        self.max_data_bytes = MAX_DATA_BYTES
        self.max_messages = MAX_MESSAGES if join_writes else 1
        self.one_address_a_call = self.reads_bytewise = False
        self.has_memories = False
        """Whether it is one of a PC's own buses, on which memory modules or monitors have their EEPROMs."""
        self.why_closed: str | None = None
        """What is wrong, while the adapter cannot be opened."""
        self.message_cost_bits = 0
        """What the adapter adds to each message, in the time of so many bits."""
        self.first_bit_s = 1 / clock_hz
        """What a bit took in the longest trial write."""
        self.bits = self.messages = 0

    @abstractmethod
    def _send_call(self, messages: Messages, first: int, stop: int) -> None:
        """Send the messages from one place up to another in one call, or raise OSError."""

    @abstractmethod
    def _read_call(self, address: int, register: int, count: int) -> bytes: ...

    @abstractmethod
    def _write_call(self, address: int, payload: bytes) -> None:
        """One message, without the arrays: a fade sends five of these to every chip in a frame."""

    @abstractmethod
    def receive(self, address: int) -> bytes:
        """Read a byte without naming a register, so that nothing is written."""

    def kernel_owns(self, address: int) -> bool:
        return False

    def limit_writes(self, max_write_bytes: int | None) -> None:
        """Keep every message within so many bytes, its register's number included."""
        if max_write_bytes:
            self.max_data_bytes = min(self.max_data_bytes, max_write_bytes - 1)

    def claim(self, address: int) -> None:  # noqa: B027
        """Take an address for this process, or raise HardwareError."""

    def reopen(self) -> None:  # noqa: B027
        """Find the adapter afresh, as it may have been unplugged. Raises OSError if it is gone."""

    def close(self) -> None:  # noqa: B027
        """Give up the adapter and every claim."""

    def read(self, address: int, register: int, count: int) -> bytes:
        data = self._read_call(address, register, count)
        self.bits += MESSAGE_BITS + ADDRESS_BITS + BYTE_BITS * count
        self.messages += 2
        return data

    def write(self, address: int, register: int, data: bytes) -> None:
        """One message to consecutive registers, in a call of its own."""
        self._write_call(address, bytes([register]) + data)
        self.bits += MESSAGE_BITS + BYTE_BITS * len(data)
        self.messages += 1

    def send(self, messages: Messages) -> None:
        """Send the messages in order, in as few calls as the adapter allows. They must be harmless to repeat."""
        first, count = 0, len(messages.lengths)
        run_ends = _address_runs(messages) if self.one_address_a_call and count > 1 else None
        while first < count:
            stop = run_ends[bisect_right(run_ends, first)] if run_ends else count
            if stop - first > self.max_messages:
                stop = first + self.max_messages
            try:
                self._send_call(messages, first, stop)
                first = stop
            except OSError as error:
                if error.errno not in REFUSALS or stop - first == 1:
                    self.bits += messages[:first].bits
                    self.messages += first
                    raise TransferError(error, first, stop) from None
                if len(_address_runs(messages[first:stop])) > 1:
                    self.one_address_a_call, run_ends = True, _address_runs(messages)
                else:
                    self.max_messages = stop - first - 1
        self.bits += messages.bits
        self.messages += count

    def find_longest_write(self, wanted: int, try_write: Callable[[int], None]) -> None:
        """Set `max_data_bytes` by bisection. `try_write` writes that many harmless bytes, or raises OSError."""
        works, fails = 1, min(wanted, self.max_data_bytes) + 1
        size = fails - 1
        while works + 1 < fails:
            try:
                started, bits = self.clock.now(), self.bits
                try_write(size)
                works, self.first_bit_s = size, (self.clock.now() - started) / (self.bits - bits)
            except OSError as error:
                if error.errno not in REFUSALS:
                    raise
                fails = size
            size = (works + fails) // 2
        if works < wanted:
            self.max_data_bytes = works


def _address_runs(messages: Messages) -> list[int]:
    """Where each run of messages to one address ends."""
    return list(accumulate(len(list(run)) for _, run in groupby(messages.addresses.tolist())))
