"""What a released manual promised about chips, layouts and colour, and today's takes for granted."""

import json

import numpy as np
import pytest

import ledfx
from ledfx.layout.loading import load_layout
from tests.boards import chip, every_output, filled, running
from tests.command import call_ledfx, run_ledfx
from tests.devices.i2c.test_eeprom_guard import DDR3, Eeprom
from tests.devices.i2c.test_pins import Gpio
from tests.kernel import ADAPTERS

STRIP = '[[chip]]\ntype = "IS31FL3236"\naddress = 0x3C\n[[pixel]]\nshape = "strip"\ncount = 3\n'


def matrices(*tables):
    chips = [{"type": "IS31FL3733A", "address": 0x50 + 4 * n} | table for n, table in enumerate(tables)]
    return {"chip": chips, "pixel": [{"shape": "strip", "count": 1}]}


def light_of(color, layout="bar-6", **options):
    with ledfx.open(layout, sim=True, **options) as display:
        display.fill(color)
        display.show()
        return display.light()[0]


@pytest.mark.parametrize(
    "content",
    [
        STRIP.encode("utf-8-sig"),
        STRIP.encode("utf-16"),
        STRIP.replace("\n", "\r\n").encode(),
        STRIP.replace("0x3C", '"0x3C"').replace("type", "TYPE").replace("IS31FL", "is31fl").encode(),
    ],
    ids=["BOM", "UTF-16", "CRLF", "case and quotes"],
)
def test_a_layout_as_people_save_it(tmp_path, content):
    (tmp_path / "strip.toml").write_bytes(content)
    assert light_of("red", tmp_path / "strip.toml").tolist() == [1, 0, 0]


def test_an_unknown_key_gets_the_nearest_as_advice(tmp_path):
    (tmp_path / "strip.toml").write_text(STRIP.replace("count", "cuont"))
    with pytest.raises(ledfx.InputError, match="count"):
        ledfx.open(tmp_path / "strip.toml", sim=True)


def test_counted_chips_may_be_named_without_the_underscore():
    layout = matrices({"count": 2}) | {"pixel": [{"x": 0, "w": "chip12.SW1_CS1"}, {"x": 1, "w": "chip1_1.SW1_CS1"}]}
    assert light_of("white", layout).all()


@pytest.mark.parametrize("roles", [("slave", "slave"), ("master", "master")])
def test_a_sync_chain_needs_exactly_one_master(roles):
    with pytest.raises(ledfx.InputError, match="master"):
        ledfx.open(matrices(*({"sync": role} for role in roles)), sim=True)


def test_a_bare_matrix_chip_stands_in_rows_and_columns_and_any_other_in_a_row():
    with ledfx.open("IS31FL3733A", sim=True) as matrix, ledfx.open("IS31FL3236", sim=True) as row:
        assert [(one.width, one.height) for one in (matrix, row)] == [(16, 12), (36, 1)]


def test_boards_take_their_products_output_settings():
    sign = {"board": [{"product": "pimoroni-11x7"}]}
    assert light_of("blue", sign).tolist() == light_of("blue", "pimoroni-11x7").tolist()
    assert light_of("blue", sign | {"output": {"mono": "max"}})[0] > light_of("blue", sign)[0]


def test_brightness_goes_through_the_gamma_curve():
    assert light_of("white", brightness=0.5) == pytest.approx(0.5**2.2, rel=0.03)
    assert light_of((51, 51, 51), gamma="linear") == pytest.approx(0.2, rel=0.01)


def test_a_dim_picture_keeps_its_shades():
    with ledfx.open("IS31FL3733A", sim=True, brightness=(1 / 32) ** (1 / 2.2)) as display:
        display.frame = np.repeat(np.arange(64, 256)[:, None] / 255, 3, axis=1)
        display.show()
        assert len(set(display.light()[:, 0])) >= 150


@pytest.mark.parametrize(
    "text",
    ["0 0.25 1", "0%\n25%\n100%", "uint16_t g[] = {0, 1024, 4095};", "in;out\n0;0\n1;0,25\n2;1", '0\n"1,024"\n"4,095"'],
)
def test_a_gamma_table_in_any_usual_form(tmp_path, text):
    (tmp_path / "gamma.txt").write_text(text)
    assert light_of((0.5, 0.5, 0.5), gamma=str(tmp_path / "gamma.txt")) == pytest.approx(0.25, abs=0.005)


@pytest.mark.parametrize("text", ["0\n0.25\nsome\n1", "in,out\n0,0\n1,\n2,1"])
def test_a_gamma_table_with_a_hole_is_refused(tmp_path, text):
    (tmp_path / "gamma.txt").write_text(text)
    with pytest.raises(ledfx.InputError):
        light_of("white", gamma=str(tmp_path / "gamma.txt"))


def test_a_gamma_table_that_ends_low_gets_a_warning(tmp_path, caplog):
    (tmp_path / "gamma.txt").write_text("0 50 100")
    white = light_of("white", gamma=str(tmp_path / "gamma.txt")).max()
    assert f"white gets {white:.0%}" in caplog.text


def test_a_limited_picture_fills_its_budget_and_does_not_waver(kernel):
    layout = every_output(chip("IS31FL3733A"))
    frame = filled(layout, (1, 1, 1))
    with running(layout, kernel, limit_ma=200) as output:
        output.send(frame)
        before = kernel.milliamps()
        assert 180 <= before.sum() <= 200
        frame[0] = 0
        output.send(frame)
        assert (kernel.milliamps()[1:] == before[1:]).all()


def test_a_picture_that_was_kept_never_adds_to_the_next(kernel):
    layout = load_layout("all-five")
    kernel.fit(layout)
    with ledfx.open("all-five", keep=True) as display:
        display.fill("white")
        display.show()
    assert kernel.milliamps().any()
    with ledfx.open("all-five"):
        assert not kernel.milliamps().any()


def test_a_failed_transfer_is_tried_again(kernel):
    layout, failures = every_output(chip("IS31FL3733A")), iter([1] * 3)
    with running(layout, kernel) as output:
        kernel.cuts = lambda *_: next(failures, None)
        output.send(filled(layout, (1, 1, 1)))
        assert kernel.milliamps().all()


def test_iicrst_rests_low_and_frees_a_stuck_chip(kernel, tmp_path, monkeypatch):
    gpio, layout = Gpio(tmp_path, monkeypatch.setattr), every_output(chip("IS31FL3733A", iicrst=5))
    with running(layout, kernel) as output:
        gpio.changes.clear()
        kernel.cuts = lambda *_: None if gpio.changes else 0
        output.send(filled(layout, (1, 1, 1)))
        assert kernel.milliamps().all()
    assert gpio.high == {"0:5": False}


@pytest.mark.parametrize("adapter", ["i801", "bcm2835"])
def test_a_memory_at_a_chips_address_is_refused_and_left_as_it_was(kernel, adapter):
    kernel.adapter = ADAPTERS[adapter]
    kernel.fit(load_layout("matrix-8x8"))
    kernel.chips[1, 0x50] = memory = Eeprom(DDR3, kernel.clock.now)
    with pytest.raises(ledfx.HardwareError):
        ledfx.open("matrix-8x8")
    assert memory.content == DDR3


def test_the_doctor_goes_on_after_a_fault_and_leaves_the_chips_dark(kernel, capsys):
    from ledfx.cli.root import ledfx as command

    chips = kernel.fit(load_layout("all-five"))
    del kernel.chips[next(iter(kernel.chips))]
    with pytest.raises(SystemExit, match="1"):
        command.main(["doctor", "--layout", "all-five", "--json"])
    report = json.loads(capsys.readouterr().out)
    assert [fault["kind"] for fault in report["faults"]] == ["absent"]
    assert len(report["chips"]) == len(chips)
    assert not kernel.milliamps().any()


def test_the_mapper_makes_lone_outputs_single_colour_in_reading_order_and_tidies_up(tmp_path):
    flags = "--chip", "IS31FL3296", "--address", "0x74", "--sim", "-o", tmp_path / "map.toml"
    run_ledfx("layout", "map", *flags, input=b"5 0 r\n0 0 g\nskip chip\n\n")
    layout = json.loads(call_ledfx("layout", "show", tmp_path / "map.toml", "--json"))
    assert [(pixel["x"], pixel["w"][-4:]) for pixel in layout["pixel"]] == [(0, "OUT2"), (5, "OUT1")]
    assert layout["output"]["mono"] == "balanced"
    assert not (tmp_path / "map.toml.progress").exists()
