import numpy as np
import pytest

from ledfx import InputError
from ledfx.layout.loading import build_layout, bundled_layouts, load_layout
from tests.boards import filled, running

SIGN = {"product": "adafruit-rgb-13x9", "address": [0x30, 0x31, 0x32]}


def codes(layout, picture):
    """Each chip's PWM, when the layout shows a picture with a dot for each pixel."""
    pixels = layout.pixels
    assert picture.shape[:2] == (pixels.rows, pixels.columns)
    with running(layout) as output:
        output.send(picture[pixels.row, pixels.column].astype(np.float32) / 255)
        return [twin.pwm().tolist() for twin in output.i2c.connection.twins]


def random_picture(height, width):
    return np.random.default_rng(0).integers(1, 90, (height, width, 3))


def test_three_boards_show_the_thirds_of_a_picture():
    sign, picture = build_layout({"board": [SIGN]}), random_picture(9, 39)
    one = load_layout(SIGN["product"])
    assert [chip.address for chip in sign.chips] == SIGN["address"]
    assert codes(sign, picture) == [codes(one, third)[0] for third in np.hsplit(picture, 3)]
    assert sign.pixels.position.tolist() == [[x, y] for y in range(9) for x in range(39)]
    assert set(sign.pixels.position[sign.pixels.board.find("board2"), 0]) == set(range(13, 26))


@pytest.mark.parametrize("turns", [0, 1, 2, 3])
def test_boards_go_row_by_row_and_each_may_be_turned_clockwise(turns):
    table = {"product": "Pimoroni_11x7", "address": ["0x74", 0x75, 0x76, 0x77], "columns": 2, "rotate": 90 * turns}
    upright = np.split(random_picture(4 * 7, 11), 4)
    a, b, c, d = (np.rot90(each, -turns) for each in upright)
    wall = np.vstack([np.hstack([a, b]), np.hstack([c, d])])
    assert codes(build_layout({"board": [table]}), wall) == [codes(load_layout("pimoroni-11x7"), p)[0] for p in upright]


def test_boards_mix_with_each_other_and_with_chips():
    layout = build_layout(
        {
            "Board": [
                {"product": "pimoroni-scroll-phat-hd", "bus": 3, "name": "top"},
                {"Product": "pimoroni-rgb-5x5", "address": [0x74, 0x77], "y": 8, "x": 2, "gap": 3, "sdb": 17},
            ],
            "chip": [{"name": "lamp", "type": "IS31FL3236", "address": 0x3C}],
            "pixel": [{"x": 20, "w": "lamp.OUT1"}],
        }
    )
    assert [(chip.name, chip.bus, chip.sdb) for chip in layout.chips] == [
        ("lamp", 1, None),
        ("top", 3, None),
        ("board2", 1, 17),
        ("board3", 1, 17),
    ]
    assert layout.pixels.position[layout.pixels.board.find("board3")[0]].tolist() == [10, 8]


@pytest.mark.parametrize(
    ("keys", "tables", "each_ma"),
    [
        ({}, {}, 300),
        ({"limit_ma": 500}, {}, 500),
        ({}, {"output": {"limit_ma": 450}}, 150),
        ({"supply": "brick"}, {"supply": [{"name": "brick", "limit_ma": 1800}]}, 600),
    ],
)
def test_each_board_keeps_a_limit(kernel, keys, tables, each_ma):
    layout = build_layout({"board": [SIGN | keys]} | tables)
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert all(0.95 * each_ma < twin.milliamps().sum() <= each_ma for twin in kernel.named.values())


@pytest.mark.parametrize("name", [name for name in bundled_layouts() if len(load_layout(name).chips) == 1])
def test_one_board_is_its_product_and_survives_being_written_out(name):
    product, board = load_layout(name), build_layout({"board": [{"product": name}]})
    assert board.full_ma.tolist() == product.full_ma.tolist()
    assert board.output.mono == product.output.mono
    assert build_layout(board.to_table()).to_table() == board.to_table()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"product": "adafruit-rgb13x9"}, "board 1: unknown product .* did you mean 'adafruit-rgb-13x9'"),
        ({"product": "../layouts/ring-12.toml"}, "unknown product"),
        ({"product": "keyboard-tkl"}, "keyboard-tkl has 2 chips"),
        ({"address": [0x30, 0x30]}, "chip board2: chip board1 has address 0x30"),
        ({"address": [0x30, 0x74]}, "0x74 is not an address of IS31FL3741"),
        ({"address": 0}, "0x00 is not an address"),
        ({"address": []}, "give one for each board"),
        ({"address": [0x30] * 5000}, "limit"),
        ({"count": 3}, "a board has no `count`"),
        ({"rotate": 45}, "expected one of 0, 90, 180, 270"),
        ({"gap": -13}, "gap = -13"),
        ({"colums": 2}, "board 1: unknown key 'colums'; did you mean 'columns'"),
        ({"global_current": 0}, "global_current = 0"),
        ({"limit_ma": 100, "supply": "usb"}, "not both"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        build_layout({"board": [SIGN | keys]})
