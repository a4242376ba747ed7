import cmath
import json
import math
import random

import pytest

from ledfx.errors import InputError
from tests.layout.importers.pcb.boards import chip, places, rgb, switch
from tests.layout.importers.qmk.boards import KEYMAP, info

CORNER = [(50, 50), (54, 50), (58, 50), (50, 54)]
UPRIGHT, MIRRORED = [(0, 0), (1, 0), (2, 0), (0, 1)], [(2, 0), (1, 0), (0, 0), (2, 1)]


def leds_at(points, **more):
    return [*chip(), *(rgb(n, x, y, **more) for n, (x, y) in enumerate(points, 1))]


@pytest.mark.parametrize(
    ("mounting", "side", "expected"),
    [
        ({}, None, UPRIGHT),
        ({"back": True}, None, MIRRORED),
        ({"back": True}, "front", UPRIGHT),
        ({"back": True, "name": "LED_3528_ReverseMount"}, None, UPRIGHT),
        ({"back": True, "extra": '(fp_rect (start 0 0) (end 1 1) (layer "Edge.Cuts"))'}, None, UPRIGHT),
        ({"extra": '(pad "" np_thru_hole circle (at 0 0) (drill 2))'}, None, MIRRORED),
    ],
)
def test_it_is_seen_from_where_it_shines(board, mounting, side, expected):
    assert places(board(leds_at(CORNER, **mounting), side=side)[0]) == expected


def test_a_grid_placed_by_hand_with_cells_that_are_not_square(board):
    jitter, cells = random.Random(1), [(x, y) for y in range(2) for x in range(8)]
    points = [(3 * x + jitter.uniform(-0.05, 0.05), 5 * y + jitter.uniform(-0.05, 0.05)) for x, y in cells]
    assert places(board(leds_at(points))[0]) == cells


def test_a_grid_with_another_led_beside_it(board):
    cells = [(x, y) for y in range(3) for x in range(4)]
    layout, _ = board(leds_at([*((4 * x, 4 * y) for x, y in cells), (-5.2, 2.8)]))
    assert places(layout) == [*cells, (-1.3, 0.7)]
    assert [pixel.tags for pixel in layout.pixel_tables] == [("matrix",)] * 12 + [()]


@pytest.mark.parametrize("count", [5, 6, 8, 12, 16])
def test_a_ring_stays_round(board, count):
    ring = [cmath.rect(20, math.tau * n / count) for n in range(count)]
    found = [complex(*place) for place in places(board(leds_at((point.real, point.imag) for point in ring))[0])]
    assert [abs(point - sum(found) / count) for point in found] == pytest.approx([20] * count, abs=0.01)


def keypad(**switches):
    """Three keys above a wide one, with LEDs that shine through the board, and underglow beneath a switch."""
    keys = [(0, 0), (19.05, 0), (38.1, 0), (19.05, 19.05)]
    parts = leds_at([(x, y - 5) for x, y in keys], back=True, name="LED_MINI-E")
    parts += [switch(n, x, y, **switches) for n, (x, y) in enumerate(keys[:3], 1)]
    return [*parts, switch(4, *keys[3], name="MX-3U"), rgb(5, 0, 3.81, back=True)]


@pytest.mark.parametrize("switches", [{}, {"back": True, "name": "SW_MX_HS_1u"}])
def test_a_keyboard(board, switches):
    layout, _ = board(keypad(**switches))
    assert places(layout) == [(0, 0), (1, 0), (2, 0), (1, 1), (0, 0.2)]
    assert [(pixel.key, pixel.width) for pixel in layout.pixel_tables[2:]] == [("SW3", 1), ("SW4", 3), (None, 0.3)]
    assert [pixel.tags for pixel in layout.pixel_tables[3:]] == [("keylight",), ("underglow",)]


def test_a_display_with_a_button_is_no_keyboard(board):
    layout, _ = board([*leds_at((20 * x, 0) for x in range(8)), switch(1, 0, 0)])
    assert [(pixel.x, pixel.key) for pixel in layout.pixel_tables] == [(x, None) for x in range(8)]


def test_names_on_the_board(board):
    renamed = {"SW1": {"value": "ESC"}, "SW2": {"reference": "KEY_A1"}}
    layout, _ = board([part._replace(**renamed.get(part.reference, {})) for part in keypad()])
    assert [pixel.key for pixel in layout.pixel_tables[:3]] == ["Esc", "A", "SW3"]


@pytest.mark.parametrize("given", ["pad.json", "pad", "pad/keymaps/mine/keymap.c", "keymap.c", "exported.json"])
def test_names_from_a_file(board, tmp_path, given):
    files = {
        "pad.json": '[{x:4,y:2},"Esc","A","B"],[{x:4,w:3},""]',
        "pad/keyboard.json": json.dumps(info()),
        "pad/keymaps/default/keymap.c": KEYMAP if given == "pad" else KEYMAP.replace("KC_A", "KC_Z"),
        "pad/keymaps/mine/keymap.c": KEYMAP,
        "keymap.c": KEYMAP.replace("KC_A", "/* a, b */ LT(1, KC_A)"),
        "exported.json": json.dumps({"layout": "LAYOUT", "layers": [["KC_ESC", "LT(1,KC_A)", "KC_B", "KC_SPC"]]}),
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    layout, _ = board(keypad(), keys=tmp_path / given)
    assert [pixel.key for pixel in layout.pixel_tables] == ["Esc", "A", "B", "Space", None]


def test_a_keymap_that_does_not_fit(board, tmp_path):
    (keymap := tmp_path / "keymap.c").write_text("LAYOUT(KC_A)")
    with pytest.raises(InputError, match="the board 4 switches"):
        board(keypad(), keys=keymap)
    with pytest.raises(InputError, match="none of the board's LEDs is under a key switch"):
        board(leds_at(CORNER), keys=keymap)
