"""Running a built-in effect without chips."""

import numpy as np

from ledfx.layout.loading import load_layout
from ledfx.model.frames import flatten
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect_source import run_effect

_CATALOG = Catalog()


class Playing:
    """`board` is a bundled layout's name, or the columns and rows of a grid."""

    def __init__(self, name, board, /, **params):
        if isinstance(board, str):
            self.pixels = load_layout(board).pixels
        else:
            self.pixels = Pixels.at([(x, y) for y in range(board[1]) for x in range(board[0])])
        context = SourceContext(self.pixels)
        self.live, self.source = context.live, run_effect(_CATALOG.get(name), context, params)

    def frame(self, t=0):
        self.live.now = t
        return self.source.frame(t)

    def brightness(self, t=0):
        return flatten(self.frame(t)).max(axis=1)

    def raster(self, t=0):
        """Which cells are more than half lit."""
        cells = np.zeros((self.pixels.rows, self.pixels.columns), bool)
        cells[self.pixels.row, self.pixels.column] = self.brightness(t) > 0.5
        return cells

    def ink(self, t=0):
        """The same, without dark margins."""
        cells = self.raster(t)
        rows, columns = np.nonzero(cells)
        return cells[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]

    def changes(self, seconds, fps=60):
        """Checks that no frame differs before `next_change` said it would, and counts the frames that were needed."""
        needed, due, shown = 0, 0, None
        for t in np.arange(seconds * fps) / fps:
            frame = self.frame(t)
            if t < due - 1e-5:
                assert np.array_equal(frame, shown), t
            else:
                needed, due, shown = needed + 1, self.source.next_change(t), frame
        return needed
