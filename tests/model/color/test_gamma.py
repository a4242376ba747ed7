import numpy as np
import pytest

from ledfx import InputError
from ledfx.model.color.gamma import load_curve


def codes(gamma, values):
    return np.rint(load_curve(gamma)(np.array(values, np.float32) / 255) * 255).tolist()


@pytest.mark.parametrize(
    ("gamma", "expected"), [(2.2, 56), ("2.8", 37), ("LINEAR", 128), ("srgb", 55), ("cie1931", 47), ("2,2", 56)]
)
def test_curves_keep_their_ends(gamma, expected):
    assert codes(gamma, [0, 128, 255]) == [0, expected, 255]


@pytest.mark.parametrize(("steps", "total", "some"), [(32, 2952, {5: 10, 17: 86}), (64, 5988, {9: 10, 45: 140})])
def test_the_datasheets_tables_come_out_exactly(steps, total, some):
    table = codes(f"datasheet-{steps}", np.rint(np.linspace(0, 255, steps)))
    assert (sum(table), {step: table[step] for step in some}) == (total, some)
    assert sorted(set(codes(f"datasheet-{steps}", range(256)))) == table


@pytest.mark.parametrize(
    "text",
    [
        "0 51 255",
        "\ufeffMy gamma\r\n0\r\n51\r\n255\r\n",
        "const uint8_t gamma8[3] = { 0x00, 0x33, /* mid */ 0xFF };",
        "in;out\n0;0\n1;0,2\n2;1\n",
        "0\n0,2\n1\n",
        "0.00E+00\n2.00E-01\n1.00E+00\n",
        "Gamma 2.2\nMade in,2024\nin,out\n-,-\n0,0\n128,51\n255,255\n",
        "# 16 bits\n0,13107,65535,\n",
    ],
)
def test_table_files_as_people_save_them(tmp_path, text):
    (tmp_path / "table.txt").write_text(text)
    assert codes(tmp_path / "table.txt", [0, 63.75, 127.5, 191.25, 255])[2:] == [51, 153, 255]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 9 3", "entry 3 is 3"),
        ("0\n1\nx", "'x' is not"),
        ("", "not 0"),
        ("in,out\n0,n/a\n1,9\n2,20\n3,255", "'n/a' is not"),
        ("0\n#REF!\n255", "'#REF!' is not"),
        ("0 1 x\n2 3 4", "'x' is not"),
        ("0,0\n9,1\n255,2", "evenly spaced"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, message):
    (tmp_path / "table.txt").write_text(text)
    with pytest.raises(InputError, match=f"table.txt: .*{message}"):
        load_curve(tmp_path / "table.txt")


@pytest.mark.parametrize("gamma", ["nan", 0, -1, "inf"])
def test_bad_exponents_are_refused(gamma):
    with pytest.raises(InputError, match="expected a number from"):
        load_curve(gamma)


@pytest.mark.parametrize(("name", "message"), [("mine.csv", "mine.csv: cannot read it"), ("é" * 200, "unknown gamma")])
def test_a_missing_table_is_named(name, message):
    with pytest.raises(InputError, match=message):
        load_curve(name)


@pytest.mark.parametrize(
    "text",
    [
        "0%\n20%\n100%\n",
        "in,out\n0%,0 %\n50%,20.0%\n100%,100%\n",
        "0;0,0%\n1;20,0%\n2;100,0%\n",
        'in,out\n0,0\n1,"13,107"\n2,"65,535"\n',
        '"0"\n"819"\n"4,095"\n',
        '0,"0,000"\n1,"0,200"\n2,"1,000"\n',
        "0\n819\n4,095\n",
        "0,0\n1,819\n2,4 095\n",
        "0;0\n1;819\n2;4.095\n",
        "0\t0\n1\t819\n2\t4,095\n",
    ],
)
def test_a_spreadsheets_percentages_and_thousands(tmp_path, caplog, text):
    (tmp_path / "table.csv").write_text(text)
    assert codes(tmp_path / "table.csv", [127.5, 191.25, 255]) == [51, 153, 255]
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("in,out\n0,\n1,\n2,\n3,", "column of light is empty"),
        ('"in";"out"\n0;""\n85;""\n170;""\n255;""', "column of light is empty"),
        ("in,out\n0,0\n1,9\n2,\n3,255", "the input 2 has no light"),
        ("0%\n50%\n120%", "entry 3 is 120%; entries run from 0 to at most 100%"),
    ],
)
def test_a_sheet_is_refused_for_its_true_cause(tmp_path, text, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load_curve(tmp_path / "table.csv")


@pytest.mark.parametrize(("last", "scale", "white"), [(100, 255, 100), (256, 1023, 64), (4096, 65535, 16)])
def test_a_table_far_below_its_scale_is_warned_of(tmp_path, caplog, last, scale, white):
    (tmp_path / "dim.txt").write_text(f"0 20 {last}")
    assert codes(tmp_path / "dim.txt", [255]) == [white]
    assert f"dim.txt: it ends at {last} and is read on a scale of {scale}," in caplog.text
