import numpy as np
import pytest

from ledfx import Pixels
from ledfx.layout.loading import load_layout


def test_coordinates_are_stretched_or_to_scale():
    pixels = Pixels.at([(10, 5), (30, 5), (30, 15)])
    assert np.c_[pixels.x, pixels.y, pixels.u, pixels.v].tolist() == [[0, 0, -1, -0.5], [1, 0, 1, -0.5], [1, 1, 1, 0.5]]


def test_angles_run_clockwise_from_the_top():
    assert load_layout("ring-12").pixels.angle[1:] == pytest.approx(np.arange(1, 12) / 12, abs=1e-6)


def test_a_single_column_runs_along_itself():
    assert Pixels.at([(0, y) for y in range(3)]).along("left").tolist() == [1, 0.5, 0]


@pytest.mark.parametrize(
    ("points", "size"),
    [
        ([(0, 0), (1, 0), (0, 1), (4, 3)], (5, 4)),
        ([(x * 5 + 2, y * 7) for x in range(4) for y in range(3)], (4, 3)),
        ([(0, 0)], (1, 1)),
    ],
)
def test_whole_numbers_form_a_grid_holes_and_all(points, size):
    pixels = Pixels.at(points)
    assert pixels.grid_step is not None
    assert (pixels.columns, pixels.rows) == size


def test_staggered_keys_in_whole_units_are_no_grid():
    pixels = Pixels.at([(16 * key + shift, 16 * row) for row, shift in enumerate((0, 4, 6, 10)) for key in range(14)])
    assert pixels.grid_step is None
    assert (pixels.columns, pixels.rows) == (15, 4)
