import numpy as np
import pytest

from ledfx.errors import InputError
from ledfx.model.color.spaces import srgb_to_linear
from ledfx.model.pixels import Board, Pixels
from ledfx.tools.preview.legends import legends
from ledfx.tools.preview.picture import BoardPicture
from ledfx.tools.preview.shapes import Shapes


def test_any_board_gives_a_bounded_picture_that_shows_its_light(any_board):
    picture = BoardPicture(any_board)
    dark, red = (picture.draw(np.tile(light, (len(any_board), 1))) for light in ([0.0, 0, 0], [1.0, 0, 0]))
    assert red.mode == "RGB"
    assert max(red.size) <= 1200
    assert np.asarray(dark).max() < 90
    assert np.asarray(red)[..., 0].max() > 180


@pytest.mark.parametrize("color", [(255, 0, 0), (0, 0, 255), (100, 50, 20), (255, 255, 255)])
def test_an_led_has_its_own_color_at_its_centre(grid, color):
    light = np.tile([0.0, 1, 0], (9, 1))
    light[4] = srgb_to_linear(np.array(color) / 255)
    image = BoardPicture(grid(3, 3)).draw(light)
    assert image.getpixel((image.width // 2, image.height // 2)) == color


def test_an_unlit_led_is_faintly_visible(grid):
    image = BoardPicture(grid(1, 1)).draw(np.zeros((1, 3)))
    lens, board = (image.getpixel((x, image.height // 2))[0] for x in (image.width // 2, image.width // 4))
    assert board + 10 < lens < 50


def test_light_stays_where_its_pixel_is(grid):
    light = np.zeros((16, 3))
    light[3] = 1
    image = np.asarray(BoardPicture(grid(4, 4)).draw(light))
    y, x = np.nonzero(image[..., 0] > 200)
    assert x.min() > 0.65 * image.shape[1]
    assert y.max() < 0.35 * image.shape[0]


def test_the_width_is_kept_or_refused(grid):
    assert BoardPicture(grid(8, 8), 333).draw(np.ones((64, 3))).width == 333
    assert BoardPicture(grid(1, 3000), 400).size == (400, 4096)
    with pytest.raises(InputError, match="from 16 to 4096, not 100000"):
        BoardPicture(grid(8, 8), 100_000)


def test_only_adjoining_parts_of_a_key_form_one_cap(keys):
    board = keys(("Space", 0, 0, 2), ("Space", 4, 0, 2), ("space", 2, 0, 2), ("Fn", 5.5, 0, 1), ("Space", 7, 0, 2))
    assert sorted(sorted(cap.members) for cap in Shapes(board).caps) == [[0, 1, 2], [3], [4]]


@pytest.mark.parametrize(
    ("key", "legend"),
    sorted(
        {"LShift": "Shift", "Left": "←", "LeftBracket": "[", "page_down": "PgDn", "KP7": "7", "Lamp": "Lamp"}.items()
        | {"IntlHash": "#", "KC_NUBS": "\\", "KC_SPC": "", "KEY_ESC": "Esc", "kc_a": "A", "Numbers": "Numbers"}.items()
    ),
)
def test_legends(key, legend):
    assert legends(key)[0] == legend


def test_a_sized_pixel_without_a_key_is_a_blank_cap(keys):
    board = keys((None, 0, 0, 1), (None, 1, 0, 1), (None, 0.5, 1, 2), (None, 3, 0, 0.3), (None, 3, 1, 0))
    shapes = Shapes(board)
    assert [(cap.members, (cap.high - cap.low).tolist()) for cap in shapes.caps] == [
        ([0], [1, 1]),
        ([1], [1, 1]),
        ([2], [2, 1]),
    ]
    assert shapes.leds.tolist() == [3, 4]


def test_underglow_shows_at_the_rim_and_an_indicator_where_it_is():
    position = np.array([(0, 0), (1, 0), (0.8, 0.3), (1.4, 0), (0, 2), (0, 0)])
    size = np.array([1, 1, 0.2, 0.2, 0.2, 0.2])[:, None].repeat(2, axis=1)
    tags = [(), (), *[("underglow",)] * 3, ("indicator",)]
    centre = Shapes(Pixels(Board(position, size, ["A", "B", *[None] * 4], tags))).centre
    assert centre[2:] - centre[0] == pytest.approx(np.array([(0.8, 0.8), (1.8, 0), (0, 2), (0, 0)]))


@pytest.mark.parametrize("apart", [0, 0.05, 0.3])
def test_the_light_of_leds_that_overlap_adds_up(apart):
    pixels = Pixels.at([(0.5, 0), (0.5 + apart, 0), *((1.5 + n, 0.1) for n in range(5))])
    picture = BoardPicture(pixels)

    def dots_of(color, *light):
        image = np.asarray(picture.draw(np.array([*light, *[[0.0, 0, 0]] * 5])))
        return ((image > 180) == color).all(axis=2).sum()

    dark, red, green = [0, 0, 0], [1, 0, 0], [0, 1, 0]
    assert dots_of(red, red, dark) == pytest.approx(dots_of(red, dark, red), rel=0.1)
    assert dots_of([1, 1, 0], red, green) > 0.2 * dots_of(red, red, dark) > 20
