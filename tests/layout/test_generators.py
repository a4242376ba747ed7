import pytest

from ledfx import InputError
from ledfx.layout.loading import build_layout, load_layout
from tests.boards import chip


def pixels(*chips, **shape):
    return build_layout({"chip": list(chips) or [chip("IS31FL3236")], "pixel": [shape]}).pixel_tables


@pytest.mark.parametrize(
    ("keys", "outputs"),
    [
        ({}, "123456"),
        ({"serpentine": True}, "123654"),
        ({"mirror": True}, "321654"),
        ({"rotate": 180}, "654321"),
        ({"rotate": 90}, "531642"),
        ({"rotate": 270}, "246135"),
        ({"rotate": 90, "mirror": True, "serpentine": True}, "632541"),
        ({"first": "OUT3"}, "345678"),
    ],
)
def test_a_grid_is_in_reading_order_however_it_is_wired(keys, outputs):
    grid = pixels(shape="grid", columns=3, rows=2, order="w", **keys)
    assert [(pixel.x, pixel.y) for pixel in grid] == [(x, y) for y in range(2) for x in range(3)]
    assert "".join(pixel.w[-1] for pixel in grid) == outputs


def test_the_wall_is_tiled_over_its_chips():
    layout = load_layout("matrix-32x32")
    assert [chip.address for chip in layout.chips] == list(range(0x50, 0x60))
    pixel = layout.pixel_tables[32 * 18 + 9]
    assert (pixel.x, pixel.y, pixel.r, pixel.b) == (9, 18, "bottom2.SW4_CS2", "bottom2.SW6_CS2")


def test_a_strip_runs_on_into_the_next_chip():
    strip = pixels(chip("IS31FL3296"), chip("IS31FL3238"), shape="strip", count=3, order="grb", rotate=90, pitch=2, x=5)
    assert [(pixel.x, pixel.y, pixel.r) for pixel in strip] == [
        (5, 0, "3296_0.OUT2"),
        (5, 2, "3296_0.OUT5"),
        (5, 4, "3238_0.OUT2"),
    ]


def test_colours_may_run_along_the_cs_lines():
    last = pixels(chip("IS31FL3736"), shape="strip", count=3, colors_along="cs")[-1]
    assert (last.r, last.b) == ("3736_0.SW2_CS1", "3736_0.SW2_CS3")


@pytest.mark.parametrize(("keys", "second"), [({}, (2, 0)), ({"mirror": True}, (-2, 0)), ({"rotate": 90}, (0, 2))])
def test_a_ring_runs_clockwise_from_the_top(keys, second):
    ring = pixels(shape="ring", count=4, radius=2, order="rgbw", **keys)
    assert (ring[1].x, ring[1].y, ring[1].w) == (*second, "3236_0.OUT8")


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ({"shape": "strip", "count": 13}, "outputs for only 12 of its 13 pixels"),
        ({"shape": "grid", "columns": 65536, "rows": 65536}, "limit of 65536 pixels"),
        ({"shape": "grid", "columns": 3, "rows": 2, "tile": [2, 2]}, "do not fill"),
        ({"shape": "rng"}, "did you mean 'ring'"),
        ({"shape": "ring", "count": 2, "order": "rg"}, "order = 'rg'"),
    ],
)
def test_impossible_shapes_are_refused(shape, message):
    with pytest.raises(InputError, match=message):
        pixels(**shape)


@pytest.mark.parametrize(
    ("part", "keys", "outputs"),
    [
        ("IS31FL3733A", {"columns": 12, "rows": 8}, {11: "SW1_CS12", 12: "SW2_CS1", 95: "SW8_CS12"}),
        ("IS31FL3733A", {"columns": 12, "rows": 4, "order": "rgb"}, {12: "SW4_CS1"}),
        ("IS31FL3733A", {"columns": 8, "rows": 12, "rotate": 90}, {7: "SW1_CS1", 6: "SW2_CS1"}),
        ("IS31FL3736", {"columns": 12, "rows": 2}, {8: "SW2_CS1", 12: "SW3_CS1"}),
        ("IS31FL3731", {"columns": 5, "rows": 2, "serpentine": True}, {5: "C2_5"}),
    ],
)
def test_each_row_can_start_on_a_new_line(part, keys, outputs):
    made = pixels(chip(part), **{"shape": "grid", "order": "w", "row_per_line": True} | keys)
    assert {n: (made[n].w or made[n].r).partition(".")[2] for n in outputs} == outputs


def test_only_a_matrix_chip_has_lines():
    with pytest.raises(InputError, match="is for matrix chips"):
        pixels(shape="grid", columns=2, rows=2, row_per_line=True)


def test_the_chips_of_an_unnamed_table_cannot_be_misread_and_keep_their_short_names():
    table = {"type": "IS31FL3236", "address": 0x3C, "count": 2}
    for name in ("chip1_2", "chip12"):
        assert pixels(table, x=0, w=f"{name}.OUT1")[0].w == "chip1_2.OUT1"
    with pytest.raises(InputError, match="chip chip1_2 has address 0x3d"):
        pixels(table, {"type": "IS31FL3236", "address": 0x3D}, x=0, w="chip2.OUT1")
