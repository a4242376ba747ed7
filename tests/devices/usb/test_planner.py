"""The plans against a search through every set of reports."""

from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ledfx.devices.usb.planner import plan_lamps, plan_runs


def fewest(changed, reports):
    masks = {sum(1 << led for led in report) for report in reports}
    left, count = {sum(1 << led for led in np.flatnonzero(changed).tolist())}, 0
    while 0 not in left:
        left, count = {todo & ~mask for todo in left for mask in masks}, count + 1
    return count


def spans(count):
    return [range(first, end) for first, end in combinations(range(count + 1), 2)]


@given(st.lists(st.booleans(), min_size=1, max_size=14), st.integers(1, 9))
def test_runs_are_as_few_as_can_be(changed, longest):
    plan = plan_runs(np.array(changed), longest)
    assert len(plan) == fewest(changed, [span for span in spans(len(changed)) if len(span) <= longest])
    assert {*np.flatnonzero(changed)} <= {led for run in plan for led in run}
    assert all(len(run) <= longest and changed[run[0]] and changed[run[-1]] for run in plan)


@given(
    st.lists(st.tuples(st.sampled_from([0, 0, 0, 1]), st.sampled_from([1, 1, 0])), min_size=3, max_size=10),
    st.integers(1, 3),
)
def test_lists_and_ranges_of_lamps_are_as_few_as_can_be(lamps, slots):
    colors, changed = np.array(lamps).T
    plan = plan_lamps(colors[:, None], changed > 0, np.zeros(len(lamps)), slots, ranges=True)
    plain = [span for span in spans(len(lamps)) if len({*colors[span]}) == 1]
    assert len(plan) == fewest(changed, [*plain, *combinations(range(len(lamps)), slots)])
    assert {*np.flatnonzero(changed)} <= {lamp for report in plan for lamp in report}
    assert all(report in plain if isinstance(report, range) else len(report) <= slots for report in plan)
