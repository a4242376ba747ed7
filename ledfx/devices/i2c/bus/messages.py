"""I2C write messages in bulk, laid out as the kernel takes them."""

import ctypes
import struct
from array import array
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


def address_of(data: NDArray[np.generic] | bytearray) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(data)) if len(data) else 0  # type: ignore[arg-type]


class Messages:
    """Each message is a register number and its data. At `table_address` is an array of `struct i2c_msg`."""

    __slots__ = ("_memory", "bits", "lengths", "table_address")

    def __init__(self, table_address: int, lengths: list[int], memory: object) -> None:
        """`memory` keeps the table and its payloads alive."""
        self.table_address, self.lengths, self._memory = table_address, lengths, memory
        self.bits = ADDRESS_BITS * len(lengths) + BYTE_BITS * sum(lengths)

    @classmethod
    def within(
        cls, buffer: NDArray[np.uint8], addresses: NDArray[np.uint16], offsets: Indices, lengths: Indices
    ) -> Self:
        memory = bytearray(len(offsets) * I2C_MSG.itemsize)  # numpy is slow to tell ctypes where a table lies
        table = np.frombuffer(memory, I2C_MSG)
        table["addr"], table["len"] = addresses, lengths
        table["buf"] = offsets.view(np.uintp) + address_of(buffer)
        return cls(address_of(memory), lengths.tolist(), (memory, buffer))

    @classmethod
    def of(cls, *messages: tuple[int, bytes]) -> Self:
        """From each one's address and payload."""
        table_bytes = len(messages) * _ONE_MSG.size
        memory, lengths = array("B", bytes(table_bytes)), []  # an array knows its address, with no call to ctypes
        for _, payload in messages:
            memory.frombytes(payload)
            lengths.append(len(payload))
        table_address = memory.buffer_info()[0]
        pointer = table_address + table_bytes
        for place, (address, payload) in enumerate(messages):
            _ONE_MSG.pack_into(memory, place * _ONE_MSG.size, address, 0, len(payload), pointer)
            pointer += len(payload)
        return cls(table_address, lengths, memory)

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, which: slice | Indices | NDArray[np.bool_]) -> "Messages":
        """A slice counts from the front, and has no step."""
        if isinstance(which, slice):
            return Messages(self.table_address + (which.start or 0) * _ONE_MSG.size, self.lengths[which], self._memory)
        table = self._table()
        chosen = table[which] if which.dtype == bool else table.take(which)
        memory = bytearray(chosen.tobytes())
        return Messages(address_of(memory), chosen["len"].tolist(), (memory, self._memory))

    def __iter__(self) -> Iterator[tuple[int, bytes]]:
        for address, _, length, pointer in _ONE_MSG.iter_unpack(self._table_bytes()):
            yield address, ctypes.string_at(pointer, length)

    @property
    def addresses(self) -> NDArray[np.uint16]:
        return self._table()["addr"]

    def _table(self) -> NDArray[np.void]:
        return np.frombuffer(self._table_bytes(), I2C_MSG)

    def _table_bytes(self) -> bytes:
        return ctypes.string_at(self.table_address, len(self.lengths) * _ONE_MSG.size)
