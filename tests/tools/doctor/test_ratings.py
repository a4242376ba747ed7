import pytest

from ledfx.layout.loading import load_layout
from ledfx.tools.doctor.ratings import describe, dissipation_w
from tests.boards import chip, every_output
from tests.command import run_ledfx


@pytest.mark.parametrize(
    ("part", "package", "watts", "allowed"),
    [
        ("IS31FL3733A", "eTQFP", 0.949, "2.56"),
        ("IS31FL3733A", "qfn", 0.949, "2.67"),
        ("IS31FL3736", "QFN", 0.474, "4.01"),
    ],
)
def test_the_datasheets_own_examples(part, package, watts, allowed):
    layout = every_output(chip(part, package=package, forward_volts=3.5))
    assert dissipation_w(layout, 0) == pytest.approx(watts, rel=0.01)  # they take 255/256 as 1
    assert f"of the {allowed} W" in "".join(describe(layout))


def test_under_a_limit_the_worst_picture_is_red():
    supply = {"name": "usb", "limit_ma": 100, "volts": 4}
    layout = every_output(chip("IS31FL3733A", supply="usb"), order="rgb", supply=[supply])
    assert dissipation_w(layout, 0) == pytest.approx(0.1 * (4 - 2))
    assert "  supply usb (4 V): 628 mA; its limit of 100 mA dims that to 16%" in describe(layout)


def test_the_package_decides_what_is_too_hot():
    def said(package):
        return "".join(describe(every_output(chip("IS31FL3296", package=package, max_current_ma=40, forward_volts=1))))

    assert "OVER its rated 125 °C" in said("UTQFN")
    assert "OVER" not in said("QFN")


def test_the_command_states_its_assumptions():
    said = run_ledfx("layout", "check", "matrix-32x32").stdout
    assert "board: 10041 mA" in said
    assert "2 V for red and 3 V for other LEDs" in said


def test_chips_that_are_alike_share_a_line():
    lines = list(describe(load_layout("matrix-32x32")))
    (heat,) = (line for line in lines if "package allows" in line)
    assert "and 13 more, each (IS31FL3733A, 628 mA)" in heat
