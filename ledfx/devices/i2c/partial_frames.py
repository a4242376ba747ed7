"""When a frame does not fit its time on the bus: spend the bits where the eye gains most, and the rest later."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.device import Pacing
from ledfx.devices.i2c.bus.messages import BYTE_BITS
from ledfx.devices.i2c.flusher.flusher import Flusher
from ledfx.devices.i2c.flusher.registers import Codes
from ledfx.devices.i2c.quantiser import Drive
from ledfx.devices.rationing import PartialFrameBackoff, PendingError, lightness, visible_error, would_tear
from ledfx.layout.model import Layout
from ledfx.model.frames import Indices, Values

_BLOCK_SLOTS = 8
"""Pixels are chosen in groups whose registers lie within so many. Alone, each would pay for a message of its own."""

_SPAN_BITS = np.array([len(f"{flags:b}".strip("0")) * BYTE_BITS for flags in range(1 << _BLOCK_SLOTS)], np.float64)
"""By a flag for each slot of a block that changes: the bits from the first of them to the last."""

_LEADING_SHARE = 0.95


class PartialFrame(NamedTuple):
    codes: Codes
    leading_slots: Indices
    """Those that matter most. They go first, so that they arrive at a steady time after their frame."""


class _Queue(NamedTuple):
    """The groups on one wire, the worthiest first."""

    groups: Indices
    spent_bits: Values
    """By the end of each."""


class PartialFrames:
    """Chooses which pixels a slow bus gets first. A pixel's colours go together, or its hue would be wrong."""

    def __init__(self, layout: Layout, flusher: Flusher) -> None:
        chips, pixels, registers = layout.channels.chip, layout.channels.pixel, flusher.registers
        self._flusher = flusher
        full_scales = list({chip.full_scale for chip in layout.chips})
        tables = [lightness(np.linspace(0, 1, full + 1, dtype=np.float32)) for full in full_scales]
        starts = dict(zip(full_scales, accumulate(map(len, tables), initial=0), strict=False))
        self._lightness = np.concatenate(tables)
        """Of every code. A channel's codes begin at its `_table_start`."""
        self._table_start = np.array([starts[chip.full_scale] for chip in layout.chips])[chips]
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
        self._place_flags = (1 << (self._first_slot - blocks)[self._by_piece]).astype(np.uint8)
        extra_bytes = np.maximum.reduceat((last_slot - self._first_slot)[self._by_piece], self._pieces)
        first_slots = self._first_slot[self._by_piece][self._pieces]
        self._piece_bits = (flusher.model.message_bits[first_slots] + extra_bytes * BYTE_BITS).astype(np.float64)
        self._backoff = PartialFrameBackoff(flusher.wires[0].clock)
        self._pending_error = PendingError(len(group_slots))

    def forget(self) -> None:
        """The chips are up to date."""
        self._pending_error.clear()
        self._backoff.reset()

    def choose(self, shown: Drive, wanted: Drive, pacing: Pacing) -> PartialFrame | None:
        """The part of a change that each wire can carry in about the frame's budget; None if it is better sent whole.

        While someone types, it is never sent whole.
        """
        pressed = pacing.pressed
        if pressed is None and not self._backoff.allows_part(pacing.whole_s):
            return None
        differs = wanted.codes != shown.codes
        error = visible_error(self._lightness_of(wanted.codes), self._lightness_of(shown.codes), differs)
        errors, bits = np.bincount(self._group, error).astype(np.float64), self._bits(differs)
        worth = self._pending_error.add(errors) / np.maximum(bits, 1)
        if pressed:
            worth[np.isin(np.arange(len(worth)), self._pixel_group[pressed]) & (errors > 0)] = np.inf
        by_worth, flusher = (-worth).argsort(kind="stable"), self._flusher
        queues = self._queues(by_worth, bits)
        rooms = [pacing.budget_s / wire.bit_s for wire in flusher.wires]
        # Neighbouring pieces share a message, so a trial plan tells how many more will fit.
        trial = np.where(self._fitting(queues, rooms).take(self._group), wanted.codes, shown.codes)
        real_bits = flusher.wire_bits(flusher.plan(trial, wanted.controls))
        rooms = [room * min(max(room / (real or 1), 0.5), 1.5) for room, real in zip(rooms, real_bits, strict=True)]
        chosen = self._fitting(queues, rooms)
        waiting = differs & ~chosen.take(self._group)
        if pressed is None and would_tear(error[waiting]):
            return None
        self._pending_error.clear(chosen)
        gained = (errors * chosen).take(by_worth).cumsum()
        last_leader = by_worth[gained.searchsorted(_LEADING_SHARE * gained[-1])]
        leading = chosen & (worth >= worth[last_leader])
        codes = np.where(waiting, shown.codes, wanted.codes)
        return PartialFrame(codes, self._first_slot[differs & leading.take(self._group)])

    def _lightness_of(self, codes: Codes) -> Values:
        values: Values = self._lightness.take(codes + self._table_start)
        return values

    def _queues(self, by_worth: Indices, bits: Values) -> list[_Queue]:
        wires, queues = len(self._flusher.wires), []
        for number in range(wires):
            groups = by_worth if wires == 1 else by_worth[self._wire.take(by_worth) == number]
            queues.append(_Queue(groups, bits.take(groups).cumsum()))
        return queues

    def _fitting(self, queues: Sequence[_Queue], rooms: Sequence[float]) -> NDArray[np.bool_]:
        """The groups that would begin within each wire's room, which is in bits."""
        chosen = np.zeros(len(self._wire), bool)
        for (groups, spent_bits), room in zip(queues, rooms, strict=True):
            chosen[groups[: spent_bits.searchsorted(room) + 1]] = True
        return chosen

    def _bits(self, differs: NDArray[np.bool_]) -> Values:
        """About what it costs to bring each group up to date."""
        flags = np.bitwise_or.reduceat(differs.take(self._by_piece) * self._place_flags, self._pieces)
        span_bits = _SPAN_BITS.take(flags)
        return np.bincount(self._piece_group, np.where(span_bits, span_bits + self._piece_bits, 0)).astype(np.float64)
