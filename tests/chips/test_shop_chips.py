"""The IS31FL3731, IS31FL3737 and IS31FL3741, from the start to a brown-out, on the stand-in kernel."""

import numpy as np
import pytest

import ledfx
from ledfx.errors import HardwareError
from ledfx.layout.loading import build_layout
from ledfx.tools.doctor import survey
from ledfx.tools.doctor.checkup import check_board
from ledfx.tools.doctor.report import Fault
from tests.boards import chip, every_output, filled, grey, running
from tests.kernel import ADAPTERS

PARTS = ["IS31FL3731", "IS31FL3737", "IS31FL3737B", "IS31FL3741", "IS31FL3741A"]
THREE = ["IS31FL3731", "IS31FL3737B", "IS31FL3741A"]


def random_codes(layout, seed=0, below=256):
    return np.random.default_rng(seed).integers(1, below, len(layout.pixels))


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_frames_show_exactly_while_messages_are_cut_short(kernel, adapter):
    kernel.adapter = ADAPTERS[adapter]
    layout = every_output(*map(chip, THREE))
    with running(layout, kernel) as output:
        for frame in range(8):
            if frame == 3:
                assert kernel.breaches == []
                kernel.cut_at_random(0.03)
            output.send(grey(codes := random_codes(layout, frame)))
            assert np.concatenate([twin.pwm() for twin in kernel.named.values()]).tolist() == codes.tolist()


@pytest.mark.parametrize("left_lit", [False, True])
@pytest.mark.parametrize("part", PARTS)
def test_nothing_flashes_at_the_start(kernel, part, left_lit):
    layout, drawn = every_output(chip(part)), []
    kernel.fit(layout)
    if left_lit:
        with ledfx.open(layout.to_table(), keep=True) as display:
            display.fill("white")
            display.show()
    drawn.append(kernel.milliamps().sum())
    kernel.after_call = lambda: drawn.append(kernel.milliamps().sum())
    with running(layout, kernel):
        assert (drawn[0] > 0, drawn[-1]) == (left_lit, 0)
        assert drawn == sorted(drawn, reverse=True)
    assert kernel.breaches == []


def test_a_3731_leaves_the_modes_of_another_program_and_its_spare_outputs_off(kernel):
    layout = build_layout({"chip": [chip("IS31FL3731")], "pixel": [{"x": 0, "w": "C9_16"}, {"x": 1, "w": "c1-2"}]})
    (twin,) = kernel.fit(layout, lambda: 0.2).values()
    for message in (b"\xfd\x00", b"\x00" + b"\xff" * 0xB4, b"\xfd\x0b", b"\x00\x08\x05", b"\x05\x29\x01", b"\x0a\x01"):
        twin.write(message)  # a movie from frame 6, which blinks and follows sound
    with running(layout, kernel) as output:
        output.send(grey([7, 9]))
        twin.write(b"\x24\xff")
        assert {twin.outputs[n]: twin.pwm()[n] for n in np.flatnonzero(twin.pwm())} == {"C1_2": 9, "C9_16": 7}


@pytest.mark.parametrize("part", THREE)
def test_the_limit_holds_after_every_call(kernel, part):
    layout, rng, drawn = every_output(chip(part)), np.random.default_rng(0), []
    kernel.after_call = lambda: drawn.append(kernel.milliamps().sum())
    with running(layout, kernel, limit_ma=100) as output:
        for _ in range(40):
            first, count = rng.integers(len(layout.pixels)), rng.integers(10, 100)
            output.send(grey(np.roll(np.arange(len(layout.pixels)) < count, first) * 255))
            assert np.count_nonzero(kernel.milliamps()) == count
    assert 95 < max(drawn) <= 100.001


@pytest.mark.parametrize(("part", "least_code"), [("IS31FL3731", 25), ("IS31FL3737", 240), ("IS31FL3741", 240)])
def test_a_dim_board_keeps_its_depth_if_the_chip_has_a_current_control(kernel, part, least_code):
    layout = every_output(chip(part))
    with running(layout, kernel, limit_ma=layout.full_ma.sum() / 10) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert kernel.milliamps() == pytest.approx(layout.full_ma / 10, rel=0.04)
        assert kernel.chips[1, layout.chips[0].address].pwm().min() >= least_code


@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize("part", PARTS)
def test_a_brown_out_heals_within_3_s_and_shows_no_junk(kernel, wire_clock, part, moving):
    layout, brightest = every_output(chip(part)), []
    (twin,) = kernel.fit(layout).values()
    kernel.after_call = lambda: brightest.append(twin.pwm().max())
    with running(layout, kernel, refresh_s=None) as output:
        output.send(grey(codes := random_codes(layout, below=50)))
        for _ in range(3):
            twin.brown_out()
            for frame in range(6):
                output.send(grey(codes := random_codes(layout, frame, 50) if moving else codes))
                wire_clock.run(output, 0.5)
            assert kernel.milliamps() == pytest.approx(layout.full_ma * codes / 255)
    assert max(brightest) < 50
    assert kernel.breaches == []


def test_a_3741_heals_from_a_brown_out_at_any_point_of_its_healing(kernel, wire_clock):
    layout, calls_left = every_output(chip("IS31FL3741A")), 0
    (twin,), codes = kernel.fit(layout).values(), random_codes(layout, below=50)

    def after_call():
        nonlocal calls_left
        assert twin.pwm().max() < 50
        if (calls_left := calls_left - 1) == 0:
            twin.brown_out()

    kernel.after_call = after_call
    with running(layout, kernel, refresh_s=None) as output:
        output.send(grey(codes))
        for calls in range(1, 32):
            twin.brown_out()
            calls_left = calls
            while calls_left > 0:
                wire_clock.run(output, 0.1)
            wire_clock.run(output, 3)
            assert kernel.milliamps() == pytest.approx(layout.full_ma * codes / 255), calls


def test_four_3741s_on_a_slow_bus_heal_within_3_s_again_and_again(kernel, wire_clock):
    layout = every_output(*(chip("IS31FL3741", n) for n in range(4)), bus=[{"number": 1, "clock_hz": 100_000}])
    with running(layout, kernel, refresh_s=None) as output:
        output.send(filled(layout, (1, 1, 1)))
        for _ in range(4):
            for twin in kernel.named.values():
                twin.brown_out()
            wire_clock.run(output, 3)
            assert kernel.milliamps() == pytest.approx(layout.full_ma)


def test_a_3741_that_kept_its_power_is_only_asked(kernel, wire_clock):
    layout = every_output(chip("IS31FL3741A"))
    with running(layout, kernel, refresh_s=None) as output:
        output.send(grey(random_codes(layout)))
        wire_clock.run(output, 3)
        kernel.calls.clear()
        wire_clock.run(output, 20)
        assert 0 < kernel.bits < 1000


@pytest.mark.parametrize(("lines", "peak_share"), [(9, 1 / 10.125), (4, 1 / 4.5), (1, 1)])
def test_fewer_sw_lines_give_more_current(kernel, lines, peak_share):
    pixel = {"x": 0, "w": f"SW{lines}_CS39"}
    layout = build_layout({"chip": [chip("IS31FL3741A", sw_lines=lines)], "pixel": [pixel]})
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert kernel.milliamps().sum() == pytest.approx(38 * peak_share, rel=0.01)
        assert layout.full_ma.sum() == pytest.approx(kernel.milliamps().sum())


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_the_doctor_finds_open_and_shorted_leds(kernel, adapter):
    kernel.adapter = ADAPTERS[adapter]
    layout, drawn = every_output(*map(chip, THREE)), []
    damage = [
        Fault("3737B_0", "SW2_CS7", "open"),
        Fault("3737B_0", "SW12_CS12", "short"),
        Fault("3741A_0", "SW1_CS33", "open"),
        Fault("3741A_0", "SW9_CS39", "open"),
        Fault("3741A_0", "SW7_CS1", "short"),
    ]
    twins = kernel.fit(layout)
    for fault in damage:
        getattr(twins[fault.chip], f"{fault.kind}_outputs").add(fault.output)
    kernel.after_call = lambda: drawn.append(kernel.milliamps().max())
    report = check_board(layout)
    assert (report.faults, report.unchecked, report.problems) == (damage, ["3731_0"], [])
    assert report.chips[2].readings == {"id": 0x60}
    assert max(drawn) < 0.02
    assert not kernel.milliamps().any()
    assert kernel.breaches == []


def test_a_3741_signals_the_damage_that_it_finds(kernel):
    layout = every_output(chip("IS31FL3741", global_current=1))
    kernel.fit(layout)["3741_0"].short_outputs.add("SW2_CS2")
    with ledfx.open(layout.to_table()) as display:
        display.fill("white")
        display.show()
        registers = display.registers("3741_0")
        registers.enable_interrupts("open", "short")
        registers.write(0x00, 0b101, page=4)
        assert (registers.interrupts(), registers.interrupts()) == ({"short"}, set())
        registers.write(0x3F, 0xAE, page=4)
        assert kernel.milliamps().any()  # it was set up again
    assert kernel.breaches == []


def test_a_scan_asks_nothing_that_is_undefined_on_a_chip_that_shares_the_address(kernel):
    kernel.fit(every_output(chip("IS31FL3731"), chip("IS31FL3296", 1), chip("IS31FL3741", 2)))
    found = {answer.address: answer.could_be for answer in survey.scan(1)}
    either = ["IS31FL3296", "IS31FL3731"]
    assert found == {0x32: ["IS31FL3741", "IS31FL3741A"], 0x74: either, 0x75: either}
    assert kernel.breaches == []


@pytest.mark.parametrize(("named", "fitted"), [("IS31FL3731", "IS31FL3296"), ("IS31FL3296", "IS31FL3731")])
def test_one_is_not_taken_for_the_other(kernel, named, fitted):
    kernel.fit(every_output(chip(fitted)))
    with pytest.raises(HardwareError, match="something else"), running(every_output(chip(named)), kernel):
        pass
    assert not kernel.milliamps().any()
