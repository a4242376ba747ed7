import json

import pytest

from ledfx.errors import InputError


def places(layout):
    return [(pixel.x, pixel.y) for pixel in layout.pixel_tables]


def test_a_ledmap_says_which_led_is_in_each_cell(imported):
    layout, notes = imported('{"n": "Sign", "width": 3, "map": [1, -1, 0, 4, 3, -1]}', "3236")
    assert places(layout) == [(2, 0), (0, 0), (1, 1), (0, 1)]
    assert [pixel.r for pixel in layout.pixel_tables] == ["chip1.OUT1", "chip1.OUT4", "chip1.OUT10", "chip1.OUT13"]
    assert layout.name == "Sign"
    assert "stay dark: 2." in notes


def test_a_ledmap_without_a_width_follows_its_height_or_is_one_row(imported):
    assert places(imported('{"height": 2, "map": [0, 1, 3, 2]}')[0]) == [(0, 0), (1, 0), (1, 1), (0, 1)]
    layout, notes = imported('{"map": [0, 1,\n 3, 2]}')
    assert places(layout) == [(0, 0), (1, 0), (3, 0), (2, 0)]
    assert "no width" in notes


def test_a_pixelblaze_map_is_javascript(imported):
    layout, _ = imported("// my map\n[\n [0, +2], /* first */\n [.5, 1e1],\n [-3.7, 02.],\n];\n")
    assert places(layout) == [(0, 2), (0.5, 10), (-3.7, 2)]


def test_a_fadecandy_grid_in_the_xz_plane_takes_an_image_pixel_for_pixel(imported):
    points = [{"point": [0.1 - column / 10, 0, 0.05 - row / 10]} for row in range(2) for column in range(3)]
    layout, _ = imported(json.dumps([None, *points]))
    assert places(layout) == [(column, row) for row in range(2) for column in range(3)]
    assert layout.pixel_tables[0].r == "chip1.SW1_CS2"


def test_kle_raw_data_gives_keycaps_and_names(imported):
    layout, _ = imported(
        '["~\\n`","!\\n1",{x:0.5,w:2},"Back<br>space",{d:true},"logo"],\n'
        '[{y:.25,w:1.5},"Shift",{a:7,w:3},"","Shift","&larr;"],\n'
        '[{r:90,rx:8,ry:1,w:2},"a, ]"]'
    )
    assert [(p.key, p.x, p.y, p.width, p.height) for p in layout.pixel_tables] == [
        ("Grave", 0.5, 0.5, 1, 1),
        ("1", 1.5, 0.5, 1, 1),
        ("Backspace", 3.5, 0.5, 2, 1),
        ("LShift", 0.75, 1.75, 1.5, 1),
        ("Space", 3, 1.75, 3, 1),
        ("RShift", 5, 1.75, 1, 1),
        ("Left", 6, 1.75, 1, 1),
        ("a, ]", 7.5, 2, 1, 2),
    ]


def test_a_numpad_is_told_from_the_main_keys(imported):
    layout, _ = imported(json.dumps([["%\n5", "?\n/", "Enter", "/", "*", "5", "7\nHome", "Enter"]]))
    assert " ".join(layout.pixels.board.keys) == "5 Slash Enter NumpadSlash NumpadAsterisk Numpad5 Numpad7 NumpadEnter"


def test_via_keeps_the_default_layout_options(imported):
    keymap = [["0,0", {"w": 2}, "0,1\n\n\n0,0", {"x": 1}, "0,1\n\n\n0,1", "0,2\n\n\n0,1", "\n" * 9 + "e0"]]
    layout, notes = imported(json.dumps({"name": "Pad", "layouts": {"labels": ["Split"], "keymap": keymap}}))
    assert (layout.name, places(layout), layout.pixels.board.keys) == ("Pad", [(0.5, 0.5), (2, 0.5)], [None, None])
    assert "left out: 3" in notes


def test_chips_and_then_buses_are_added_as_needed(imported):
    layout, notes = imported(json.dumps([[n, 0] for n in range(49)]), "3236", "grb")
    assert [(chip.bus, chip.address) for chip in layout.chips] == [*((1, 0x3C + n) for n in range(4)), (2, 0x3C)]
    assert (layout.pixel_tables[48].g, layout.pixel_tables[48].r) == ("chip5.OUT1", "chip5.OUT2")
    assert "buses 1 to 2" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[\n[0, 0],\n[1 0]]", "line 3: not valid JSON"),
        ('{"map": [0, 1', "not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ("[[0, 0], [1, NaN]]", "LED 1: expected a number"),
        ("[[0, 0, 0, 0]]", "LED 0: expected"),
        ('{"map": [0, 1.5]}', "entry 2: expected a whole number"),
        ('{"map": [0, 999999999]}', "past the limit"),
        ('{"map": [-1]}', "no LEDs"),
        ('{"map": [0], "width": -2}', "above 0"),
        ('[[{"w": "wide"}, "A"]]', "row 1: w: expected a number"),
        ("[0, 1, 2]", "bare list"),
        ('{"name": "left-pad"}', "no map that ledfx knows"),
        ("function (pixelCount) {\n  return []\n}", "program that makes a Pixelblaze map"),
        ("[[chip]]\nname = 'a'", "a layout already"),
    ],
)
def test_a_fault_is_named(imported, text, message):
    with pytest.raises(InputError, match=message):
        imported(text)


def test_points_in_quotes_are_told_from_a_keypad(imported):
    assert places(imported('[["0", "0"], ["1.5", "0"], ["-2", "1.25"]]')[0]) == [(0, 0), (1.5, 0), (-2, 1.25)]
    assert places(imported('[["0", "0"], ["1", "0"]]')[0]) == [(0, 0), (1, 0)]
    assert imported('[["7", "8", "9"], ["4", "5", "6"]]')[0].pixels.board.keys == list("789456")


@pytest.mark.parametrize("text", ["[1,-1,1,\n0,1,1]", '{"width": 3, "map": [1,-1,1,0,1,1]}'])
def test_a_wled_gap_file_is_named_for_what_it_is(imported, text):
    with pytest.raises(InputError, match="this is a WLED gap file"):
        imported(text)


def test_chips_are_spread_over_the_buses_given(imported):
    points = str([[x, 0] for x in range(20)])
    layout, _ = imported(points, "3296", buses=[1, 3, 4, 5])
    assert [chip.bus for chip in layout.chips] == [1, 1, 1, 3, 3, 3, 4, 4, 5, 5]
    assert [chip.address for chip in layout.chips[2:4]] == [0x76, 0x74]
    with pytest.raises(InputError, match="--bus gives 2 buses, but 10 of IS31FL3296 need 3"):
        imported(points, "3296", buses=[1, 2])
