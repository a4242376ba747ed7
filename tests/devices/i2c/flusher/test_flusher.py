import numpy as np
import pytest

from ledfx.layout.loading import build_layout, load_layout
from tests.boards import FIVE, chip, every_output, filled, five_chips, grey, running
from tests.kernel import ADAPTERS


def bytes_for(kernel, layout, changes):
    values = np.zeros(len(layout.pixels))
    values[list(changes)] = list(changes.values())
    with running(layout, kernel) as output:
        kernel.calls.clear()
        output.send(grey(values))
        return [payload.hex(" ") for call in kernel.calls for _, _, payload in call]


@pytest.mark.parametrize(
    ("table", "changes", "expected"),
    [
        (chip("IS31FL3733A"), {17: 1, 20: 2, 24: 3}, ["11 01 00 00 02", "18 03"]),
        (chip("IS31FL3736"), {8: 1, 9: 2, 11: 3, 95: 4}, ["10 01 00 02", "16 03", "be 04"]),
        (chip("IS31FL3236"), {0: 1}, ["01 01", "25 00"]),
        (chip("IS31FL3236"), {33: 1}, ["22 01 00 00 00"]),
        (chip("IS31FL3236", burst_into_update=False), {35: 1}, ["24 01", "25 00"]),
        (chip("IS31FL3238"), {17: 7}, ["45 07 00 07", "49 00"]),
        (chip("IS31FL3238", bits=16, burst_into_update=True), {17: 7}, ["45 07 07 07 07 00"]),
        (chip("IS31FL3296"), {5: 255}, ["4a ff 0f", "53 c5"]),
    ],
)
def test_exact_bytes(kernel, table, changes, expected):
    assert bytes_for(kernel, every_output(table), changes) == expected


@pytest.mark.parametrize("count", [1, 12, 13, 48])
def test_few_bursts_and_many_are_written_alike(kernel, count):
    changes = {4 * n: n + 1 for n in range(count)}
    expected = [f"{register:02x} {code:02x}" for register, code in changes.items()]
    assert bytes_for(kernel, every_output(chip("IS31FL3733A")), changes) == expected


def test_a_cost_for_each_message_bridges_more_but_never_undefined_registers(kernel):
    layout = every_output(chip("IS31FL3296"), bus=[{"number": 1, "message_cost_bits": 5000}])
    assert bytes_for(kernel, layout, {0: 1, 5: 1}) == ["40 10" + " 00" * 9 + " 10", "53 c5"]


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_random_frames_show_exactly_and_a_still_one_costs_nothing(kernel, adapter):
    kernel.adapter = ADAPTERS[adapter]
    layout, rng = every_output(*five_chips(IS31FL3238={"bits": 10})), np.random.default_rng(1)
    values = np.zeros(len(layout.pixels), int)
    with running(layout, kernel) as output:
        for share in (1, 0.5, 0.1, 0.01):
            values = np.where(rng.random(len(values)) < share, rng.integers(0, 256, len(values)), values)
            output.send(grey(values))
            for table, channels in zip(layout.chips, layout.chip_channels, strict=True):
                assert (kernel.named[table.name].pwm() == np.rint(values[channels] / 255 * table.full_scale)).all()
        kernel.calls.clear()
        output.send(grey(values))
        assert kernel.calls == []
    assert not kernel.milliamps().any()
    assert kernel.breaches == []


@pytest.mark.parametrize("part", FIVE)
def test_start_up_never_flashes_whatever_the_last_run_left(kernel, part):
    layout = every_output(chip(part))
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))  # shutdown keeps these registers
    seen = []
    kernel.after_call = lambda: seen.append(kernel.milliamps().max())
    with running(layout, kernel, brightness=0.1) as output:
        assert max(seen) == 0
        output.send(filled(layout, (1, 1, 1)))
        assert max(seen) == seen[-1] == pytest.approx(0.1 * layout.full_ma[0], rel=0.02)


@pytest.mark.parametrize("part", FIVE)
def test_unused_outputs_stay_off_even_if_their_pwm_is_set(kernel, part):
    table = chip(part)
    layout = build_layout({"chip": [table], "pixel": [{"shape": "strip", "count": 2, "order": "w"}]})
    with running(layout, kernel):
        (twin,), (driver,) = kernel.named.values(), layout.chips
        ((registers, _),) = driver.pwm_banks
        twin.write(bytes([registers.start, *[15] * len(registers)]))
        if driver.latch:
            twin.write(bytes([driver.latch.register]) + driver.latch.data)
        assert np.flatnonzero(twin.milliamps()).tolist() == [0, 1]


def test_slaves_are_set_up_before_their_master(kernel):
    layout, order = load_layout("matrix-32x32"), {}
    twins = kernel.fit(layout)
    kernel.after_call = lambda: order.update({name: twin.sync for name, twin in twins.items() if twin.sync})
    with running(layout, kernel):
        assert list(order.values()) == ["slave"] * 14 + ["master"] * 2
        assert list(order)[-2:] == ["top1", "bottom1"]


def test_latching_chips_update_together_at_the_end(kernel):
    layout = every_output(chip("IS31FL3238"), chip("IS31FL3296"), chip("IS31FL3733A"))
    with running(layout, kernel) as output:
        kernel.calls.clear()
        output.send(filled(layout, (1, 1, 1)))
        assert [payload.hex() for _, _, payload in kernel.calls[-1][-2:]] == ["4900", "53c5"]


def test_a_pixel_may_span_chips_and_buses(kernel):
    chips = [chip("IS31FL3236", bus=1), chip("IS31FL3733A", bus=2), chip("IS31FL3296", bus=1)]
    pixel = {"x": 0, "r": "3236_0.OUT7", "g": "3733A_0.SW2_CS1", "b": "3296_0.OUT2"}
    with running(build_layout({"chip": chips, "pixel": [pixel]}), kernel) as output:
        output.send(np.array([[0.2, 0.4, 1]]))
        lit = [{twin.outputs[n]: twin.pwm()[n] for n in np.flatnonzero(twin.pwm())} for twin in kernel.named.values()]
    assert lit == [{"OUT7": 51}, {"SW2_CS1": 102}, {"OUT2": 4095}]


def test_an_interrupt_between_page_selects_does_not_corrupt_the_next_frame(kernel):
    layout = every_output(chip("IS31FL3733A"))

    def interrupt_on_the_function_page():
        if kernel.calls[-1][0][2] == b"\xfd\x03":
            kernel.after_call = lambda: None
            raise KeyboardInterrupt

    with running(layout, kernel) as output:
        output.brightness, kernel.after_call = 0.5, interrupt_on_the_function_page
        with pytest.raises(KeyboardInterrupt):
            output.send(filled(layout, (1, 1, 1)))
        output.send(filled(layout, (0.5, 0.5, 0.5)))
        assert kernel.milliamps() == pytest.approx(layout.full_ma / 4, rel=0.01)
    assert kernel.breaches == []
