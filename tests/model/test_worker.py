"""The worker that every kind of device uses to connect again."""

import errno
import math
import queue
import threading
from contextlib import closing

import pytest

from ledfx import HardwareError
from ledfx.model.worker import DeviceWorker


class Lamp:
    """Each try to connect takes the next of `tries`: an error to raise, or None."""

    def __init__(self):
        self.wanted, self.shown, self.fault, self.disconnects = 0, queue.Queue(), None, 0
        self.tries = queue.Queue()
        self.worker = DeviceWorker("lamp", connect=self.connect, step=self.step, disconnect=self.drop, retry_s=1e-4)

    def connect(self):
        if error := self.tries.get(timeout=20):
            raise error
        self.fault = None

    def step(self):
        if self.fault:
            raise self.fault
        self.shown.put(self.wanted)
        return math.inf

    def drop(self):
        self.disconnects += 1

    def send(self, wanted):
        self.wanted = wanted
        self.worker.wake()
        assert self.worker.wait(20)

    def close(self):
        self.tries.put(None)
        self.worker.stop()


@pytest.fixture
def lamp():
    with closing(Lamp()) as lamp:
        lamp.worker.start()
        assert lamp.shown.get(timeout=20) == 0
        yield lamp


def test_wait_returns_once_the_newest_frame_is_shown(lamp):
    for wanted in range(1, 50):
        lamp.send(wanted)
        assert lamp.shown.queue[-1] == wanted


def test_a_lost_device_holds_nothing_up_and_then_gets_the_newest_frame(lamp, caplog):
    lamp.fault = OSError(errno.ENODEV, "No such device")
    lamp.send(1)
    lamp.send(2)
    assert (lamp.worker.lost, lamp.disconnects, lamp.shown.empty()) == (True, 1, True)
    for problem in ["no permission", "unplugged", "unplugged", "unplugged"]:
        lamp.tries.put(HardwareError(problem))
    lamp.tries.put(None)
    assert lamp.shown.get(timeout=20) == 2
    assert not lamp.worker.lost
    assert caplog.messages == [
        "lamp: it cannot be reached (No such device); the show goes on, and it joins when it is back",
        "lamp: unplugged",
    ]


def test_a_bug_in_a_step_shows_as_a_lost_device(lamp, monkeypatch):
    raised = queue.Queue()
    monkeypatch.setattr(threading, "excepthook", lambda args: raised.put(args.exc_value))
    lamp.fault = ZeroDivisionError()
    lamp.send(1)
    assert raised.get(timeout=20) is lamp.fault
    lamp.send(2)
    assert lamp.worker.lost
