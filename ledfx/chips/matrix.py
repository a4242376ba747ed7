"""Chips that scan SW lines across CS lines, whatever their size and their register map."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar

from msgspec import Meta

from ledfx.chips.chip import global_current_levels
from ledfx.chips.paged import LockedChip
from ledfx.errors import InputError


def matrix_outputs(switches: int, sources: int) -> tuple[str, ...]:
    return tuple(f"SW{sw}_CS{cs}" for sw in range(1, switches + 1) for cs in range(1, sources + 1))


class MatrixChip(LockedChip, kw_only=True, frozen=True):
    global_current: Annotated[int, Meta(ge=1, le=255)] = 255
    deghost: bool = True
    pull_up_kohm: float = 32
    pull_down_kohm: float = 32

    switch_count: ClassVar[int]
    pull_up_codes: ClassVar[Mapping[float, int]]
    pull_down_codes: ClassVar[Mapping[float, int]]

    def __post_init__(self) -> None:
        for key, codes in (("pull_up_kohm", self.pull_up_codes), ("pull_down_kohm", self.pull_down_codes)):
            if getattr(self, key) not in codes:
                choices = ", ".join(f"{kohm:g}" for kohm in sorted(codes))
                raise InputError(f"{key} = {getattr(self, key):g}: on {self.part}, expected one of {choices}")

    @classmethod
    def dot(cls, output: int) -> int:
        """An output's place in the PWM banks."""
        raise NotImplementedError

    @classmethod
    def lines(cls, output: int) -> tuple[int, int]:
        """An output's SW and CS line, counted from 0."""
        return divmod(output, len(cls.outputs) // cls.switch_count)

    @classmethod
    def leds(cls, colors: int, first: int = 0, colors_along: str = "sw") -> list[tuple[int, ...]]:
        """An LED's colours share a CS line and take neighbouring SW lines, or the other way round."""
        sources = len(cls.outputs) // cls.switch_count
        first_sw, first_cs = cls.lines(first)
        if colors_along == "sw":
            rows = range(first_sw, cls.switch_count - colors + 1, colors)
            starts, stride = [sw * sources + cs for sw in rows for cs in range(sources)], sources
        else:
            columns = range(first_cs % colors, sources - colors + 1, colors)
            starts, stride = [sw * sources + cs for sw in range(cls.switch_count) for cs in columns], 1
        return [tuple(range(start, start + colors * stride, stride)) for start in starts if start >= first]

    def pwm_places(self, output: int) -> Sequence[tuple[int, int]]:
        return [(self.dot(output), 0)]

    def levels(self) -> Sequence[float]:
        return global_current_levels(self.global_current)

    def pull_codes(self) -> tuple[int, int]:
        """Of the pull-up and the pull-down. 0 is no resistor."""
        if not self.deghost:
            return 0, 0
        return self.pull_up_codes[self.pull_up_kohm], self.pull_down_codes[self.pull_down_kohm]
