"""The output over several devices."""

import threading

import pytest

from ledfx.devices import kinds
from ledfx.devices.device import Device, Health, Pacing
from ledfx.errors import HardwareError, InputError
from ledfx.layout.loading import build_layout, load_layout
from ledfx.output.output import Output, OutputOptions
from ledfx.player.status import Meter
from tests.boards import chip, filled, running
from tests.clocks import VirtualClock
from tests.network.rig import HOST, RED, free_port, until
from tests.network.test_remotes import Tap


def mixed(port):
    """Pixel 0 is on a remote, and pixel 1 on a chip."""
    remote = {"name": "far", "protocol": "ddp", "host": HOST, "port": port}
    pixels = [{"shape": "strip", "count": 1, "remote": "far"}, {"shape": "strip", "count": 1, "y": 1}]
    return build_layout({"chip": [chip("IS31FL3236")], "remote": [remote], "pixel": pixels})


class SlowLamp(Device):
    """Lights pixel 0, and takes a second over each frame."""

    free_at, frames, shown = 0.0, 0, 0.0

    def send(self, lighting, pacing):
        self.shown, self.frames = lighting.light[0] * lighting.gain, self.frames + 1
        self.free_at = self.context.clock.now() + 1

    def wait(self, timeout_s):
        clock = self.context.clock
        left_s = self.free_at - clock.now()
        clock.sleep(left_s if timeout_s is None else min(left_s, timeout_s))
        return clock.now() >= self.free_at

    def add_light(self, light):
        light[0] = self.shown

    def health(self):
        return Health(busy_s=(self.frames,), lost=("lamp",))

    def close(self, keep):
        self.shown *= keep


class Absent(SlowLamp):
    def __init__(self, context):
        raise HardwareError("no lamp")


class Jammed(SlowLamp):
    def close(self, keep):
        raise HardwareError("the lamp is jammed")


@pytest.fixture
def beside_a_chip(monkeypatch):
    def layout_with(kind):
        monkeypatch.setattr(kinds, "_KINDS", [kinds._KINDS[0], ("remotes", __name__, kind.__name__)])
        return mixed(9)

    return layout_with


def writers():
    return [thread for thread in threading.enumerate() if thread.name == "ledfx-writer"]


def test_a_new_kind_is_lit_waited_for_and_reported(beside_a_chip):
    layout, clock = beside_a_chip(SlowLamp), VirtualClock()
    output = Output(layout, OutputOptions(gamma=2, brightness=0.5), clock)
    output.start(sim=True, realtime=False)
    meter, began = Meter(output), clock.now()
    output.send(filled(layout, (1, 0.5, 0)), Pacing(0.01))
    assert output.free_at == began + 1
    assert (output.wait(0.25), clock.now()) == (False, pytest.approx(began + 0.25))
    assert (output.wait(5), clock.now()) == (True, pytest.approx(began + 1))
    assert output.light().ravel() == pytest.approx([0.25, 0.0625, 0] * 2, abs=0.003)
    clock.sleep(1)
    status = meter.lap()
    assert (status.bus_load, status.lost_chips, status.lost_devices) == (pytest.approx(0.5), (), ("lamp",))
    assert "i2c" not in output.advice(60)
    output.close(keep=False)
    assert not output.light().any()


def test_a_device_that_does_not_open_leaves_none_open(beside_a_chip, kernel):
    layout, before = beside_a_chip(Absent), writers()
    kernel.fit(layout)
    with pytest.raises(HardwareError, match="no lamp"):
        Output(layout, OutputOptions()).start(sim=False)
    assert writers() == before
    with running(beside_a_chip(SlowLamp), kernel) as output:  # so the chip's lock was given up
        assert output.settled


def test_a_device_that_does_not_close_leaves_the_others_dark(beside_a_chip, kernel):
    layout = beside_a_chip(Jammed)
    with pytest.raises(HardwareError, match="jammed"), running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
    assert not kernel.milliamps().any()


def test_a_closed_output_lights_nothing_until_it_is_started_again(kernel):
    layout = load_layout("ring-12")
    white = filled(layout, (1, 1, 1))
    with running(layout, kernel) as output:
        output.send(white)
        lit, meter = kernel.milliamps(), Meter(output)
        output.close(keep=False)
        with pytest.raises(InputError, match="closed"):
            output.send(white)
        assert not kernel.milliamps().any()
        output.start(sim=False)
        output.send(white)
        assert lit.any()
        assert (kernel.milliamps() == lit).all()
        assert meter.lap().bits > 0


def test_the_status_counts_what_a_remote_is_sent(kernel):
    with Tap() as tap, running(layout := mixed(tap.port), kernel) as output:
        frame, meter = filled(layout, (0, 0, 0)), Meter(output)
        frame[0] = 1, 0, 0
        output.send(frame)
        status, packet = meter.lap(), until(tap.packets)[0]
        assert packet[10:] == bytes(RED)
        assert status.bits >= 8 * len(packet)
        assert (status.lost_devices, output.still_frames) == ((), 0)
        output.send(frame)
        assert output.still_frames == 1


def test_the_status_names_a_remote_that_refuses(kernel):
    with running(layout := mixed(free_port("ddp")), kernel) as output:
        output.send(filled(layout, (1, 0, 0)))
        output.send(filled(layout, (0, 1, 0)))
        until(lambda: "lost far" in str(Meter(output).read()))
