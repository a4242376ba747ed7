"""In which order a frame's messages go out."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.i2c.flusher.link import Controls, Link
from ledfx.devices.i2c.flusher.paging import Paging
from ledfx.devices.i2c.flusher.registers import Codes, RegisterMap
from ledfx.devices.i2c.flusher.wire import Adjust, Step, Target, Wire
from ledfx.model.frames import Indices

Phase: TypeAlias = dict[Wire, list[Step]]
"""What each wire does. All of them finish one phase before any begins the next."""


class Plan(NamedTuple):
    """The bursts, by their first and last slots in rising order, that lead from the last target to this one."""

    target: Target
    firsts: Indices
    lasts: Indices
    leading_slots: Indices | None = None
    """The bursts that hold these go first on their bus, where they show at once."""


class Guard(NamedTuple):
    """For a frame that could pass a current limit on its way: on each wire, what gets darker then goes first."""

    rise_ma: NDArray[np.float64] | None
    """Shape (chips,): how much more each will draw. None if there is only one chip."""
    late: NDArray[np.bool_] | None
    """Shape (chips,): those that wait until all wires have sent the others. None if no wire waits for another."""
    spare_codes: float
    """How many PWM steps a chip may be above both its old and its new sum, in the middle of a burst."""
    fallback: Callable[[], tuple[Codes, tuple[Controls, ...]]]
    """What is safe to show if a chip is lost on the way."""


class Ordering:
    def __init__(self, links: Sequence[Link], wires: Sequence[Wire], registers: RegisterMap) -> None:
        self._links, self._registers = links, registers
        self.paging = Paging(links, registers)
        self._wire_of = {bus: wire for wire in wires for bus in wire.buses}
        self._buses = list(dict.fromkeys(link.bus for link in links))
        self._bus_number = np.array([self._buses.index(link.bus) for link in links])[registers.chip]
        """For each slot."""
        self._waits = np.isin(registers.chip, [n for n, link in enumerate(links) if link.chip.latch])
        """For each slot, whether it shows only once an update register is written."""
        self._gathers_latches = bool(self._waits.any()) and len(links) > 1
        self._starts = np.array(sorted(block.start for block in registers.blocks), np.intp)
        self._edges = np.append(self._starts, len(registers.chip)) - 1
        in_image = enumerate(registers.chip[self._starts].tolist())
        self._showing_at_once = [(place, number) for place, number in in_image if not links[number].chip.latch]

    def cut_at_peaks(self, before: Target, plan: Plan, spare_codes: float) -> Plan:
        """A chip that shows each byte at once can pass a limit within a burst, and stay there if that is cut short.

        Such a chip's PWM begins just after the peak of its running sum, and wraps round. Then the sum never passes
        both of its ends, for one more message.
        """
        after, firsts, lasts, _ = plan
        change = np.add.accumulate(np.subtract(after.image, before.image, dtype=np.intp))
        ends, tops = change.take(self._edges).tolist(), np.maximum.reduceat(change, self._starts).tolist()
        first_bytes, peaks = {}, set()
        for place, number in self._showing_at_once:
            if tops[place] - max(ends[place], ends[place + 1]) > spare_codes:
                block = self._registers.blocks[number]
                peak = int(change[block].argmax())
                first_bytes[number] = peak + 1
                peaks.add(block.start + peak)
        if not peaks:
            return plan
        if cuts := peaks.difference(lasts.tolist()):
            firsts = np.array(sorted([*firsts.tolist(), *(cut + 1 for cut in cuts)]), np.intp)
            lasts = np.array(sorted([*lasts.tolist(), *cuts]), np.intp)
        return Plan(Target(after.image, after.controls, first_bytes), firsts, lasts)

    def phases(self, before: Target, plan: Plan, guard: Guard | None) -> list[Phase]:
        after, firsts, lasts, leading_slots = plan
        messages = self._registers.messages(after.image, firsts, lasts)
        if guard is None and before.controls == after.controls:
            if leading_slots is not None:
                order = self._leading_first(firsts, leading_slots)
                messages, firsts, lasts = messages[order], firsts.take(order), lasts.take(order)
            return self._freely(messages, firsts, lasts)
        keep_order = guard is not None
        if len(self._links) == 1 and before.controls == after.controls:
            if after.first_bytes:
                order = ((firsts - self._registers.blocks[0].start - after.first_bytes[0]) % len(self._waits)).argsort()
                messages, firsts = messages[order], firsts.take(order)
            return [self._by_bus(messages, firsts, keep_order)]
        # The sum of changes that are sorted falls before it rises, so it never passes both of its ends.
        rise_ma = guard.rise_ma if guard else None
        ranked = np.arange(len(self._links)) if rise_ma is None else rise_ma.argsort(kind="stable")
        chips = self._registers.chip.take(firsts)
        ranks = ranked.argsort().take(chips)
        order = np.lexsort((self._wrapped(firsts, chips, after.first_bytes), ranks))
        messages, firsts = messages[order], firsts.take(order)
        if len(self._buses) == 1 and before.controls == after.controls:
            return [self._by_bus(messages, firsts, keep_order)]
        edges = ranks.take(order).searchsorted(np.arange(len(ranked) + 1)).tolist()
        late = guard.late if guard else None
        phases: list[Phase] = [{}] if late is None else [{}, {}]
        for place, number in enumerate(ranked.tolist()):
            link = self._links[number]
            steps = phases[1 if late is not None and late[number] else 0].setdefault(self._wire_of[link.bus], [])
            own = slice(edges[place], edges[place + 1])
            bursts = self.paging.steps(link.bus, messages[own], firsts[own], keep_order)
            if after.controls[number] == before.controls[number]:
                steps += bursts
            else:
                steps += [Adjust(link, early=True), *bursts, Adjust(link, early=False)]
        return phases

    def _leading_first(self, firsts: Indices, leading_slots: Indices) -> Indices:
        leads = np.zeros(len(self._waits), bool)
        leads[leading_slots] = True
        later = ~np.logical_or.reduceat(leads, firsts) | self._waits.take(firsts)
        return np.lexsort((later, self._bus_number.take(firsts)))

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
        edges = np.searchsorted(self._bus_number.take(firsts), range(len(self._buses) + 1)).tolist()
        phase: Phase = {}
        for bus, start, stop in zip(self._buses, edges, edges[1:], strict=False):
            if start < stop:
                steps = self.paging.steps(bus, messages[start:stop], firsts[start:stop], keep_order)
                phase.setdefault(self._wire_of[bus], []).extend(steps)
        return phase
