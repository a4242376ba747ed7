"""Page selects, for chips whose PWM lies on several pages: where they fall in a plan, and what they cost."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.bus.bus import Bus
from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.i2c.flusher.link import Link
from ledfx.devices.i2c.flusher.registers import RegisterMap
from ledfx.devices.i2c.flusher.wire import BankBursts, Burst, Step
from ledfx.model.frames import Indices


class Paging:
    """A chip with one bank rests on its page. One with several stays where it was, and its next frame starts there.

    No burst leaves its bank, so the cheapest bursts are the same in any order. Each bank that changes then costs one
    select, but for the one that is selected already.
    """

    def __init__(self, links: Sequence[Link], registers: RegisterMap) -> None:
        self._links, self._registers = links, registers
        self._banked = {number: link for number, link in enumerate(links) if len(link.chip.pwm_banks) > 1}
        self._is_banked = np.isin(registers.chip, list(self._banked))
        self.needed = bool(self._banked)

    def select_bits(self, firsts: Indices) -> NDArray[np.float64]:
        """Shape (chips,): what the selects for these bursts cost, from the pages that are selected now."""
        bits = np.zeros(len(self._links))
        chips, pages = self._registers.chip.take(firsts), self._registers.page.take(firsts)
        for number, link in self._banked.items():
            bits[number] = len(set(pages[chips == number].tolist()) - {link.page}) * link.select_bits
        return bits

    def steps(self, bus: Bus, messages: Messages, firsts: Indices, keep_order: bool) -> list[Step]:
        """The steps for one bus's bursts. With `keep_order` they go as they stand, whatever selects that takes."""
        if not self.needed:
            return [Burst(bus, messages)]
        owners = np.where(self._is_banked.take(firsts), self._registers.chip.take(firsts), -1)
        pages = self._registers.page.take(firsts)
        steps: list[Step] = []
        for owner, places in _gather(owners, keep_order):
            if owner < 0:
                steps.append(Burst(bus, messages[places]))
            else:
                banks = [(page, messages[places[among]]) for page, among in _gather(pages[places], keep_order)]
                steps.append(BankBursts(self._banked[owner], banks, keep_order))
        return steps


def _gather(keys: Indices, keep_order: bool) -> list[tuple[int, Indices]]:
    """Each key with its places, in order of first appearance. To keep the order, only neighbours are gathered."""
    if not keep_order:
        return [(key, (keys == key).nonzero()[0]) for key in dict.fromkeys(keys.tolist())]
    runs = np.split(np.arange(len(keys)), np.flatnonzero(np.diff(keys)) + 1)
    return [(int(keys[run[0]]), run) for run in runs if len(run)]
