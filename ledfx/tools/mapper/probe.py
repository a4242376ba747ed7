"""Lighting one output, at a current that any LED can take."""

from itertools import accumulate
from pathlib import Path

from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.model.frames import black
from ledfx.output.output import Output, OutputOptions
from ledfx.parsing.tables import Table

SAFE_MA = 5.0
_SAFE_SHARE = 0.25  # of the peak current too, as a matrix's is many times its average


def with_every_output(board: Table, path: Path = Path("layout")) -> Layout:
    """The board's chips, with a single-colour pixel on each output."""
    chips = build_layout(board | {"pixel": [{"shape": "strip", "count": 1, "order": "w"}]}, path).chips
    pixels = [
        {"shape": "strip", "count": len(chip.outputs), "order": "w", "chip": chip.name, "y": number}
        for number, chip in enumerate(chips)
    ]
    return build_layout(board | {"pixel": pixels}, path)


class Probe:
    """Lights one output at a time for the mapper. The caller starts and closes its `output`."""

    def __init__(self, layout: Layout, limit_ma: float | None = None) -> None:
        limit_ma = SAFE_MA if limit_ma is None else min(limit_ma, SAFE_MA)
        options = OutputOptions(gamma="linear", brightness=_SAFE_SHARE, limit_ma=limit_ma, dither=False)
        self.output = Output(layout, options)
        self._firsts = [0, *accumulate(len(chip.outputs) for chip in layout.chips)]

    def light(self, lit: tuple[int, int] | None) -> None:
        """Light only this output of this chip, or nothing."""
        frame = black(self._firsts[-1])
        if lit:
            frame[self._firsts[lit[0]] + lit[1]] = 1
        self.output.send(frame)
