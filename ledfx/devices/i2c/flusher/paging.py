"""Page selects, for chips whose PWM lies on several pages: where they fall in a plan, and what they cost."""

from collections.abc import Sequence
from itertools import groupby
from typing import TypeAlias

from ledfx.devices.i2c.bus.bus import Bus
from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.i2c.flusher.link import Link
from ledfx.devices.i2c.flusher.registers import RegisterMap
from ledfx.devices.i2c.flusher.wire import BankBursts, Burst, Step
from ledfx.model.frames import Indices

_Bank: TypeAlias = tuple[int, int]
"""A chip's number, and a page."""

_NO_BANK = (-1, 0)  # of every chip that rests on its page


class Paging:
    """A chip with one bank rests on its page. One with several stays where it was, and its next frame starts there.

    No burst leaves its bank, so the cheapest bursts are the same in any order. Each bank that changes then costs one
    select, but for the one that is selected already.
    """

    def __init__(self, links: Sequence[Link], registers: RegisterMap) -> None:
        self._banked = {number: link for number, link in enumerate(links) if len(link.chip.pwm_banks) > 1}
        self.needed = bool(self._banked)
        slots = zip(registers.chip.tolist(), registers.page.tolist(), strict=True) if self.needed else ()
        self._bank_of: list[_Bank] = [(chip, page) if chip in self._banked else _NO_BANK for chip, page in slots]
        """For each slot."""

    def selects(self, firsts: Indices) -> list[tuple[int, int]]:
        """The chip's number and the bits of each select that these bursts need, from the pages selected now."""
        selects = []
        for number, page in set(map(self._bank_of.__getitem__, firsts.tolist())):
            if (link := self._banked.get(number)) and page != link.page:
                selects.append((number, link.select_bits))
        return selects

    def steps(self, bus: Bus, messages: Messages, firsts: Indices, keep_order: bool) -> list[Step]:
        """The steps for one bus's bursts. With `keep_order` they go as they stand, whatever selects that takes."""
        if not self.needed:
            return [Burst(bus, messages)]
        steps: list[Step] = []
        begun: dict[int, BankBursts] = {}
        stop = 0
        for (number, page), run in groupby(firsts.tolist(), self._bank_of.__getitem__):
            start, stop = stop, stop + len(list(run))
            if number not in self._banked:
                steps.append(Burst(bus, messages[start:stop]))
                continue
            if keep_order or number not in begun:
                begun[number] = BankBursts(self._banked[number], [])
                steps.append(begun[number])
            begun[number].banks.append((page, messages[start:stop]))
        return steps
