"""The cheapest bursts that turn one register image into another."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.bus.messages import BYTE_BITS
from ledfx.model.frames import Indices

Image: TypeAlias = NDArray[np.uint8]
"""Shape (slots,): the PWM and update registers of every chip, end to end."""


class Span(NamedTuple):
    """Slots that one burst may pass through, and what a message to them costs."""

    slots: range
    message_bits: int
    max_data_bytes: int


class CostModel:
    """`latches` pairs some slots with the one that must be written after any of them."""

    def __init__(self, size: int, spans: Sequence[Span], latches: Sequence[tuple[range, int]] = ()) -> None:
        self.message_bits, self.max_data_bytes, self.reach = np.zeros((3, size), np.intp)
        for slots, message_bits, max_data_bytes in spans:
            self.message_bits[slots], self.max_data_bytes[slots] = message_bits, max_data_bytes
            # The farthest slot to which running on is cheaper than a new message.
            self.reach[slots] = np.minimum(np.array(slots) + 1 + (message_bits - 1) // BYTE_BITS, slots[-1])
        self.splits = any(len(span.slots) > span.max_data_bytes for span in spans)
        self.latches = np.array([latch for _, latch in latches], np.intp)
        self.latched_edges = np.array([edge for slots, _ in latches for edge in (slots.start, slots.stop)], np.intp)


def plan_bursts(before: Image, after: Image, model: CostModel) -> tuple[Indices, Indices]:
    """The first and the last slot of each burst, in rising order.

    A burst costs a fixed amount and 9 bits a byte, so each gap can be judged alone: bridge it if that is cheaper than
    a new message. Only a run too long for the adapter needs a search, and no burst gains by leaving its run.
    """
    differs = before != after
    if len(model.latches):
        differs[model.latches] |= np.logical_or.reduceat(differs, model.latched_edges)[::2]
    changed = differs.nonzero()[0]
    begins = np.empty(len(changed) + 1, bool)
    begins[0] = begins[-1] = True
    np.greater(changed[1:], model.reach.take(changed[:-1]), out=begins[1:-1])
    edges = begins.nonzero()[0]
    if model.splits:
        firsts, lasts = changed[edges[:-1]], changed[edges[1:] - 1]
        for run in (lasts - firsts >= model.max_data_bytes[firsts]).nonzero()[0]:
            slots = changed[edges[run] : edges[run + 1]].tolist()
            cuts = _cheapest_cuts(slots, int(model.message_bits[slots[0]]), int(model.max_data_bytes[slots[0]]))
            begins[edges[run] + cuts] = True
        edges = begins.nonzero()[0]
    return changed.take(edges[:-1]), changed.take(edges[1:] - 1)


def _cheapest_cuts(slots: list[int], message_bits: int, max_data_bytes: int) -> Indices:
    """Which of the changed `slots` begin a burst. Dynamic programming over a sliding minimum, in linear time."""
    openings: deque[tuple[int, int]] = deque()  # where the last burst could begin, cheapest first
    begun_at, cost = [], 0
    for place, slot in enumerate(slots):
        opening = cost - BYTE_BITS * slot
        while openings and openings[-1][0] > opening:
            openings.pop()
        openings.append((opening, place))
        while slot - slots[openings[0][1]] >= max_data_bytes:
            openings.popleft()
        cost = openings[0][0] + message_bits + BYTE_BITS * (slot + 1)
        begun_at.append(openings[0][1])
    cuts = [begun_at[-1]]
    while cuts[-1]:
        cuts.append(begun_at[cuts[-1] - 1])
    return np.array(cuts, np.intp)
