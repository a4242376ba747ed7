"""In which order a frame's messages go out."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.i2c.flusher.link import Link
from ledfx.devices.i2c.flusher.paging import Paging
from ledfx.devices.i2c.flusher.registers import RegisterMap
from ledfx.devices.i2c.flusher.wire import Adjust, Step, Target, Wire
from ledfx.model.frames import Indices

Phase: TypeAlias = dict[Wire, list[Step]]
"""What each wire does. All of them finish one phase before any begins the next."""


class Plan(NamedTuple):
    """The bursts, by their first and last slots, that lead from the flusher's last target to this one."""

    target: Target
    firsts: Indices
    lasts: Indices
    messages: Messages


class Ordering:
    def __init__(self, links: Sequence[Link], wires: Sequence[Wire], registers: RegisterMap) -> None:
        self._links, self._registers = links, registers
        self.paging = Paging(links, registers)
        self._wire_of = {bus: wire for wire in wires for bus in wire.buses}
        self._buses = list(dict.fromkeys(link.bus for link in links))
        self._bus_number = np.array([self._buses.index(link.bus) for link in links])
        self._waits = np.isin(registers.chip, [n for n, link in enumerate(links) if link.chip.latch])
        """For each slot, whether it shows only once an update register is written."""
        self._gathers_latches = bool(self._waits.any()) and len(links) > 1
        self._one_wire = len(wires) == 1
        self._starts = np.array(sorted(block.start for block in registers.blocks), np.intp)
        self._edges = np.append(self._starts, len(registers.chip)) - 1
        self._shows_at_once = ~self._waits[self._starts]

    def leading_with(self, plan: Plan, slots: Indices) -> Plan:
        """The same plan with the bursts that hold these slots first on their bus, where they show at once."""
        marked = np.bincount(slots, minlength=len(self._waits)).cumsum()
        later = (marked[plan.lasts] == marked[plan.firsts - 1]) | self._waits[plan.firsts]
        order = np.lexsort((later, self._bus_number[self._registers.chip[plan.firsts]]))
        return Plan(plan.target, plan.firsts[order], plan.lasts[order], plan.messages[order])

    def cut_at_peaks(self, before: Target, plan: Plan, spare_codes: float) -> Plan:
        """A chip that shows each byte at once can pass a limit within a burst, and stay there if that is cut short.

        Such a chip's PWM begins just after the peak of its running sum, and wraps round. Then the sum never passes
        both of its ends, for one more message.
        """
        after, firsts, lasts, _ = plan
        change = np.subtract(after.image, before.image, dtype=np.int32).cumsum(dtype=np.int32)
        ends = change.take(self._edges)
        excess = np.maximum.reduceat(change, self._starts) - np.maximum(ends[:-1], ends[1:])
        peaked = self._starts[excess * self._shows_at_once > spare_codes]
        if not len(peaked):
            return plan
        numbers, blocks = self._registers.chip[peaked].tolist(), self._registers.blocks
        first_bytes = {number: int(change[blocks[number]].argmax()) + 1 for number in numbers}
        peaks = peaked + list(first_bytes.values()) - 1
        cuts = np.setdiff1d(peaks, lasts)
        firsts, lasts = np.sort(np.append(firsts, cuts + 1)), np.sort(np.append(lasts, cuts))
        messages = self._registers.messages(after.image, firsts, lasts)
        return Plan(after._replace(first_bytes=first_bytes), firsts, lasts, messages)

    def phases(self, before: Target, plan: Plan, rise_ma: NDArray[np.float64] | None) -> list[Phase]:
        """`rise_ma` is how much more each chip will draw, if the order matters to a current limit."""
        after, firsts, lasts, messages = plan
        if rise_ma is None and before.controls == after.controls:
            return self._freely(messages, firsts, lasts)
        keep_order = rise_ma is not None
        # The sum of changes that are sorted falls before it rises, so it never passes both of its ends.
        rise_ma = np.zeros(len(self._links)) if rise_ma is None else rise_ma
        ranked = rise_ma.argsort(kind="stable")
        chips = self._registers.chip.take(firsts)
        ranks = ranked.argsort().take(chips)
        order = np.lexsort((self._wrapped(firsts, chips, after.first_bytes), ranks))
        if len(self._buses) == 1 and before.controls == after.controls:
            return [self._by_bus(messages[order], firsts.take(order), keep_order)]
        edges = ranks.take(order).searchsorted(np.arange(len(ranked) + 1)).tolist()
        messages, firsts = messages[order], firsts.take(order)
        darker: Phase = {}
        brighter = darker if self._one_wire else {}
        for place, number in enumerate(ranked.tolist()):
            link = self._links[number]
            steps = (brighter if rise_ma[number] > 0 else darker).setdefault(self._wire_of[link.bus], [])
            own = slice(edges[place], edges[place + 1])
            bursts = self.paging.steps(link.bus, messages[own], firsts[own], keep_order)
            if after.controls[number] == before.controls[number]:
                steps += bursts
            else:
                steps += [Adjust(link, early=True), *bursts, Adjust(link, early=False)]
        return [darker] if self._one_wire else [darker, brighter]

    def _wrapped(self, firsts: Indices, chips: Indices, first_bytes: Mapping[int, int]) -> Indices:
        """The bursts' places in line: each chip's from its first byte on, and then those before it."""
        if not first_bytes:
            return firsts
        begin = np.array([block.start + first_bytes.get(n, 0) for n, block in enumerate(self._registers.blocks)])
        places: Indices = (firsts - begin.take(chips)) % len(self._waits)
        return places

    def _freely(self, messages: Messages, firsts: Indices, lasts: Indices) -> list[Phase]:
        """In register order, but with every update register at the end, so that latching chips change together."""
        if not self._gathers_latches:
            return [self._by_bus(messages, firsts)]
        shows = self._registers.is_latch[lasts]
        early, late = self._by_bus(messages[~shows], firsts[~shows]), self._by_bus(messages[shows], firsts[shows])
        return [early, late]

    def _by_bus(self, messages: Messages, firsts: Indices, keep_order: bool = False) -> Phase:
        if len(self._buses) == 1:
            return {self._wire_of[self._buses[0]]: self.paging.steps(self._buses[0], messages, firsts, keep_order)}
        edges = np.searchsorted(self._bus_number[self._registers.chip[firsts]], range(len(self._buses) + 1)).tolist()
        phase: Phase = {}
        for bus, start, stop in zip(self._buses, edges, edges[1:], strict=False):
            if start < stop:
                steps = self.paging.steps(bus, messages[start:stop], firsts[start:stop], keep_order)
                phase.setdefault(self._wire_of[bus], []).extend(steps)
        return phase
