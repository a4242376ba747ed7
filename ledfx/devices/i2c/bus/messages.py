"""I2C write messages in bulk, laid out as the kernel takes them."""

import ctypes
import struct
from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ledfx.model.frames import Indices

I2C_MSG = np.dtype([("addr", np.uint16), ("flags", np.uint16), ("len", np.uint16), ("buf", np.uintp)], align=True)
"""`struct i2c_msg` of linux/i2c.h."""
_ONE_MSG = struct.Struct("HHHP")  # the same

BYTE_BITS = 9  # with its acknowledge
ADDRESS_BITS = 1 + BYTE_BITS  # with the START. The STOP is left out, so that no figure depends on batching.
MESSAGE_BITS = ADDRESS_BITS + BYTE_BITS
"""What a write costs before its first data byte: START, address and register."""


def address_of(array: NDArray[np.generic] | bytearray) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]


class Messages:
    """Each message is a register number and its data. `table` points into `buffer`, which must outlive it."""

    __slots__ = ("_bits", "buffer", "table", "table_address")

    def __init__(
        self, table: NDArray[np.void], buffer: NDArray[np.uint8] | bytearray, table_address: int, bits: int = 0
    ) -> None:
        self.table, self.buffer, self.table_address, self._bits = table, buffer, table_address, bits

    @classmethod
    def within(
        cls, buffer: NDArray[np.uint8], addresses: NDArray[np.uint16], offsets: Indices, lengths: Indices
    ) -> Self:
        memory = bytearray(len(offsets) * I2C_MSG.itemsize)  # numpy is slow to tell ctypes where a table lies
        table = np.frombuffer(memory, I2C_MSG)
        table["addr"], table["len"] = addresses, lengths
        table["buf"] = offsets.view(np.uintp) + address_of(buffer)
        return cls(table, buffer, address_of(memory) if memory else 0)

    @classmethod
    def of(cls, *messages: tuple[int, bytes]) -> Self:
        """From each one's address and payload."""
        table_bytes = len(messages) * _ONE_MSG.size
        memory = bytearray(table_bytes)
        for _, payload in messages:
            memory += payload
        table_address = address_of(memory) if memory else 0
        pointer = table_address + table_bytes
        for place, (address, payload) in enumerate(messages):
            _ONE_MSG.pack_into(memory, place * _ONE_MSG.size, address, 0, len(payload), pointer)
            pointer += len(payload)
        bits = ADDRESS_BITS * len(messages) + BYTE_BITS * (len(memory) - table_bytes)
        return cls(np.frombuffer(memory, I2C_MSG, len(messages)), memory, table_address, bits)

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, which: slice | Indices | NDArray[np.bool_]) -> "Messages":
        """A slice counts from the front, and has no step."""
        if isinstance(which, slice):
            if not which.start and which.stop == len(self.table):
                return self
            return Messages(self.table[which], self.buffer, self.table_address + (which.start or 0) * I2C_MSG.itemsize)
        chosen = self.table[which] if which.dtype == bool else self.table.take(which)
        return Messages(chosen, self.buffer, chosen.ctypes.data)

    def __iter__(self) -> Iterator[tuple[int, bytes]]:
        return ((address, ctypes.string_at(pointer, length)) for address, _, length, pointer in self.table.tolist())

    @property
    def addresses(self) -> NDArray[np.uint16]:
        return self.table["addr"]

    @property
    def bits(self) -> int:
        if not self._bits:
            self._bits = ADDRESS_BITS * len(self.table) + BYTE_BITS * sum(self.table["len"].tolist())
        return self._bits
