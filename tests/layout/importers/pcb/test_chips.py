import pytest

from ledfx.chips import chip_types
from ledfx.errors import InputError
from tests.layout.importers.pcb.boards import PINS, Footprint, chip, outputs, rgb, two_pads

ADDRESSES_AT_SDA = {"3236": 0x3E, "3238": 0x36, "3296": 0x76, "3731": 0x76, "3733": 0x52, "3736": 0x52}
ADDRESSES_AT_SDA |= {"3737": 0x5A, "3741": 0x32}
PACKAGES = {"QFN": "QFN", "TQFP": "eTQFP", "UTQFN": "UTQFN", "SSOP": "SSOP"}


def cathode_and_anode(output):
    if output.startswith("OUT"):
        return f"U1.{output}", "VCC"
    first, second = output.split("_")
    if first.startswith("SW"):
        return f"U1.{first}", f"U1.{second}"
    matrix, place = divmod(int(second) - 1, 8)  # Figure 8 of the IS31FL3731
    others = [line for line in range(1, 10) if line != int(first[1])]
    return f"U1.C{'AB'[matrix]}{first[1]}", f"U1.C{'AB'[matrix]}{others[place]}"


@pytest.mark.parametrize("kind", PINS)
def test_every_output_of_every_package(board, kind):
    part = chip_types()[kind.split()[0]]
    leds = [two_pads(f"D{n}", "LED", *cathode_and_anode(output), x=n) for n, output in enumerate(part.outputs)]
    layout, notes = board([*chip(kind, resistor="27k", AD="SDA"), *leds])
    assert outputs(layout) == list(part.outputs)
    (found,) = layout.chips
    assert (found.part, found.address) == (part.__name__, ADDRESSES_AT_SDA[kind[6:10]])
    assert found.package == PACKAGES[kind.split()[1].split("-")[0]]
    assert found.resistor == (None if "3296" in kind else 27)
    assert "Warning" not in notes


def test_every_chip_that_ledfx_drives_is_found(board):
    for name in chip_types():
        kind = next(kind for kind in PINS if kind.startswith(name[:10]))
        led = two_pads("D1", "LED", *cathode_and_anode(chip_types()[name].outputs[0]))
        assert board([*chip(kind, value=f"{name.lower()}-QFLS4-TR"), led])[0].chips[0].part == name


def test_a_chip_that_the_board_does_not_name(board):
    parts = [*chip(value="Driver"), rgb(1), Footprint("U2", "MCU", "QFN-48", {n: f"io{n}" for n in range(1, 49)})]
    with pytest.raises(InputError, match=r"no chip that ledfx drives.*--chip"):
        board(parts)
    assert [(one.name, one.part) for one in board(parts, "3733b")[0].chips] == [("U1", "IS31FL3733B")]
    with pytest.raises(InputError, match=r"only U1 \(IS31FL3743A\)"):
        board([*chip(value="IS31FL3743A"), rgb(1)])
    with pytest.raises(InputError, match="U1: an IS31FL3741 has 60 pins, but its footprint 'QFN-48' has 48"):
        board([*chip(value="IS31FL3741"), rgb(1)])


@pytest.mark.parametrize(
    ("straps", "address"),
    [
        ([two_pads("R5", "10k", "strap", "VCC")], 0x53),
        ([two_pads("R5", "0R", "strap", "SCL"), two_pads("R6", "4k7", "SCL", "VCC")], 0x51),
        ([two_pads("R5", "DNP", "strap", "VCC"), two_pads("R6", "100k", "strap", "SDA")], 0x52),
        ([two_pads("R5", "0", "strap", "GND", extra="(attr smd dnp)"), two_pads("R6", "1M", "strap", "VCC")], 0x53),
        ([two_pads("JP1", "", "strap", "VCC", "SolderJumper-2_Open"), two_pads("R6", "10k", "strap", "GND")], 0x50),
        ([two_pads("JP1", "", "strap", "VCC", "SolderJumper-2_Bridged"), two_pads("R6", "10k", "strap", "GND")], 0x53),
        ([two_pads(f"R{n}", "2k2", net, "3V3") for n, net in enumerate(("SDA", "SCL", "strap"), 5)], 0x53),
    ],
)
def test_an_address_through_resistors_and_jumpers(board, straps, address):
    layout, notes = board([*chip(AD="strap"), rgb(1), *straps])
    assert layout.chips[0].address == address
    assert "Warning" not in notes


def test_what_is_loose_is_assumed_said_and_set(board):
    parts = [*chip(AD2="", resistor=None), rgb(1)]
    layout, notes = board(parts)
    assert (layout.chips[0].address, layout.chips[0].resistor) == (0x50, 20)
    assert "nothing on the board ties ADDR2 of U1" in notes
    assert "--set U1.resistor_kohm=" in notes
    layout, notes = board(parts, settings=["u1.address=0x54", "resistor_kohm = 33", "package=eTQFP"], buses=[3])
    (found,) = layout.chips
    assert (found.address, found.resistor, found.package, found.bus) == (0x54, 33, "eTQFP", 3)
    assert "Warning" not in notes
    for setting, problem in (("U7.bus=2", "unknown chip"), ("address", "CHIP.KEY=VALUE"), ("adress=1", "'address'")):
        with pytest.raises(InputError, match=problem):
            board(parts, settings=[setting])


@pytest.mark.parametrize(
    ("value", "kohm"),
    [("0603 22K", 22), ("24k3", 24.3), ("R20k", 20), ("33 kΩ 1%", 33), ("20,5k", 20.5), ("47000", 47)],
)
def test_a_resistors_value(board, value, kohm):
    assert board([*chip(resistor=value), rgb(1)])[0].chips[0].resistor == kohm


def test_a_part_number_is_no_resistance(board):
    assert "found no resistor with a value" in board([*chip(resistor="0603WAF2002T5E"), rgb(1)])[1]


def test_too_much_current(board):
    layout, notes = board([*chip(resistor="20k"), two_pads("R9", "20k", "GND", "U1.ISET"), rgb(1)])
    assert "on U1, a resistor of 10 kΩ sets a current of 84 mA, beyond the chip's rating of 42 mA" in notes
    assert (layout.chips[0].resistor, layout.chips[0].global_current) == (10, 128)
    with pytest.raises(InputError, match=r"(?s)resistor_kohm.*reach no chip.*168 mA"):
        board([*chip(resistor="5k"), rgb(1), rgb(2, chip="none")])


def test_buses_sync_and_a_clash_of_addresses(board):
    parts = [*chip(SYNC="sync"), *chip(name="U2", SYNC="sync", SDA="far"), *chip(name="U10", SDA="a", SCL="b")]
    parts += [two_pads("R20", "33", "SDA", "far"), two_pads("J2", "Host", "a", "b"), rgb(1), rgb(102, chip="U2")]
    layout, notes = board(parts)
    assert "Warning: U1 and U2 both have address 0x50 on one bus" in notes
    assert "No LED on the board is on U10" in notes
    assert [(one.name, one.bus, one.sync) for one in layout.chips] == [
        ("U1", 1, "master"),
        ("U2", 3, "slave"),
        ("U10", 2, None),
    ]
    layout, notes = board(parts, buses=[4, 0], settings=["U2.address=0x51", "U2.sync=master"])
    assert [(one.bus, one.sync) for one in layout.chips] == [(4, "slave"), (4, "master"), (0, None)]
    assert "Warning" not in notes
    with pytest.raises(InputError, match="--bus gives 1 number, but the board has 2 buses"):
        board(parts, buses=[1])


@pytest.mark.parametrize(
    ("nets", "note"),
    [
        ({"SDB": "GND"}, "U1 can never light"),
        ({"SDB": "SCL"}, "U1 will stay dark until the host drives SDB high"),
        ({"SDA": "unconnected"}, "nothing is connected to SDA"),
    ],
)
def test_control_pins(board, nets, note):
    assert note in board([*chip(**nets), rgb(1)])[1]


def test_a_symbol_with_a_wrong_pin(board):
    parts = [*chip(), rgb(1)]
    parts[0].pads[2] = ("U1.SW1", "SW2")
    assert "the symbol of U1 differs from the datasheet, where pin 2 is SW1, not SW2" in board(parts)[1]
