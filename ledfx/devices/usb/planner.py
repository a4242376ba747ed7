"""The fewest reports that carry a frame's changes."""

from collections.abc import Sequence

import numpy as np

from ledfx.devices.usb.driver import LedCodes, LedMask
from ledfx.model.frames import Values


def plan_runs(changed: LedMask, longest: int) -> list[range]:
    """For reports of neighbouring LEDs. Each starts at the first change that is left, so none could reach further."""
    runs: list[range] = []
    for led in np.flatnonzero(changed).tolist():
        if runs and led < runs[-1].start + longest:
            runs[-1] = range(runs[-1].start, led + 1)
        else:
            runs.append(range(led, led + 1))
    return runs


def plan_lamps(codes: LedCodes, changed: LedMask, worth: Values, slots: int, ranges: bool) -> list[Sequence[int]]:
    """For reports of any `slots` lamps, as lists, and perhaps of a range in one colour.

    A range pays when it takes more lamps than a list would. No lamp is given a wrong colour for a later report to
    mend, as a device may show each report at once.
    """
    reports: list[Sequence[int]] = []
    left = changed.copy()
    if ranges:
        starts = np.flatnonzero(np.r_[True, (codes[1:] != codes[:-1]).any(axis=1)])
        ends = np.r_[starts[1:], len(codes)]
        pays = np.add.reduceat(changed, starts, dtype=np.intp) > slots
        for start, end in zip(starts[pays].tolist(), ends[pays].tolist(), strict=True):
            lamps = (start + np.flatnonzero(changed[start:end])).tolist()
            reports.append(range(lamps[0], lamps[-1] + 1))
            left[start:end] = False
    singles = np.flatnonzero(left)
    ordered = singles[np.argsort(-worth[singles], kind="stable")].tolist()
    return reports + [ordered[first : first + slots] for first in range(0, len(ordered), slots or 1)]
