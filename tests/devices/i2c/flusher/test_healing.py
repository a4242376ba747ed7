import errno
import threading

import numpy as np
import pytest

from tests.boards import chip, every_output, filled, five_chips, grey, running
from tests.kernel import ADAPTERS
from tests.serving import eventually


def seven_chips():
    return every_output(*five_chips(), chip("IS31FL3733A", 2), chip("IS31FL3733A", 3))


def noise(layout, seed):
    return grey(np.random.default_rng(seed).integers(0, 256, len(layout.pixels)))


def test_a_failed_page_select_sends_no_pwm_to_another_page(kernel):
    layout = every_output(chip("IS31FL3733A"))
    with running(layout, kernel) as output:
        failures = [1, 1]
        kernel.cuts = lambda _, payload: failures.pop() if payload == b"\xfd\x01" and failures else None
        output.brightness = 0.5
        output.send(filled(layout, (1, 1, 1)))
        assert not failures
        assert kernel.milliamps() == pytest.approx(layout.full_ma / 2, rel=0.01)
    assert kernel.breaches == []


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_every_frame_is_exact_though_messages_are_cut_short(kernel, adapter):
    kernel.adapter, layout = ADAPTERS[adapter], seven_chips()
    kernel.cut_at_random(0.05)
    with running(layout, kernel) as output:
        for seed in range(8):
            output.brightness = (1, 0.3)[seed % 2]
            output.send(noise(layout, seed))
            assert kernel.milliamps() == pytest.approx(output.i2c.drive.channel_ma)
    assert kernel.breaches == []


@pytest.mark.parametrize("delay_s", [0.1, 1.1, 1.9])
def test_the_picture_returns_within_three_seconds_of_a_brown_out(kernel, wire_clock, delay_s):
    layout = seven_chips()
    with running(layout, kernel, refresh_s=None, brightness=0.4) as output:
        output.send(noise(layout, 0))
        picture = kernel.milliamps()
        wire_clock.run(output, delay_s)
        for twin in kernel.named.values():
            twin.brown_out()
        wire_clock.run(output, 3)
        assert (kernel.milliamps() == picture).all()
    assert kernel.breaches == []


def test_a_busy_host_heals_as_soon(kernel, wire_clock):
    layout = seven_chips()

    def hold_up():
        wire_clock.now += 0.01 * (len(kernel.calls) % 4 == 0)

    kernel.after_call = hold_up
    with running(layout, kernel, refresh_s=None) as output:
        output.send(noise(layout, 0))
        picture = kernel.milliamps()
        wire_clock.run(output, 8)
        for twin in kernel.named.values():
            twin.brown_out()
        wire_clock.run(output, 3)
        assert (kernel.milliamps() == picture).all()


def test_a_bus_that_is_slower_than_the_layout_says_is_refreshed_less_often(kernel, wire_clock):
    layout, clock_hz = every_output(*(chip("IS31FL3733A", n) for n in range(7))), 50_000

    def take_time():
        wire_clock.now += sum(10 + 9 * len(payload) for _, _, payload in kernel.calls[-1]) / clock_hz

    kernel.after_call = take_time
    with running(layout, kernel, refresh_s=None) as output:
        kernel.calls.clear()
        wire_clock.run(output, 30)
        assert 0.04 < kernel.bits / clock_hz / 30 < 0.05


@pytest.mark.parametrize(("chips", "clock_hz"), [(7, 400_000), (16, 100_000)])
def test_refresh_never_flickers_and_takes_under_a_twentieth_of_the_bus(kernel, wire_clock, chips, clock_hz):
    tables = [chip("IS31FL3733A", n) for n in range(chips)] if chips > 7 else five_chips()
    layout = every_output(*tables, bus=[{"number": 1, "clock_hz": clock_hz}])
    with running(layout, kernel, refresh_s=None) as output:
        output.send(noise(layout, 0))
        picture, steady = kernel.milliamps(), []
        kernel.calls.clear()
        kernel.after_call = lambda: steady.append((kernel.milliamps() == picture).all())
        wire_clock.run(output, 20)
        assert all(steady)
        assert 0 < kernel.bits < 0.05 * clock_hz * 20
        assert len({address for call in kernel.calls for _, address, _ in call}) == len(tables)


def test_set_up_and_page_selects_go_in_calls_of_their_own(kernel, wire_clock):
    layout = every_output(chip("IS31FL3733A"))
    with running(layout, kernel, refresh_s=1) as output:
        output.brightness = 0.5
        output.send(filled(layout, (1, 1, 1)))
        wire_clock.run(output, 2)
    page, joined_on = None, set()
    for call in kernel.calls:
        for _, _, payload in call:
            page = payload[1] if payload[0] == 0xFD else page
            if len(call) > 1:
                joined_on.add(page if payload[0] < 0xFD else "select")
    assert joined_on == {1}


def test_an_unplugged_chip_warns_once_stops_no_other_and_comes_back(kernel, wire_clock, caplog):
    layout = every_output(chip("IS31FL3733A"), chip("IS31FL3733A", 1))
    with running(layout, kernel) as output:
        loose = kernel.chips.pop((1, 0x50))
        for seed in range(3):
            output.send(noise(layout, seed))
            wire_clock.run(output, 1)
            assert kernel.milliamps()[192:] == pytest.approx(output.i2c.drive.channel_ma[192:])
        (warning,) = [record.message for record in caplog.records if record.levelname == "WARNING"]
        assert "0x50 on /dev/i2c-1" in warning
        loose.brown_out()
        kernel.chips[1, 0x50] = loose
        wire_clock.run(output, 1)
        assert kernel.milliamps() == pytest.approx(output.i2c.drive.channel_ma)
    assert kernel.breaches == []


def test_a_bus_that_hangs_holds_up_only_one_frame_of_the_other(kernel, wire_clock):
    layout = every_output(chip("IS31FL3733A", bus=1), chip("IS31FL3296", bus=2), chip("IS31FL3236", bus=2))
    waiters = []

    def time_out(address, _):
        if address != 0x50:
            waiters.append(threading.current_thread().name)
            wire_clock.now += 1
            raise OSError(errno.ETIMEDOUT, "Connection timed out")

    with running(layout, kernel) as output:
        kernel.cuts = time_out
        output.send(noise(layout, 0))
        assert len(waiters) == 2  # the frame, and one more try
        waiters.clear()
        for seed in range(1, 4):
            output.send(noise(layout, seed))
            assert kernel.milliamps()[:192] == pytest.approx(output.i2c.drive.channel_ma[:192])
            wire_clock.run(output, 1)
        eventually(lambda: waiters)
        assert set(waiters) == {"ledfx-device"}
        kernel.cut_at_random(0)
        eventually(lambda: wire_clock.run(output, 0.6) or not output.health().lost)
        assert kernel.milliamps() == pytest.approx(output.i2c.drive.channel_ma)


def test_a_usb_bridge_is_found_again_under_a_new_number(kernel, wire_clock, monkeypatch, tmp_path):
    monkeypatch.setattr("ledfx.devices.i2c.bus.adapters.SYSFS", tmp_path / "sys")
    (tmp_path / "sys/i2c-7").mkdir(parents=True)
    (tmp_path / "sys/i2c-7/name").write_text("MCP2221 usb-i2c bridge on hidraw0\n")
    buses = [{"name": "usb", "adapter": "mcp2221"}, {"number": 1}]
    layout = every_output(chip("IS31FL3236", bus="usb"), chip("IS31FL3296", bus=1), bus=buses)
    with running(layout, kernel) as output:
        kernel.unplug_adapter(7)
        output.send(noise(layout, 0))
        wire_clock.run(output, 1)
        assert kernel.milliamps()[36:] == pytest.approx(output.i2c.drive.channel_ma[36:])
        (tmp_path / "sys/i2c-7").rename(tmp_path / "sys/i2c-9")
        (tmp_path / "i2c-9").touch()
        kernel.chips[9, 0x3C] = kernel.chips.pop((7, 0x3C))
        kernel.chips[9, 0x3C].brown_out()
        wire_clock.run(output, 1)
        assert kernel.milliamps() == pytest.approx(output.i2c.drive.channel_ma)


def test_a_chip_that_is_lost_in_a_frame_is_retried_without_more_frames(kernel, monkeypatch):
    monkeypatch.setattr("ledfx.devices.i2c.flusher.wire.RETRY_S", 0.01)
    layout = every_output(chip("IS31FL3236"))
    with running(layout, kernel, refresh_s=0) as output:  # so that nothing else wakes the writer
        fitted, kernel.chips = kernel.chips, {}
        output.send(filled(layout, (1, 1, 1)))
        assert output.health().lost
        kernel.chips = fitted
        eventually(lambda: kernel.milliamps().all() and not output.health().lost)
