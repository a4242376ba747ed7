import numpy as np
import pytest

from ledfx.model.pixels import Board, Pixels


def _keys(*keys):
    """Each key is a name, x, y and width; a name of None is a bare LED."""
    position = np.array([(x, y) for _, x, y, _ in keys], float)
    size = np.array([(width, bool(width)) for *_, width in keys], float)
    return Pixels(Board(position, size, [key[0] for key in keys], [()] * len(keys)))


def _grid(columns, rows):
    return Pixels.at((x, y) for y in range(rows) for x in range(columns))


@pytest.fixture
def keys():
    return _keys


@pytest.fixture
def grid():
    return _grid


_BOARDS = {
    "one": lambda: _grid(1, 1),
    "bar": lambda: _grid(6, 1),
    "column": lambda: _grid(1, 3000),
    "wall": lambda: _grid(128, 128),
    "ring": lambda: Pixels.at((np.sin(turn), np.cos(turn)) for turn in np.arange(12) * np.pi / 6),
    "tree": lambda: Pixels.at(np.random.default_rng(1).random((500, 2))),
    "stacked": lambda: Pixels.at([(3, 3)] * 4),
    "vast": lambda: Pixels.at([(0, 0), (1, 0), (1e12, 3)]),
    "keypad": lambda: _keys(("Esc", 0, 0, 1), ("Up", 1, 0, 1), ("Space", 0.5, 1, 2), (None, 0.5, 2, 0)),
    "far keys": lambda: _keys(("A", 0, 0, 1), ("B", 1e9, 1e9, 1)),
    "odd keys": lambda: _keys(("A" * 500, 0, 0, 1), ("無", 1, 0, 1), (" ", 1.2, 0, 1), ("B", 2, 0, 0.01)),
}


@pytest.fixture(params=_BOARDS)
def any_board(request):
    return _BOARDS[request.param]()
