import csv
import io

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ledfx.errors import InputError
from ledfx.layout.importers.export import sheet_bytes
from ledfx.layout.loading import build_layout, bundled_layouts, load_layout

PLACES = [(0.5, 2), (1.5, -3.25), (1234.5, 0)]


def places(layout):
    return [(pixel.x, pixel.y) for pixel in layout.pixel_tables]


@pytest.mark.parametrize(
    "sheet",
    [
        "x,y\n0.5,2\n1.5,-3.25\n1234.5,0\n",
        "0.5,2\n1.5,-3.25\n1234.5,0",
        "0,5;2\r\n1,5;−3,25\r\n1.234,5;0\r\n",
        "0,5 2\n1,5   -3,25\n1234,5 0\n",
        'x,y\n"0,5",2\n"1,5","-3,25"\n"1 234,5",0\n',
        "Y (mm)\tPos X\n2\t0.5\n-3.25\t1.5\n0\t1,234.5\n".encode("utf-16"),
        "sep=;\nMy sign, 2024;;\n\nX;Y;\nmm;mm;\n0.5;2;\n;;\n1.5;-3.25;\n# more to come\n1234.5;0;\n",
        "My sign\n0.5,2,,\n1.5,-3.25,,\n1234.5,0,,\n",
        "1,0.5,2\n2,1.5,-3.25\n3,1234.5,0\n",
        "LED,x,y,price\nD3,1234.5,0,1\nD1,0.5,2,1\nD2,1.5,-3.25,1\n",
        "Esc,0.5,2\n1,1.5,-3.25\n#,1234.5,0\n",
        "```csv\n0.5,2,7\n1.5,-3.25,7\n1234.5,0,7\n```\n",
    ],
)
def test_a_sheet_reads_the_same_however_it_is_saved(imported, sheet):
    assert places(imported(sheet)[0]) == PLACES


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("x,y\n1,2\n3,two\n", "line 3: y: expected a number, not 'two'"),
        ("#REF!,2\n3,4\n5,6\n", "line 1: x: expected a number"),
        ("x,y\n1,2\n,4\n", "line 3: x: it is empty"),
        ("x,y\n1,5,2,5\n", "line 2: it has more cells than the header"),
        ("x\ty\n1,250\t2\n", "line 2: x: 1,250 can be read in two ways"),
        ("x,y,x\n1,2,3\n", "two columns are headed 'x'"),
        ("x,y,width\n1,2,-1\n", "line 2: width"),
        ('x,y,key\n0,0,"\n1,0,A\n2,0,B\n', "line 2: a quote is not closed"),
        ("x,y\n", "it has no LEDs"),
        ("Dear reader,\nhello\n", "found no positions"),
        ("x,y,r,g,b\n0,0,SW1_CS1,SW2_CS1,\n", "line 2: it has r g;"),
        ("x,y,w\n0,0,SW13_CS1\n", "line 2: SW13_CS1 is not an output of IS31FL3733A"),
        ("x,y,w\n0,0,SW1_CS1\n1,0,sw1 cs1\n", "line 3: SW1_CS1 is already used on line 2"),
        ("type,x,reg\n3736,0,0x01\n", "line 2: 0x01 is not a PWM register of IS31FL3736"),
        ("chip,address,x,w\na,0x50,0,SW1_CS1\na,0x51,1,SW1_CS2\n", "line 3: the chip's address is 0x51 here, but 0x50"),
        pytest.param("1,2\n" * 70_000, "limit of 65536 pixels", id="too long"),
        pytest.param("1," * 2000, "limit of 1024 columns", id="too wide"),
        ("x,w,board_settings\n0,SW1_CS1,output = 3\n", "line 2: board_settings: output = 3: expected a table"),
        (b"PK\3\4\0\0", "save the sheet as CSV"),
    ],
)
def test_a_fault_is_named_with_its_line(imported, sheet, message):
    with pytest.raises(InputError, match=message):
        imported(sheet)


def test_a_tall_cloud_of_points_stands_upright(imported):
    layout, notes = imported("-1,0.5,0\n1,-0.5,0\n0,0,3\n")
    assert places(layout) == [(0, 3), (2, 3), (1, 0)]
    assert "y is left out" in notes


def test_a_picture_of_the_board_gives_led_order(imported):
    assert places(imported(",1,2,\n6,5,4,3\n")[0]) == [(1, 0), (2, 0), (3, 1), (2, 1), (1, 1), (0, 1)]


def test_registers_become_each_chips_own_outputs(imported):
    layout, _ = imported(
        "led,chip_type,address,r_reg,g_reg,b_reg,x,y,flags,matrix_row,key_label\n"
        "0,IS31FL3733,0x5F,0x11,0x01,0x21,7,5,1,0,Esc\n"
        "1,IS31FL3736,0x50,0x12,,,9,5,4,0,-\n"
        "2,IS31FL3236,0x3C,0x04,0x05,0x06,0,32,2,,\n",
        chip=None,
    )
    assert [(chip.part, chip.address) for chip in layout.chips] == [
        ("IS31FL3733", 0x5F),
        ("IS31FL3736", 0x50),
        ("IS31FL3236", 0x3C),
    ]
    assert [(p.r, p.w, p.key, p.tags) for p in layout.pixel_tables] == [
        ("chip1.SW2_CS2", None, "Esc", ("modifier",)),
        (None, "chip2.SW2_CS2", "-", ("keylight",)),
        ("chip3.OUT4", None, None, ("underglow",)),
    ]


def test_wiring_needs_no_header_no_addresses_and_no_positions(imported):
    layout, notes = imported(
        "left,OUT1,OUT2,OUT3\nleft,OUT6,OUT5,OUT4\nright,OUT1,OUT2,OUT3\nright,OUT4,OUT5,OUT6", "3238"
    )
    assert [(chip.name, chip.address) for chip in layout.chips] == [("left", 0x34), ("right", 0x35)]
    assert (layout.pixel_tables[1].r, places(layout)[3]) == ("left.OUT6", (1, 1))
    assert "no address" in notes
    assert "no positions" in notes


def test_outputs_that_start_over_are_a_second_chip_on_another_bus(imported):
    layout, notes = imported("address,x,output\n" + "".join(f"0x3c,{n},{n % 5 + 1}\n" for n in range(10)), "3236")
    assert [(chip.bus, chip.address) for chip in layout.chips] == [(1, 0x3C), (2, 0x3C)]
    assert layout.pixel_tables[5].w == "chip2.OUT1"
    assert "line 7" in notes


@pytest.mark.parametrize("name", bundled_layouts())
def test_a_bundled_layout_comes_back_whole(imported, name):
    layout = load_layout(name)
    assert imported(sheet_bytes(layout), chip=None)[0].to_table() == layout.to_table()


TEXT = st.text(st.sampled_from("=+-@'\" ,;\t\n#.01eéaA\\[]"), min_size=1, max_size=4) | st.sampled_from(["NA", "x"])
NUMBER = st.floats(-1e9, 1e9) | st.sampled_from([1.234, 100_000.0])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(key=TEXT, tags=st.lists(TEXT, max_size=2), x=NUMBER, y=NUMBER, separator=st.sampled_from(",\t"))
def test_every_field_comes_back_and_no_cell_is_a_formula(imported, key, tags, x, y, separator):
    first = {"x": x, "y": y, "key": key, "tags": tags, "width": 1.25, "height": 2, "white_balance": [1, 0.5, 0.25, 1]}
    layout = build_layout(
        {
            "name": key,
            "output": {"limit_ma": 90},
            "bus": [{"name": "usb", "adapter": "MCP2221"}, {"number": 3}],
            "chip": [
                {"name": "-spare", "type": "3296", "bus": 3, "address": 0x74},
                {"name": "=a", "type": "3238", "bus": "usb", "ad": "VCC", "output_current": {"OUT2": 7}},
                {"name": "3236", "type": "3236", "bus": 3, "address": 0x3C, "resistor_kohm": 10},
            ],
            "pixel": [
                first | {"chip": "=a", "r": "OUT1", "g": "OUT2", "b": "OUT3", "w": "-spare.OUT1"},
                {"x": 0, "w": "3236.OUT9"},
            ],
        }
    )
    sheet = sheet_bytes(layout, separator)
    assert imported(sheet, chip=None)[0].to_table() == layout.to_table()
    for row in csv.DictReader(io.StringIO(sheet.decode("utf-8-sig"), newline=""), delimiter=separator):
        assert not any(cell.lstrip().startswith((*"=+-@",)) for name, cell in row.items() if name not in ("x", "y"))
