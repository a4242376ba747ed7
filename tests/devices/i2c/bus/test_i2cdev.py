import re
from dataclasses import replace

import pytest

from ledfx import HardwareError
from ledfx.devices.i2c.emulator import make_twin
from tests.boards import FIVE, chip, every_output, filled, running
from tests.kernel import ADAPTERS


@pytest.fixture
def two():
    return every_output(chip("IS31FL3733A"), chip("IS31FL3733A", 1))


def refusal(layout, kernel):
    with pytest.raises(HardwareError) as raised, running(layout, kernel):
        pass
    return str(raised.value)


@pytest.mark.parametrize(
    ("adapter", "calls"),
    [
        ("bcm2835", [[193, 193]]),
        ("designware", [[193], [193]]),
        ("mcp2221", [[193], [193]]),
        ("cp2112", [[13], [61], [61], [61]] * 2),
        ("ft260", [[16], [60], [60], [60]] * 2),
        ("i801", [[33]] * 12),
    ],
)
def test_the_first_frame_already_fits_each_adapter_exactly(kernel, two, adapter, calls):
    kernel.adapter = ADAPTERS[adapter]
    with running(two, kernel) as output:
        kernel.calls.clear()
        output.send(filled(two, (1, 1, 1)))
        assert [[len(payload) for _, _, payload in call] for call in kernel.calls] == calls


@pytest.mark.parametrize("longest", [2, 3, 17, 100, 192])
def test_any_longest_message_is_found(kernel, two, longest):
    kernel.adapter = replace(kernel.adapter, longest=longest)
    with running(two, kernel) as output:
        output.send(filled(two, (1, 1, 1)))
        assert max(len(payload) for call in kernel.calls for _, _, payload in call) == longest
        assert kernel.milliamps() == pytest.approx(two.full_ma)


def test_the_layout_can_give_a_longest_message_that_the_adapter_does_not_tell(kernel):
    kernel.adapter = replace(kernel.adapter, splits_at=20)
    layout = every_output(chip("IS31FL3733A"), chip("IS31FL3741"), bus=[{"number": 1, "max_write_bytes": 20}])
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert kernel.milliamps() == pytest.approx(layout.full_ma)
    assert kernel.breaches == []


@pytest.mark.parametrize("name", ["i2c-4-mux (chan_id 2)", ""])
def test_no_call_mixes_addresses_behind_a_designware_or_on_an_unnamed_adapter(kernel, two, tmp_path, name):
    kernel.adapter = replace(ADAPTERS["designware"], name=name)
    (tmp_path / "sys/i2c-4").mkdir(parents=True)
    (tmp_path / "sys/i2c-4/name").write_text(ADAPTERS["designware"].name)
    with running(two, kernel) as output:
        output.send(filled(two, (1, 1, 1)))
    assert kernel.breaches == []


def test_joining_writes_can_be_switched_off(kernel):
    layout = every_output(chip("IS31FL3296"), bus=[{"number": 1, "join_writes": False}])
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
    assert max(map(len, kernel.calls)) == 1


def test_a_missing_device_says_how_to_get_one(kernel, two):
    kernel.gone.add(1)
    assert re.search("/dev/i2c-1 does not exist.*raspi-config.*--sim", refusal(two, kernel))


def test_a_permission_error_names_the_group(kernel, two):
    kernel.forbidden.add(1)
    assert "usermod -aG i2c" in refusal(two, kernel)


def test_a_busy_address_is_refused_before_any_write(kernel, two):
    kernel.owned.add(0x51)
    assert re.search("0x51 is busy.*1-0051/driver/unbind", refusal(two, kernel))
    assert kernel.calls == []


@pytest.mark.parametrize("part", FIVE)
def test_a_silent_chip_is_named_with_what_to_check(kernel, part):
    layout = every_output(chip(part))
    kernel.fit(layout)
    kernel.chips.clear()
    assert re.search(f"{layout.chips[0].address:#x} on /dev/i2c-1.*power.*address pins", refusal(layout, kernel))


def test_another_chip_type_at_the_address_is_noticed(kernel):
    layout = every_output(chip("IS31FL3296"))
    kernel.fit(layout)
    kernel.chips[1, 0x74] = make_twin("IS31FL3238", 0x74, None, lambda: 0)
    assert "something else answers" in refusal(layout, kernel)


def test_a_second_player_is_refused_but_not_on_other_chips(kernel, two):
    first, second = every_output(chip("IS31FL3733A")), every_output(chip("IS31FL3733A", 1))
    kernel.fit(two)
    with running(first, kernel):
        assert "another ledfx is already playing on 0x50" in refusal(two, kernel)
        with running(second, kernel):
            pass
    with running(two, kernel) as output:
        assert len(output.i2c.flusher.links) == 2


def test_the_systems_clock_is_checked_against_the_chips(kernel, monkeypatch, tmp_path):
    monkeypatch.setattr("ledfx.devices.i2c.bus.adapters.SYSFS", tmp_path / "sys")
    (tmp_path / "sys/i2c-1/of_node").mkdir(parents=True)
    (tmp_path / "sys/i2c-1/of_node/clock-frequency").write_bytes((1_000_000).to_bytes(4, "big"))
    assert "at most 400000 Hz, but its bus runs at 1000000" in refusal(every_output(chip("IS31FL3236")), kernel)
