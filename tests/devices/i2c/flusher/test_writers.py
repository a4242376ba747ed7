import threading

import numpy as np

from ledfx.devices.i2c.emulator import make_twin
from ledfx.devices.i2c.emulator.bus import EmulatedBus
from ledfx.devices.i2c.flusher.flusher import Flusher
from ledfx.devices.i2c.flusher.link import Link
from ledfx.model.clock import Clock
from tests.boards import chip, every_output


class GrantedTime(Clock):
    """A timed wait runs out at once, for as long as the test has granted time."""

    def __init__(self):
        self.now_s = self.until_s = 0.0
        self.used_up = threading.Event()

    def now(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds

    def wait(self, event, timeout_s=None):
        until_s = self.until_s
        if timeout_s is None or self.now_s + timeout_s > until_s:
            if timeout_s and until_s:
                self.used_up.set()
            return event.wait()
        if not event.is_set():
            self.sleep(timeout_s)
        return event.is_set()


def test_the_writer_thread_sends_and_heals_by_the_buses_clock():
    clock, (driver,) = GrantedTime(), every_output(chip("IS31FL3236")).chips
    twin = make_twin(driver.part, driver.address, None, clock.now)
    bus = EmulatedBus("bus", {driver.address: twin}, 400_000)
    bus.clock, bus.realtime = clock, True
    flusher = Flusher([Link(driver, bus, range(36))], [1])

    def send(code):
        plan = flusher.plan(np.full(36, code, np.uint16), flusher.target.controls)
        flusher.send(flusher.job(plan), background=True)

    send(1)
    flusher.writers.wait()
    assert twin.pwm().tolist() == [1] * 36
    twin.brown_out()
    with flusher.writers.lock:
        send(2)
        clock.until_s = clock.now_s + 60
    assert clock.used_up.wait(20)
    assert twin.pwm().tolist() == [2] * 36
    assert clock.now_s > 57
    flusher.close(keep=False)
