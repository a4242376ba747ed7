import json
from itertools import pairwise

import pytest
from click.testing import CliRunner

from ledfx.cli.root import ledfx
from ledfx.devices.i2c.bus import adapters
from ledfx.layout.loading import build_layout, load_layout
from ledfx.tools.doctor.checkup import check_board
from ledfx.tools.doctor.report import Fault
from tests.boards import chip, every_output, filled, five_chips, running
from tests.command import run_ledfx
from tests.kernel import ADAPTERS

DAMAGE = [
    Fault("3238_0", "OUT18", "open"),
    Fault("3238_0", "OUT2", "short"),
    Fault("3733A_0", "SW3_CS9", "open"),
    Fault("3733A_0", "SW12_CS16", "short"),
    Fault("3736_1", "SW2_CS8", "open"),
    Fault("3736_1", "SW1_CS5", "short"),
]


@pytest.fixture(autouse=True)
def sysfs(tmp_path, monkeypatch):
    monkeypatch.setattr(adapters, "SYSFS", tmp_path / "sys")
    (tmp_path / "sys/i2c-1/of_node").mkdir(parents=True)
    return tmp_path / "sys/i2c-1"


def damaged(kernel, layout):
    twins = kernel.fit(layout)
    for fault in DAMAGE:
        getattr(twins[fault.chip], f"{fault.kind}_outputs").add(fault.output)
    return twins


@pytest.mark.parametrize("cut_share", [0, 0.05])
@pytest.mark.parametrize("adapter", ADAPTERS)
def test_every_fault_is_found_with_no_flash(kernel, adapter, cut_share):
    layout = every_output(*five_chips())
    twins = damaged(kernel, layout)
    kernel.adapter = ADAPTERS[adapter]
    kernel.cut_at_random(cut_share)
    drawn = []
    kernel.after_call = lambda: drawn.append((kernel.milliamps() / layout.full_ma).max())
    report = check_board(layout)
    assert (report.faults, report.unchecked, report.problems) == (DAMAGE, ["3236_0", "3296_0"], [])
    assert [chip.readings for chip in report.chips[1:3]] == [{"hot": False}, {"id": 0xE8}]
    assert max(drawn) == pytest.approx(1 / 255)
    assert kernel.breaches == []
    twins["3238_0"].write(b"\x6e")
    assert twins["3238_0"].read(1) == b"\0"  # the global current, which detection had set


def test_a_lit_board_ends_dark(kernel):
    layout = every_output(*five_chips())
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
        output.i2c.flusher.close = lambda _: output.i2c.flusher.writers.stop()
    assert kernel.milliamps().all()
    assert check_board(layout).faults == []
    assert not kernel.milliamps().any()


@pytest.mark.parametrize(
    ("part", "used", "spare"), [("IS31FL3238", "OUT3", "OUT4"), ("IS31FL3736", "SW1_CS1", "SW1_CS2")]
)
def test_an_output_with_no_led_is_no_fault(kernel, part, used, spare):
    layout = build_layout({"chip": [chip(part)], "pixel": [{"x": 0, "w": used}]})
    (twin,) = kernel.fit(layout).values()
    twin.open_outputs = {used, spare}
    assert [fault.output for fault in check_board(layout).faults] == [used]


def test_no_fault_hides_another(kernel):
    elsewhere = [chip("IS31FL3296", number, bus=number) for number in (2, 3)]
    layout = every_output(*five_chips(), *elsewhere, chip("IS31FL3238", 1), chip("IS31FL3296", 1))
    twins = damaged(kernel, layout)
    del kernel.chips[1, 0x3C]
    kernel.gone.add(2)
    kernel.forbidden.add(3)
    kernel.owned.add(0x35)
    twins["3296_1"].address = 0x11  # so its ID is another's
    twins["3238_0"].temperature_c = 141
    report = check_board(layout)
    assert report.faults[:6] == DAMAGE
    absent = ["3236_0", "3296_2", "3296_3", "3238_1", "3296_1"]
    assert report.faults[6:] == [Fault(name, None, "absent") for name in absent]
    causes = ["does not answer", "bus 2 cannot", "bus 3 cannot", "kernel driver", "something else"]
    assert all(cause in finding.text for cause, finding in zip(causes, report.findings[6:], strict=True))
    assert "does not exist" in report.buses[1].error
    assert "usermod -aG i2c" in report.buses[2].error
    assert "3238_0 is hotter" in report.problems[0]
    assert kernel.breaches == []


def test_a_board_that_is_playing_is_left_alone(kernel):
    layout = every_output(chip("IS31FL3733A"))
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert "already playing" in check_board(layout).findings[0].text
        assert kernel.milliamps().all()


def test_the_clock_is_checked_both_ways(kernel, sysfs):
    layout = every_output(chip("IS31FL3236"), chip("IS31FL3238"))
    kernel.fit(layout)
    (sysfs / "name").write_text("bcm2835\n")
    (sysfs / "of_node/clock-frequency").write_bytes((100_000).to_bytes(4, "big"))
    (bus,) = check_board(layout).buses
    assert (bus.adapter, bus.clock_hz) == ("bcm2835", 100_000)
    assert "i2c_arm_baudrate=400000" in bus.notes[0]
    (sysfs / "of_node/clock-frequency").write_bytes((1_000_000).to_bytes(4, "big"))
    (finding,) = check_board(layout).findings
    assert "at most 400000 Hz" in finding.text


def test_the_command_names_the_key_draws_it_and_exits_1(kernel):
    layout = load_layout("keyboard-60")
    pixel = next(pixel for pixel in layout.pixel_tables if pixel.key == "G")
    name, output = pixel.g.split(".")
    kernel.fit(layout)[name].short_outputs = {output}
    done = CliRunner().invoke(ledfx, ["doctor", "--layout", "keyboard-60"])
    assert done.exit_code == 1
    assert f"the green LED of key G is shorted ({pixel.g})" in done.output
    labels, edge = next(rows for rows in pairwise(done.output.splitlines()) if "| G " in rows[0])
    assert edge.split("|")[[label.strip() for label in labels.split("|")].index("G")].strip("_") == "#"
    done = CliRunner().invoke(ledfx, ["doctor", "--layout", "keyboard-60", "--json"])
    assert done.exit_code == 1
    assert json.loads(done.output)["faults"] == [{"chip": name, "output": output, "kind": "short"}]


def test_emulated_chips_are_sound():
    report = json.loads(run_ledfx("doctor", "--layout", "all-five", "--sim", "--json").stdout)
    assert (report["faults"], report["unchecked"]) == ([], ["ring", "status"])


@pytest.mark.parametrize("args", [["--sim"], ["--sim", "--layout", "all-five", "--bus", "1"], ["--layout", "nothing"]])
def test_bad_input_exits_2(args):
    run_ledfx("doctor", *args, status=2)
