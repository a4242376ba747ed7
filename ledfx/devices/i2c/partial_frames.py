"""When a frame does not fit its time on the bus: spend the bits where the eye gains most, and the rest later."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.bus.messages import BYTE_BITS
from ledfx.devices.i2c.flusher.flusher import Flusher
from ledfx.devices.i2c.flusher.registers import Codes
from ledfx.devices.i2c.quantiser import Drive
from ledfx.devices.rationing import Debts, visible_error, would_tear
from ledfx.layout.model import Layout
from ledfx.model.frames import Indices, Values

_BLOCK_SLOTS = 8
"""Pixels are chosen in groups whose registers lie within so many. Alone, each would pay for a message of its own."""

_LEADING_SHARE = 0.95


class PartialFrame(NamedTuple):
    codes: Codes
    leading_slots: Indices
    """Those that matter most. They go first, so that they arrive at a steady time after their frame."""


class PartialFrames:
    """Chooses which pixels a slow bus gets first. A pixel's colours go together, or its hue would be wrong."""

    def __init__(self, layout: Layout, flusher: Flusher) -> None:
        chips, pixels, registers = layout.channels.chip, layout.channels.pixel, flusher.registers
        self._flusher = flusher
        self._per_code = (1 / np.array([chip.full_scale for chip in layout.chips], np.float32))[chips]
        self._first_slot, last_slot = registers.channel_slots()
        block_starts = np.array([block.start for block in registers.blocks])[chips]
        blocks = self._first_slot - (self._first_slot - block_starts) % _BLOCK_SLOTS
        first_blocks = np.full(len(layout.pixel_tables), len(registers.chip))
        np.minimum.at(first_blocks, pixels, blocks)
        group_slots, self._group = np.unique(first_blocks[pixels], return_inverse=True)
        self._pixel_group = np.full(len(first_blocks), -1)
        self._pixel_group[pixels] = self._group
        self._wire = flusher.wire_of_chip[registers.chip[group_slots]]
        # A piece is what one group has in one block: about one burst.
        self._by_piece = np.lexsort((blocks, self._group))
        self._pieces = np.flatnonzero(np.diff((self._group * len(registers.chip) + blocks)[self._by_piece], prepend=-1))
        self._piece_group = self._group[self._by_piece][self._pieces]
        self._slots = self._first_slot[self._by_piece], last_slot[self._by_piece]
        self._message_bits = flusher.model.message_bits[self._slots[0][self._pieces]]
        self._debts = Debts(len(group_slots))

    def forget(self) -> None:
        """The chips are up to date."""
        self._debts.settle()

    def choose(
        self, shown: Drive, wanted: Drive, budget_s: float, pressed: Sequence[int] | None
    ) -> PartialFrame | None:
        """The part of a change that each wire can carry in about `budget_s`; None if it is better sent whole.

        While someone types, `pressed` has the pixels of the latest keys, and it is never sent whole.
        """
        differs = wanted.codes != shown.codes
        error = visible_error(wanted.codes * self._per_code, shown.codes * self._per_code, differs)
        errors = np.bincount(self._group, error).astype(np.float64)
        bits = self._bits(differs)
        worth = self._debts.add(errors) / np.maximum(bits, 1)
        if pressed:
            worth[np.isin(np.arange(len(worth)), self._pixel_group[pressed]) & (errors > 0)] = np.inf
        spent_s = self._queue_seconds(bits, worth)
        # Neighbouring pieces share a message, so a trial plan tells how many more will fit.
        trial = np.where((spent_s < budget_s)[self._group], wanted.codes, shown.codes)
        real_s = self._flusher.wire_seconds(self._flusher.plan(trial, wanted.controls))
        stretch = np.clip(budget_s / np.maximum(real_s, 1e-9), 0.5, 1.5)
        chosen = spent_s < (budget_s * stretch)[self._wire]
        waiting = differs & ~chosen[self._group]
        if pressed is None and would_tear(error[waiting]):
            return None
        self._debts.settle(chosen)
        by_worth = np.argsort(-worth)
        gained = (errors * chosen)[by_worth].cumsum()
        last_leader = by_worth[gained.searchsorted(_LEADING_SHARE * gained[-1])]
        leading = chosen & (worth >= worth[last_leader])
        codes = np.where(waiting, shown.codes, wanted.codes)
        return PartialFrame(codes, self._first_slot[differs & leading[self._group]])

    def _queue_seconds(self, bits: Values, worth: Values) -> Values:
        """How long each group would wait for its wire, if the worthiest went first."""
        order = np.lexsort((-worth, self._wire))
        wire = self._wire[order]
        cost_s = bits[order] * np.array([each.bit_s for each in self._flusher.wires])[wire]
        before_s = cost_s.cumsum() - cost_s
        first_on_wire = wire.searchsorted(wire)
        queue_s = np.empty(len(order))
        queue_s[order] = before_s - before_s[first_on_wire]
        return queue_s

    def _bits(self, differs: NDArray[np.bool_]) -> Values:
        """About what it costs to bring each group up to date."""
        differs = differs[self._by_piece]
        first = np.minimum.reduceat(np.where(differs, self._slots[0], 1 << 30), self._pieces)
        last = np.maximum.reduceat(np.where(differs, self._slots[1], -1), self._pieces)
        bits = np.where(last >= 0, (last - first + 1) * BYTE_BITS + self._message_bits, 0)
        return np.bincount(self._piece_group, bits).astype(np.float64)
