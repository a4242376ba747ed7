import numpy as np
import pytest

from ledfx.inputs.screen.bars import BarCutter


def film(rows=0, columns=0, black=0):
    picture = np.full((90, 160, 3), black, np.uint8)
    picture[rows : 90 - rows, columns : 160 - columns, 2] = 60
    return picture


def sizes(*timed):
    cutter = BarCutter()
    return [cutter.cut(picture, now_s).shape[:2] for now_s, picture in timed]


@pytest.mark.parametrize(("rows", "columns"), [(0, 0), (11, 0), (0, 20), (0, 55), (11, 20)])
@pytest.mark.parametrize("black", [0, 16])
def test_bars_are_cut_off(rows, columns, black):
    assert sizes((0, film(rows, columns, black))) == [(90 - 2 * rows, 160 - 2 * columns)]


def test_subtitles_in_the_bottom_bar_change_nothing():
    spoken = film(11)
    spoken[82:86, 30:130] = 255
    assert sizes((0, film(11)), (1, spoken)) == [(68, 160)] * 2


def test_a_dark_sky_is_no_bar():
    night = film()
    night[:20] = 0
    assert sizes((0, night)) == [(90, 160)]


def test_a_fade_to_black_or_a_small_title_keeps_the_bars():
    black, title = film(45), film(40, 60)
    assert sizes((0, film(11)), (1, black), (9, black), (10, title), (19, title)) == [(68, 160)] * 5
    assert sizes((0, black)) == [(90, 160)]


def test_bars_come_after_a_second_and_go_at_once():
    seen = sizes((0, film()), (5, film(11)), (5.5, film(11)), (6, film(11)), (6.1, film()))
    assert [height for height, _ in seen] == [90, 90, 90, 68, 90]
