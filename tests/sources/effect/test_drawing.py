import pytest

from ledfx import Color, Pixels, draw_lines, draw_points
from ledfx.layout.loading import load_layout

GRID = Pixels.at((x, y) for y in range(9) for x in range(9))
RED, GREEN = Color("red"), Color("lime")


def test_points_are_brightest_where_they_are_and_add_up():
    light = draw_points(GRID, [0, 0, 1], [0, 0, -1], [RED, GREEN, RED]).reshape(9, 9, 3)
    assert light[4, 4] == pytest.approx([1, 1, 0], abs=1e-3)
    assert light[0, 8] == pytest.approx([1, 0, 0], abs=1e-3)
    assert 0.05 < light[4, 5, 0] < 0.5
    assert light[8, 0].max() < 1e-3


def test_a_line_is_even_between_its_ends_and_a_short_one_is_a_point():
    light = draw_lines(GRID, -0.5, 0, 0.5, 0, RED).reshape(9, 9, 3)[..., 0]
    assert light[4, 2:7] == pytest.approx(1)
    assert light[4, 0] == pytest.approx(light[2, 4])
    assert draw_lines(GRID, 0.1, 0.3, 0.1, 0.3, RED, 0.4) == pytest.approx(
        draw_points(GRID, 0.1, 0.3, RED, 0.4), abs=1e-5
    )


@pytest.mark.parametrize("layout", ["keyboard-60", "ring-12", "bar-6", "status-light"])
def test_a_point_lights_the_pixel_under_it_on_any_layout(layout):
    pixels = load_layout(layout).pixels
    for index in range(len(pixels)):
        assert draw_points(pixels, pixels.u[index], pixels.v[index], RED)[:, 0].argmax() == index


def test_nothing_to_draw_is_black():
    assert not draw_points(GRID, [], [], RED).any()
    assert not draw_lines(GRID, [], [], [], [], RED).any()
