import codecs
import json

import pytest

from ledfx import InputError
from ledfx.layout.loading import build_layout, bundled_layouts, load_layout

DESK = """\
format = 1
name = "Desk sign"

[[bus]]
name = "header"
number = 1
clock_hz = 400_000

[[chip]]
name = "left"
type = "IS31FL3733A"
bus = "header"
address = 0x50
sync = "master"

[[chip]]
name = "bar"
type = "IS31FL3236"
bus = 1
ad = "SDA"

[[pixel]]
x = 0
y = 0
chip = "left"
r = "SW1_CS1"
g = "SW2_CS1"
b = "SW3_CS1"
key = "Esc"
tags = ["modifier"]

[[pixel]]
x = 1
y = 0
w = "bar.OUT1"
"""
SECOND_MASTER = '[[chip]]\nname = "right"\ntype = "3736"\naddr1 = "vcc"\naddr2 = "scl"\nsync = "master"\n'


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "desk.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_layout(tmp_path / "desk.toml")

    return load


def test_a_layout_comes_back_with_the_files_keys(load):
    table = load(DESK).to_table()
    assert [(c["name"], c["bus"], c["address"]) for c in table["chip"]] == [("left", "header", 0x50), ("bar", 1, 0x3E)]
    assert table["pixel"][1] == {"x": 1, "y": 0, "w": "bar.OUT1"}
    assert table["pixel"][0]["g"] == "left.SW2_CS1"


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + DESK.replace("\n", "\r\n").encode(),
        DESK.encode("utf-16"),
        DESK.replace("IS31FL", "is31fl").replace("SW", "sw").replace("bar.OUT", "BAR.out").replace("SDA", "sda"),
        DESK.replace("[[chip]]", "[[CHIP]]").replace("address", "Address").replace("master", "MASTER"),
        DESK.replace("0x50", '"0x50"'),
        DESK.replace("0x50", '"50h"'),
        DESK.replace("SW2_CS1", "CS1_SW2").replace('["modifier"]', '"modifier"'),
    ],
)
def test_files_as_people_save_them(load, saved):
    assert load(saved).to_table() == load(DESK).to_table()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("SW3_CS1", "SW13_CS1", "desk.toml: pixel 1: SW13_CS1 is not an output of IS31FL3733A (SW1–SW12, CS1–CS16)"),
        ("bar.OUT1", "left.sw2_cs1", "pixel 2: left.SW2_CS1 is already used by pixel 1"),
        ("SW3_CS1", "SW1_CS1", "left.SW1_CS1 is already used by pixel 1"),
        ("0x50", "0xA0", "write the 7-bit one, 0x50"),
        ("0x50", "50", "did you mean 0x50"),
        ("address", "adress", "chip left: unknown key 'adress'; did you mean 'address'?"),
        ("3733A", "3733AA", "did you mean 'IS31FL3733A'?"),
        ('chip = "left"', 'chip = "lft"', "unknown chip 'lft'; did you mean 'left'?"),
        ('bus = "header"', 'bus = "heder"', "unknown bus 'heder'; did you mean 'header'?"),
        ("400_000", "1_000_000", "IS31FL3236 takes a clock of at most 400000 Hz"),
        ("x = 1", "x = nan", "x = nan: expected a finite number"),
        ("x = 1", 'x = "inf"', "x = 'inf': expected a"),
        ("[[bus]]", "[output]\nlimit_ma = inf\n[[bus]]", "limit_ma = inf: expected a finite number"),
        ("[[bus]]", "[output]\ngamma = 'cei1931'\n[[bus]]", "did you mean 'cie1931'?"),
        ("[[bus]]", SECOND_MASTER + "[[bus]]", "chips right and left are both sync masters"),
        ("[[bus]]", '[[chip]]\ntype = "3736"\naddress = 80\n[[bus]]', "has address 0x50 on bus header too"),
        ('"master"', '"slave"', "no clock without a master"),
        ('ad = "SDA"', 'ad = "SDA"\naddress = 0x3c', "its pin straps give 0x3e"),
        ('b = "SW3_CS1"', "", "it has r g; a pixel is"),
        ("bar.OUT1", "OUT1", "on which chip?"),
        ('name = "bar"', 'name = "LEFT"', "name of its own"),
        ("format = 1", "format = 2\nnew = 1", "this ledfx reads format 1"),
        ("x = 1", "x = ", "not valid TOML"),
        ('"Esc"', "Esc", "'key = Esc'; text goes in quotes"),
        ('"Esc"', "“Esc”", "use straight quotes"),
        ("x = 1", "x =\xa01", "no-break spaces"),
        ("0x50", "0X50", "in lower case"),
        ("[[bus]]", "[bus]", "write [[bus]], in double brackets"),
        ('ad = "SDA"', 'ad = "SDA"\ncurrent_divisor = { OUT1 = 2, out1 = 3 }', "names an output twice"),
        ('name = "bar"', 'name = "left"\ncount = "2"', "the name 'left' is taken"),
        pytest.param("0x50", "0x" + "f" * 5000, "an I2C address has 7 bits", id="huge address"),
        pytest.param("x = 1", "x." * 5000 + "x = 1", "200 dotted parts", id="huge key"),
    ],
)
def test_mistakes_are_named(load, old, new, message):
    with pytest.raises(InputError) as raised:
        load(DESK.replace(old, new))
    assert message in str(raised.value)


def test_each_choice_is_offered_once(load):
    with pytest.raises(InputError, match=r"expected one of 1, 2, 3, 4$"):
        load(DESK.replace('ad = "SDA"', 'ad = "SDA"\ncurrent_divisor = 5'))


def test_two_masters_are_fine_in_two_groups(load):
    layout = load(DESK + SECOND_MASTER + 'sync_group = "other"')
    assert layout.chips[2].address == 0x57


@pytest.mark.parametrize("name", bundled_layouts())
def test_a_bundled_layout_has_a_limit_and_survives_its_own_json(name):
    table = load_layout(name.upper()).to_table()
    assert table["output"]["limit_ma"] > 0
    assert build_layout(json.loads(json.dumps(table))).to_table() == table


def test_a_file_wins_over_a_bundled_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "matrix-8x8").write_text(DESK)
    assert load_layout("matrix-8x8").name == "Desk sign"
    with pytest.raises(InputError, match="did you mean 'keyboard-60'"):
        load_layout("keybord-60")
