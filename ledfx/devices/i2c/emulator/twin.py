"""What every twin shares: I2C messages, the record of breaches, and the way from duty codes to current."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

TimeSource: TypeAlias = Callable[[], float]
"""Gives seconds: real ones, or a show's."""

Amounts: TypeAlias = NDArray[np.float64]
"""Shape (outputs,), in the order of `Twin.outputs`."""

Flags: TypeAlias = NDArray[np.bool_]
"""Shape (outputs,), in the order of `Twin.outputs`."""

Sync: TypeAlias = Literal["master", "slave"] | None

MAX_BREACHES = 100


class OutputState(NamedTuple):
    """What a chip does to its outputs. The average current of each is the product of the two."""

    codes: Amounts
    ma_per_code: Amounts | float


class Twin(ABC):
    """One emulated chip.

    `breaches` holds the first `MAX_BREACHES` things done to it that its datasheet forbids or leaves undefined.
    `engine_starts` counts the starts and restarts of its breathing or pattern engines. Both outlast a reset.
    Name outputs in `open_outputs` or `short_outputs` to break their LEDs. An open one draws no current.
    """

    part: ClassVar[str]
    outputs: tuple[str, ...]
    readable: bool = True
    typical_resistor_kohm: ClassVar[float] = float("nan")  # for a chip that takes no resistor

    _registers: bytearray  # those that a message reaches now, by address
    _writable: Mapping[int, int]  # the bits that the datasheet defines, for each that can be written
    _pwm_registers: range  # those that only store a byte, so that a burst is one slice

    def __init__(self, address: int, resistor_kohm: float | None, clock: TimeSource) -> None:
        self.address = address
        self.resistor_kohm = self.typical_resistor_kohm if resistor_kohm is None else resistor_kohm
        self.breaches: list[str] = []
        self.engine_starts = 0
        self.open_outputs: set[str] = set()
        self.short_outputs: set[str] = set()
        self._clock = clock
        self.power_on()

    def power_on(self) -> None:
        """Put every register to its default."""
        self._registers = bytearray(256)
        self._pointer = 0

    def brown_out(self) -> None:
        """Lose power for a moment, behind the driver's back."""
        self.power_on()

    def write(self, payload: bytes) -> None:
        """Take one write message: a register, then data for it and those after it. It may end anywhere."""
        if not payload:
            return
        start, data = payload[0], payload[1:]
        sliced = 0
        if start in self._pwm_registers:
            sliced = min(len(data), self._pwm_registers.stop - start)
            self._registers[start : start + sliced] = data[:sliced]
        for register, value in enumerate(data[sliced:], start + sliced):
            self._write_register(register, value)
        self._pointer = start + len(data)

    def read(self, count: int) -> bytes:
        """Answer one read message, from where the last message stopped."""
        start = self._pointer
        self._pointer += count
        return bytes(self._read_register(register) for register in range(start, start + count))

    def pwm(self) -> NDArray[np.int64]:
        """The duty code in effect on each output; 0 where it is off or shut down."""
        return np.rint(self._drive(peak=False).codes).astype(np.int64)

    def milliamps(self) -> Amounts:
        """Each output's average current now."""
        return self._current(self._drive(peak=False))

    def peak_milliamps(self) -> Amounts:
        """Each output's average current, with the self-running ones at the top of their breath."""
        return self._current(self._drive(peak=True))

    def self_running(self) -> Flags:
        """The outputs that an engine drives in place of their PWM registers, also once its last loop is over."""
        return np.zeros(len(self.outputs), np.bool_)

    @property
    def sync(self) -> Sync:
        """The chip's role on its clock line."""
        return None

    @property
    def interrupt(self) -> bool:
        """Whether the chip pulls its INTB pin low."""
        return False

    @abstractmethod
    def _drive(self, peak: bool) -> OutputState:
        """The outputs now or, with `peak`, at the top of their breath."""

    @abstractmethod
    def _written(self, register: int, value: int, before: int) -> None:
        """Act on a value that has just been stored."""

    def _write_register(self, register: int, value: int) -> None:
        defined = self._writable.get(register)
        if defined is None:
            self._breach(f"{self._name(register)} cannot be written")
            return
        before = self._registers[register]
        self._registers[register] = self._defined_bits(register, value, defined)
        self._written(register, value & defined, before)

    def _read_register(self, register: int) -> int:
        self._breach(f"{self._name(register)} cannot be read")
        return 0xFF  # nothing pulls SDA low

    def _defined_bits(self, register: int, value: int, defined: int) -> int:
        if value & ~defined:
            self._breach(f"{self._name(register)} <- {value:02X}h sets reserved bits")
        return value & defined

    def _is_magic(self, register: int, value: int, magic: int) -> bool:
        """Whether a command register got the one value that it takes."""
        if value != magic:
            self._breach(f"{self._name(register)} takes {magic:02X}h, not {value:02X}h")
        return value == magic

    def _name(self, register: int) -> str:
        return f"{register:02X}h"

    def _breach(self, what: str) -> None:
        if len(self.breaches) < MAX_BREACHES:
            self.breaches.append(f"{self.part} at 0x{self.address:02X}: {what}")

    def _flags(self, names: Iterable[str]) -> Flags:
        flags = np.zeros(len(self.outputs), np.bool_)
        flags[[self.outputs.index(name) for name in names]] = True
        return flags

    def _current(self, drive: OutputState) -> Amounts:
        current = drive.codes * drive.ma_per_code
        if self.open_outputs:
            current[self._flags(self.open_outputs)] = 0
        return current


def numbered_outputs(count: int) -> tuple[str, ...]:
    return tuple(f"OUT{number}" for number in range(1, count + 1))


def view(registers: bytearray, span: range) -> NDArray[np.uint8]:
    """A run of registers as an array that shares their memory."""
    return np.frombuffer(registers, np.uint8, len(span), span.start)
