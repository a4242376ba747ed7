import pytest

from ledfx.errors import InputError
from tests.layout.importers.pcb.boards import Footprint, chip, outputs, rgb, two_pads

SINK, CHARLIEPLEX = "IS31FL3236 QFN-44", "IS31FL3731 QFN-28"


def led(pads, value="LED", reference="D1"):
    return Footprint(reference, value, "PLCC", pads if isinstance(pads, dict) else dict(enumerate(pads, 1)))


@pytest.mark.parametrize(
    "between",
    [
        [two_pads(f"R1{n}", "51", f"U1.OUT{n}", net) for n, net in enumerate("abc", 1)],
        [Footprint("RN1", "51", "R_Array", dict(enumerate(["U1.OUT1", "U1.OUT2", "U1.OUT3", "", "", *"cba"], 1)))],
        [
            Footprint(
                "RN1", "R_Pack03_SIP", "SIP6", dict(enumerate(["U1.OUT1", "a", "U1.OUT2", "b", "U1.OUT3", "c"], 1))
            )
        ],
    ],
)
def test_through_resistors_and_packs(board, between):
    bleeders = [two_pads(f"R2{n}", "2k", f"U1.OUT{n}", "12V") for n in (1, 2)]
    layout, notes = board([*chip(SINK), *between, *bleeders, led(["12V", *"abc"])])
    assert outputs(layout) == ["OUT1 OUT2 OUT3"]
    assert "Warning" not in notes


@pytest.mark.parametrize(
    ("part", "order", "expected"),
    [
        (led(["U1.OUT1", "U1.OUT2", "VCC", "U1.OUT3"]), None, "OUT1 OUT2 OUT3"),
        (led(["U1.OUT1", "U1.OUT2", "VCC", "U1.OUT3"]), "BRG", "OUT2 OUT3 OUT1"),
        (led(["U1.OUT1", "U1.OUT2", "U1.OUT3", "VCC"], "LED_BGRA"), None, "OUT3 OUT2 OUT1"),
        (led([("U1.OUT1", "GK"), ("U1.OUT2", "RK"), ("U1.OUT3", "BK"), ("VCC", "A")]), None, "OUT2 OUT1 OUT3"),
        (led({"A": "VCC", "B": "U1.OUT1", "G": "U1.OUT2", "R": "U1.OUT3"}), "brg", "OUT2 OUT1 OUT3"),
        (led(["VCC", "U1.OUT1", "U1.OUT2", "U1.OUT3", "U1.OUT4"]), "wrgb", "OUT2 OUT3 OUT4 OUT1"),
    ],
)
def test_which_pad_is_red(board, part, order, expected):
    layout, notes = board([*chip(SINK), part], order=order)
    assert outputs(layout) == [expected]
    assert "--order changes that" in notes


def test_other_kinds_of_led(board):
    six_pads = led(["U1.SW1", "U1.SW2", "U1.SW3", "U1.CS3", "U1.CS2", "U1.CS1"])
    two_colors = led(["U1.SW4", "U1.CS1", "U1.SW5"], "Bicolour", "D2")
    unnamed = led(["U1.SW6", "U1.CS1"], "KP-1608", "U$3")
    header, probe = two_pads("J1", "LED", "U1.SW7", "U1.CS1"), two_pads("D9", "1N4148", "U1.SW8", "U1.CS1")
    layout, notes = board([*chip(), six_pads, two_colors, unnamed, header, probe])
    assert outputs(layout) == ["SW1_CS1 SW2_CS2 SW3_CS3", "SW4_CS1", "SW5_CS1", "SW6_CS1"]
    assert "Outputs also go to D9, J1" in notes


def test_an_led_on_two_chips_and_leds_in_series(board):
    parts = [*chip(SINK), *chip(SINK, "U2", AD="VCC"), led(["VCC", "U1.OUT36", "U2.OUT1", "U2.OUT2"])]
    layout, notes = board([*parts, two_pads("D2", "LED", "U1.OUT1", "link"), two_pads("D3", "LED", "link", "VCC")])
    assert (layout.pixel_tables[0].r, layout.pixel_tables[0].g) == ("U1.OUT36", "U2.OUT1")
    assert "in series with another and light with it, so they are no pixels: D3" in notes


def test_which_way_round_a_charlieplexed_led_is(board):
    parts = [*chip(CHARLIEPLEX), led(["U1.CA1", "U1.CA2"])]
    layout, notes = board(parts)
    assert outputs(layout) == ["C1_1"]
    assert "Pad 2 of D1 and its like is taken to be the anode" in notes
    assert outputs(board(parts, anode="1")[0]) == ["C2_1"]
    status = [led(["gpio", "x"], reference="D2"), two_pads("R7", "1k", "x", "GND")]
    assert outputs(board(parts + status)[0]) == ["C2_1"]
    layout, notes = board([*chip(CHARLIEPLEX), led([("U1.CA1", "A"), ("U1.CA2", "K")])])
    assert outputs(layout) == ["C2_1"]
    assert "--anode" not in notes
    with pytest.raises(InputError, match="D1's pads 1, 2"):
        board(parts, anode="3")


def test_charlieplexed_rgb_leds(board):
    leds = [led(["U1.CA2", "U1.CA3", "U1.CA4", f"U1.CA{n}"], reference=f"D{n}") for n in (1, 5)]
    assert outputs(board([*chip(CHARLIEPLEX), *leds])[0]) == ["C2_1 C3_1 C4_1", "C2_4 C3_4 C4_4"]
    assert outputs(board([*chip(CHARLIEPLEX), *leds], anode="1,2,3")[0]) == ["C1_1 C1_2 C1_3", "C5_2 C5_3 C5_4"]


def test_faults_are_reported_together(board):
    twin, lost, cut, backwards, absent = rgb(101), rgb(2, chip="none"), rgb(3), rgb(4), rgb(5, extra="(attr dnp)")
    cut.pads[4] = ""
    backwards.pads[1] = ("U1.CS4", "K")
    layout, notes = board([*chip(), rgb(1), twin, lost, cut, backwards, absent])
    assert outputs(layout) == ["SW1_CS1 SW2_CS1 SW3_CS1", "SW1_CS4 SW2_CS4 SW3_CS4"]
    assert "two LEDs are on one output, and the layout has only the first: D1 and D101 on U1.SW1_CS1" in notes
    assert "reach no chip, and are left out: D2." in notes
    assert "with another: D3." in notes
    assert "wired backwards: D4." in notes
    assert "not fitted are left out: D5." in notes


def test_a_panel_whose_outputs_go_to_connectors(board):
    header = Footprint("J1", "Conn", "Header", {1: "U1.SW1", 2: "U1.CS1"})
    with pytest.raises(InputError, match="no LEDs on the outputs of U1, U1-2; the outputs go to J1"):
        board([*chip(), *chip(), header])
