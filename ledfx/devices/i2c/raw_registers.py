"""Reading and writing a chip's registers directly, with the flusher's picture of the chip kept true."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral

from ledfx.chips.chip import InterruptRegisters, Write
from ledfx.devices.i2c.flusher.flusher import Flusher
from ledfx.devices.i2c.flusher.link import Link
from ledfx.errors import HardwareError, InputError, choose, shorten
from ledfx.parsing.durations import seconds


class Registers:
    """One chip's registers. What is written stays, through refreshes and brown-outs too, until a frame changes it."""

    def __init__(self, flusher: Flusher, number: int) -> None:
        self._flusher, self._number, self._link = flusher, number, flusher.links[number]

    def read(self, register: int, count: int = 1, *, page: int | None = None) -> bytes:
        addresses, chip = self._check(register, count, page), self._link.chip
        if not chip.readable:
            raise InputError(f"{chip.part} cannot be read")
        with self.port() as link:
            data = link.read(int(register), int(count), page)
            if chip.reset_register in addresses and chip.resets_on_read:
                self._after_reset()
            return data

    def write(self, register: int, data: int | bytes, *, page: int | None = None) -> None:
        """One value, or several to consecutive registers. PWM values show at once."""
        try:
            values = bytes([data] if isinstance(data, int | Integral) else list(data))
        except (TypeError, ValueError):
            raise InputError(f"{shorten(data)} is not a byte, nor a run of bytes") from None
        addresses, chip = self._check(register, len(values), page), self._link.chip
        if (None, chip.page_register) in addresses:
            raise InputError("ledfx selects pages itself; pass `page=`")
        with self.port() as link:
            link.write(Write(int(register), values, page))
            image = self._flusher.target.image.copy()
            pwm = image[self._flusher.registers.blocks[self._number]]
            places = {address: place for place, address in enumerate(chip.pwm_registers())}
            for address, value in zip(addresses, values, strict=True):
                if address in places:
                    pwm[places[address]] = value
                elif address not in chip.commands:
                    link.overrides[address] = value
            if (image != self._flusher.target.image).any():
                self._flusher.target = self._flusher.writers.target = self._flusher.target._replace(image=image)
                link.latch()
            if chip.reset_register in addresses:
                self._after_reset()

    def enable_interrupts(self, *names: str) -> None:
        """Set the interrupt mask to just these: `open`, `short`, `breath`, `auto_clear`."""
        table = self._interrupt_table()
        bits = {table.mask_bits[choose("interrupt", name, table.mask_bits)] for name in names}
        self.write(table.mask_register, sum(bits))

    def interrupts(self, timeout: float | str | None = 0) -> set[str]:
        """What has happened since the last call. If nothing has, wait up to `timeout` for it; None is for ever."""
        table = self._interrupt_table()
        deadline = math.inf if timeout is None else time.monotonic() + seconds(timeout)
        while True:
            status = self.read(table.status_register)[0]
            left_s = deadline - time.monotonic()
            if status or left_s <= 0:
                break
            self._link.pins.wait_for_interrupt(self._link.chip, left_s)
        return {name for name, bit in table.status_bits.items() if status & bit}

    def _interrupt_table(self) -> InterruptRegisters:
        if (table := self._link.chip.interrupts) is None:
            raise InputError(f"{self._link.chip.part} has no interrupts")
        return table

    @contextmanager
    def port(self) -> Iterator[Link]:
        """The chip's link, between frames."""
        if self._flusher.closed:
            raise InputError("the display is closed")
        self._flusher.writers.wait()
        with self._flusher.writers.lock:
            if self._link.lost:
                raise HardwareError(self._link.trouble)
            wire = self._flusher.wires[self._flusher.wire_of_chip[self._number]]
            was_in_doubt, wire.in_doubt = wire.in_doubt, True
            try:
                yield self._link
                self._link.ready()
            except OSError as error:
                raise self._link.silence(error) from None
            wire.in_doubt = was_in_doubt

    def _after_reset(self) -> None:
        link, target = self._link, self._flusher.writers.target
        link.overrides.clear()
        link.forget_engines()
        link.restore(
            target.image[self._flusher.registers.blocks[self._number]].tobytes(), target.controls[self._number]
        )

    def _check(self, register: int, count: int, page: int | None) -> list[tuple[int | None, int]]:
        chip = self._link.chip
        whole = all(isinstance(number, Integral) for number in (register, count))
        if not (whole and 0 <= register < int(register) + int(count) <= 256):
            raise InputError(f"{shorten(count)} bytes at register {shorten(register)}: registers run from 0 to 0xFF")
        if page not in chip.pages_of(register):
            pages = " or ".join(f"page={each}" for each in chip.pages_of(register))
            raise InputError(f"register {register:#04x} of {chip.part} takes {pages}")
        return [(page, int(register) + offset) for offset in range(count)]
