import itertools

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ledfx.devices.i2c.flusher.planner import CostModel, Span, plan_bursts


def brute_force(changed, message_bits, max_data_bytes):
    """The cheapest of every way to cut the changed slots into bursts."""
    costs = []
    for cuts in itertools.product((False, True), repeat=len(changed) - 1):
        edges = [0, *(n + 1 for n, cut in enumerate(cuts) if cut), len(changed)]
        sizes = [changed[stop - 1] - changed[start] + 1 for start, stop in itertools.pairwise(edges)]
        if max(sizes) <= max_data_bytes:
            costs.append(sum(message_bits + 9 * size for size in sizes))
    return min(costs)


chips = st.tuples(st.sets(st.integers(0, 29), max_size=10), st.integers(1, 120), st.integers(1, 32))


@settings(max_examples=300)
@given(st.lists(chips, min_size=1, max_size=3))
def test_no_other_bursts_are_cheaper(boards):
    spans = [Span(range(30 * n, 30 * n + 30), cost, longest) for n, (_, cost, longest) in enumerate(boards)]
    before = np.zeros(30 * len(boards), np.uint8)
    after = before.copy()
    after[[30 * n + slot for n, (slots, _, _) in enumerate(boards) for slot in slots]] = 1

    bursts = list(zip(*plan_bursts(before, after, CostModel(len(before), spans)), strict=True))

    for span, (slots, message_bits, longest) in zip(spans, boards, strict=True):
        own = [(first, last) for first, last in bursts if first in span.slots]
        assert all(last in span.slots and last - first < longest for first, last in own)
        cost = sum(message_bits + 9 * (last - first + 1) for first, last in own)
        assert cost == (brute_force(sorted(slots), message_bits, longest) if slots else 0)
    for first, last in bursts:
        before[first : last + 1] = after[first : last + 1]
    assert (before == after).all()


def test_a_gap_of_two_is_bridged_and_one_of_three_is_not():
    after = np.array([1, 0, 0, 1, 0, 0, 0, 1], np.uint8)
    firsts, lasts = plan_bursts(np.zeros(8, np.uint8), after, CostModel(8, [Span(range(8), 19, 99)]))
    assert (firsts.tolist(), lasts.tolist()) == ([0, 7], [3, 7])
