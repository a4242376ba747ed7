import random
from pathlib import Path

import pytest

from ledfx.errors import InputError
from tests.command import run_ledfx
from tests.layout.importers.pcb.boards import chip, eagle, kicad, outputs, places, rgb

PARTS = [*chip(AD="VCC"), rgb(10, 5, 0, back=True), rgb(2, 10, 0, back=True), rgb(1, 10, 5, back=True)]
TEXTS = {f"KiCad {version}": kicad(PARTS, version) for version in (4, 6, 9, 10, 11)} | {"Eagle": eagle(PARTS)}
TEXTS["reordered"] = kicad(PARTS[::-1])
TEXTS["renamed layer"] = kicad(PARTS, 4).replace("B.Cu", "Solder")
TEXTS["Windows"] = "\ufeff" + kicad(PARTS).replace("\n", "\r\n")
ROWS = [("C1", "", 1, 1), ("D10", "LED", 50, -44), ("D2", "LED", 54, -40), ("D1", "LED", 50, -40)]
ROWS += [("D3", "1N4148", 3, 3), ("U1", "LED-driver-IS31FL3733", 9, 9)]


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_every_format_gives_one_layout(board, text):
    layout, _ = board(text)
    assert [output.split()[0] for output in outputs(layout)] == ["SW1_CS1", "SW1_CS2", "SW1_CS10"]
    assert places(layout) == [(0, 1), (0, 0), (1, 0)]
    assert layout.chips[0].address == 0x53


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (kicad(PARTS)[:900], "line 2: this KiCad board is damaged or cut short"),
        (kicad(PARTS) + ")", "damaged"),
        ("(kicad_pcb " + "(" * 100_000, "damaged"),
        (kicad(PARTS).replace("(at 5 0 0)", "(at nan 0)"), "footprint D10: expected a number"),
        (eagle(PARTS)[:900], "not valid XML"),
        (eagle(PARTS).replace('<package name="PLCC4"', '<package name="x"'), "lacks the package 'PLCC4'"),
        (eagle(PARTS).replace("board>", "schematic>"), "Eagle schematic"),
        ('<!DOCTYPE eagle [<!ENTITY a "b">]><eagle/>', "defines entities"),
        (b"\x10\x80\x01\0\0\0", "Eagle 5 or older"),
        ("(kicad_sch (version 20231120))", r"\.kicad_pcb"),
        ("PCBNEW-BOARD Version 1", "older than KiCad 4"),
        ("(kicad_pcb (version 4))", "no chip that ledfx drives"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_file_that_is_no_board(board, content, problem):
    with pytest.raises(InputError, match=problem):
        board(content)


@pytest.mark.parametrize("name", ["KiCad 9", "Eagle"])
def test_damage_anywhere_gives_a_layout_or_an_error(board, name):
    chance, text, refused = random.Random(name), TEXTS[name], 0
    for _ in range(60):
        start = chance.randrange(len(text))
        try:
            board(text[:start] + chance.choice(["", '"', "-", " "]) + text[start + chance.randrange(12) :])
        except InputError:
            refused += 1
    assert 0 < refused < 60


def test_a_board_may_be_larger_than_other_files(board):
    text = kicad(PARTS).replace("(segment", f"(image (data {'A' * 9_000_000}))(segment")
    assert len(board(text)[0].pixels) == 3


def test_a_boards_text_stays_text(tmp_path):
    parts = [*chip(), rgb(1), rgb(2, chip="none")._replace(reference='D\x1b[2J\n[[chip]] {0} \\"')]
    parts[0] = parts[0]._replace(reference="U.{1}*/")
    (source := tmp_path / "a.kicad_pcb").write_text(kicad(parts))
    done = run_ledfx("layout", "import", source, "-o", tmp_path / "a.toml", "--bus", "3", "--set", "U1.address=0x51")
    assert "\x1b" not in done.stdout + (tmp_path / "a.toml").read_text()
    assert 'name = "U1"\ntype = "IS31FL3733"\npackage = "QFN"\nbus = 3\n' in (tmp_path / "a.toml").read_text()


def test_the_example_board(board):
    layout, notes = board((Path(__file__).parents[4] / "examples/pendant.kicad_pcb").read_text())
    assert outputs(layout) == [f"OUT{n} OUT{n + 1} OUT{n + 2}" for n in range(1, 37, 3)]
    assert (layout.chips[0].address, places(layout)[0], "Warning" in notes) == (0x3C, (15, 0), False)


def position_csv(side="top", sign=1):
    rows = (f'"{ref}","{value}","Pkg",{sign * x:f},{y:f},0.000000,{side}\n' for ref, value, x, y in ROWS)
    return "Ref,Val,Package,PosX,PosY,Rot,Side\n" + "".join(rows)


@pytest.mark.parametrize(
    "text",
    [
        position_csv(),
        "\n".join(",".join(line.split(",")[::-1]) for line in position_csv().splitlines()),
        position_csv().replace(",", ";").replace(".", ","),
        position_csv().replace("Ref,", "Designator,").replace("Pos", "Mid ").replace("Side", "Layer"),
        "### Footprint positions ###\n## Unit = inches, Angle = deg.\n# Ref  Val  Package  PosX  PosY  Rot  Side\n"
        + "".join(f"{ref}  {value}  Pkg  {x / 25.4:.4f}  {y / 25.4:.4f}  0.0  top\n" for ref, value, x, y in ROWS)
        + "## End\n",
    ],
    ids=["csv", "reordered", "semicolons", "assembler's", "pos"],
)
def test_a_position_file_gives_its_leds_upright(imported, text):
    assert places(imported(text)[0]) == [(0, 0), (1, 0), (0, 1)]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_position_file_of_the_back(imported, sign):
    assert places(imported(position_csv("bottom", sign))[0]) == [(1, 0), (0, 0), (1, 1)]


def test_a_position_file_that_gives_no_layout(imported):
    with pytest.raises(InputError, match="positions of 3 LEDs, but no wiring"):
        imported(position_csv(), chip=None)
    with pytest.raises(InputError, match="line 7: it has fewer cells"):
        imported(position_csv()[:-20])
    with pytest.raises(InputError, match="none of its parts is an LED"):
        imported(position_csv().replace('"D', '"R'))
    with pytest.raises(InputError, match="--side and --keys are for a circuit board"):
        imported("0,0\n1,0\n", side="back")
