"""The current limit: of the whole board, and of each supply."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.flusher.link import Controls
from ledfx.devices.i2c.flusher.ordering import Guard
from ledfx.devices.i2c.flusher.registers import CODE, Codes
from ledfx.devices.i2c.quantiser import Drive
from ledfx.layout.model import Layout
from ledfx.model.frames import Values

_LEAST_USE = 0.94
"""A limited picture's gain stays put while it uses from this much of its budget to all, so it does not pump."""
_AIMED_USE = 0.997  # for a picture that has outgrown its budget; the rest is room for rounding
_LEAST_ROUNDED_USE = 0.92
_SEARCH_PRECISION = 0.002


class Limiter:
    """One gain for the whole board, which keeps every hue and the balance of the picture.

    `held_ma`, where it is given, has an entry for each chip: what may flow in a lost one, whatever we send.
    """

    def __init__(self, layout: Layout, limit_ma: float | None) -> None:
        self._chip, self._chip_count = layout.channels.chip, len(layout.chips)
        self._first_channels = np.flatnonzero(np.diff(self._chip, prepend=-1))
        self._wired = self._chip[self._first_channels]
        budgets = [(s.limit_ma, np.array([chip.supply == s.name for chip in layout.chips])) for s in layout.supplies]
        budgets.append((limit_ma, np.ones(self._chip_count, bool)))
        worst_ma = self.by_chip(layout.full_ma)
        # Each row, times the chips' currents, is the share of one budget that is used. Most boards have few or none.
        rows = [fed / limit for limit, fed in budgets if limit is not None and worst_ma @ fed > limit]
        self._shares = np.array(rows).reshape(len(rows), self._chip_count)
        self._channel_shares = np.ascontiguousarray(self._shares[:, self._chip])
        self._light_shares = (self._channel_shares * layout.full_ma).astype(np.float32)
        code_shares = self._light_shares / np.array([chip.full_scale for chip in layout.chips])[self._chip]
        at_once = np.array([chip.latch is None for chip in layout.chips])[self._chip]
        self._share_per_code = float((code_shares * at_once).max(initial=1e-12))
        self._most_ma_per_code = np.array(
            [
                layout.full_ma[own].max(initial=0) / chip.full_scale * (chip.latch is None)
                for chip, own in zip(layout.chips, layout.chip_channels, strict=True)
            ]
        )
        self._safe_demand = 1 - float(code_shares.sum(axis=1).max(initial=0))  # rounding adds under one code to each
        self.can_bind = bool(rows)
        self.covers_all = all(any(fed[n] for limit, fed in budgets if limit) for n in range(self._chip_count))
        self.limiting = False
        self.held_back = np.zeros(self._chip_count, bool)
        """The chips that the last `make_room` dimmed."""
        self.gain = 1.0
        """That of the last `fit`, which the next keeps if it can."""

    def by_chip(self, channel_ma: NDArray[np.float64]) -> NDArray[np.float64]:
        of_wired: NDArray[np.float64] = np.add.reduceat(channel_ma, self._first_channels)
        if len(of_wired) == self._chip_count:
            return of_wired
        sums = np.zeros(self._chip_count)
        sums[self._wired] = of_wired
        return sums

    def use(self, channel_ma: NDArray[np.float64], held_ma: NDArray[np.float64] | None) -> float:
        """The share of the tightest budget that these currents take."""
        shares: list[float] = self._uses(channel_ma, held_ma).tolist()
        return max(shares)

    def _uses(self, channel_ma: NDArray[np.float64], held_ma: NDArray[np.float64] | None) -> NDArray[np.float64]:
        if held_ma is None:
            uses: NDArray[np.float64] = self._channel_shares.dot(channel_ma)
        else:
            uses = self._shares @ np.maximum(self.by_chip(channel_ma), held_ma)
        return uses

    def hold_back(self, shown: Drive, codes: Codes, held_ma: NDArray[np.float64] | None) -> Codes:
        """Part of a frame may get brighter before the rest gets darker. It goes only as far as the limit lets it."""
        floor = np.minimum(shown.codes, codes)
        room = 1 - self._uses(shown.with_codes(floor).channel_ma, held_ma)
        rise = self._channel_shares @ ((codes - floor) * shown.ma_per_code)
        share = float((room / np.maximum(rise, 1e-12)).min())
        return codes if share >= 1 else floor + ((codes - floor) * max(share, 0)).astype(CODE)

    def guard(
        self, before: Drive, after: Drive, held_ma: NDArray[np.float64] | None, on_wire: NDArray[np.bool_]
    ) -> Guard | None:
        """None if the change may go out in any order. `on_wire` has the shape (chips, wires)."""
        if before.controls == after.controls and after.engine_ma is None:
            most_ma = np.maximum(before.channel_ma, after.channel_ma)
            if self.use(most_ma, held_ma) <= 1:
                return None
        rise_ma, late, wires = None, None, on_wire.shape[1]
        if self._chip_count > 1:
            before_ma, after_ma = self.by_chip(before.channel_ma), self.by_chip(after.channel_ma)
            rise_ma = after_ma - before_ma
        if rise_ma is None or wires == 1:
            peak = max(self.use(before.channel_ma, held_ma), self.use(after.channel_ma, held_ma))
        else:
            if held_ma is not None:
                before_ma, after_ma = np.maximum(before_ma, held_ma), np.maximum(after_ma, held_ma)
            for late in _ways_to_wait(rise_ma, on_wire):
                if (peak := self._peak_use(before_ma, after_ma, on_wire, late)) <= 1:
                    break
        spare_codes = max(0.0, 1 - peak) / (self._share_per_code * wires)
        return Guard(rise_ma, late, spare_codes, partial(_common_part, before, after))

    def _peak_use(
        self,
        before_ma: NDArray[np.float64],
        after_ma: NDArray[np.float64],
        on_wire: NDArray[np.bool_],
        late: NDArray[np.bool_] | None,
    ) -> float:
        """The most of any budget that is used on the way, however the wires keep pace with each other.

        Each wire goes from its most darkened chip to its most brightened, so it draws most at one end of a phase.
        """
        uses, rises, peak = self._shares.dot(before_ma), self._shares * (after_ma - before_ma), 0.0
        for phase in [rises] if late is None else [rises * ~late, rises * late]:
            by_wire = phase.dot(on_wire)
            peak = max(peak, float((uses + np.maximum(by_wire, 0).sum(axis=1)).max()))
            uses = uses + by_wire.sum(axis=1)
        return peak

    def most_ma(self, before: Drive, after: Drive, guard: Guard | None) -> NDArray[np.float64]:
        """Shape (chips,): the most that each may draw if it is lost on the way from one drive to the other."""
        before_ma, after_ma = before.channel_ma, after.channel_ma
        most_ma = self.by_chip(np.maximum(before_ma, after_ma))
        if guard:
            spare_ma = guard.spare_codes * self._most_ma_per_code
            most_ma = np.minimum(most_ma, np.maximum(self.by_chip(before_ma), self.by_chip(after_ma)) + spare_ma)
        return most_ma

    def make_room(self, drive: Drive, quantise: Callable[[float], Drive], held_ma: NDArray[np.float64]) -> Drive:
        """Dim the result of `fit` further, but only on the supplies that lost chips may still be drawing on."""
        gains = np.full(self._chip_count, self.gain)

        def dimmed(shares: NDArray[np.float64], gain: float) -> Drive:
            chips = (shares > 0) & (gains > gain)
            return drive.taking(quantise(gain), chips, chips[self._chip]) if chips.any() else drive

        def use_at(shares: NDArray[np.float64], gain: float) -> float:
            return float(shares @ np.maximum(self.by_chip(dimmed(shares, gain).channel_ma), held_ma))

        for shares in self._shares:  # the whole board's comes last
            gain = _search(partial(use_at, shares), 1, self.gain)
            drive = dimmed(shares, gain)
            gains[(shares > 0) & (gains > gain)] = gain
        self.held_back = gains < self.gain
        self.limiting |= bool(self.held_back.any())
        return drive

    def fit(self, values: Values, wanted: float, quantise: Callable[[float], Drive]) -> Drive:
        """The drive for the highest steady gain up to `wanted`."""
        demand = max(self._light_shares.dot(values).tolist())
        if demand * wanted < self._safe_demand:
            drive = quantise(wanted)
            if drive.engine_ma is None:
                self.gain, self.limiting = wanted, False
                return drive
        for gain in self._guesses(max(demand, 1e-12), wanted):
            drive = quantise(gain)
            used = self.use(drive.channel_ma, None)
            if used <= 1 and (used >= _LEAST_ROUNDED_USE or gain == wanted):
                break
        else:  # coarse codes make the estimates wrong
            aim = 1 if used > 1 else _LEAST_USE
            gain = _search(lambda gain: self.use(quantise(gain).channel_ma, None), aim, wanted)
            drive = quantise(gain)
        self.gain, self.limiting = gain, gain < wanted
        return drive

    def _guesses(self, demand: float, wanted: float) -> Iterator[float]:
        """`demand` is the share of the budget that the picture takes at a gain of 1, before rounding."""
        if demand * wanted <= 1:
            yield wanted
        elif demand * self.gain <= 1:
            yield max(self.gain, _LEAST_USE / demand)
        yield min(_AIMED_USE / demand, wanted)
        yield min(self.gain, wanted)


def _common_part(before: Drive, after: Drive) -> tuple[Codes, tuple[Controls, ...]]:
    common = before.common(after)
    return common.codes, common.controls


def _ways_to_wait(rise_ma: NDArray[np.float64], on_wire: NDArray[np.bool_]) -> Iterator[NDArray[np.bool_] | None]:
    """Values for `Guard.late`, the quickest first. The last is always safe, but some wires idle in each phase."""
    yield None
    ranked = rise_ma.argsort(kind="stable")
    in_order, later_half = on_wire[ranked], np.empty(len(ranked), bool)
    later_half[ranked] = (in_order & (2 * in_order.cumsum(axis=0) > in_order.sum(axis=0))).any(axis=1)
    yield later_half
    yield rise_ma > 0


def _search(use_at: Callable[[float], float], aim: float, most: float) -> float:
    """The gain, up to `most`, at which the use of the budget reaches `aim`, or the last before it passes 1."""
    low, high, high_use = 0.0, most, use_at(most)
    while high_use > aim and high - low > _SEARCH_PRECISION * max(low, _SEARCH_PRECISION * most):
        middle = (low + high) / 2
        if (used := use_at(middle)) > aim:
            high, high_use = middle, used
        else:
            low = middle
    return high if high_use <= 1 else low
