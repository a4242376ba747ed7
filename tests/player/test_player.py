import math
from types import SimpleNamespace

import numpy as np
import pytest

from ledfx import InputError
from ledfx.devices.i2c.bus.bus import Bus
from ledfx.devices.i2c.partial_frames import PartialFrames
from ledfx.layout.loading import load_layout
from ledfx.model.source import Source
from ledfx.output.output import Output, OutputOptions
from ledfx.player import player
from ledfx.player.timing import Timing


class Noise(Source):
    def __init__(self, count, hold_s=0):
        self.count, self.hold_s, self.asked = count, hold_s, []

    def frame(self, t):
        self.asked.append(t)
        return np.random.default_rng(round(t * 60)).random((self.count, 3), np.float32) * 0.6

    def next_change(self, t, on_chips=()):
        return (math.floor(t / self.hold_s + 1e-6) + 1) * self.hold_s if self.hold_s else t


class Drift(Source):
    """A grey that gets a little lighter every so many frames, and does not say when."""

    def __init__(self, count, every):
        self.count, self.every, self.asked = count, every, []

    def frame(self, t):
        self.asked.append(t)
        return np.full((self.count, 3), 0.3 + round(t * 60) // self.every * 0.01, np.float32)


@pytest.fixture
def play(monkeypatch):
    """Plays on a clock that moves only while something sleeps or the wire is busy."""
    clock = SimpleNamespace(now=0.0, time=lambda: 0.0)
    clock.monotonic = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + max(seconds, 1e-9))
    monkeypatch.setattr(player, "time", clock)
    bus_clock = SimpleNamespace(now=clock.monotonic, sleep=clock.sleep, wait=lambda event, _=None: event.wait())
    monkeypatch.setattr("ledfx.devices.i2c.bus.bus.Bus.clock", bus_clock)

    def run(name, make_source=Noise, **timing):
        layout = load_layout(name)
        output = Output(layout, OutputOptions(refresh_s=0), Bus.clock)
        output.start(sim=True)
        send = output.i2c.flusher.writers.send
        output.i2c.flusher.writers.send = lambda job, background: send(job, False)
        playing, source, started = player.Player(output), make_source(len(layout.pixels)), clock.now
        playing.live.changed.wait = lambda seconds: clock.sleep(seconds)
        playing.play(source, Timing(**timing))
        assert output.light() == pytest.approx(output.frame**2.2, abs=0.003)
        output.close(keep=False)
        return np.array(source.asked), clock.now - started

    return run


def test_frame_n_shows_start_plus_n_over_fps(play, caplog):
    times, took_s = play("matrix-8x8", fps=25, start_s=86400, duration_s=4)
    assert times.tolist() == [86400 + n / 25 for n in range(100)]
    assert took_s == pytest.approx(4, abs=0.01)
    assert caplog.text == ""


@pytest.mark.parametrize("overload", ["skip", "auto"])
def test_a_slow_bus_drops_frames_keeps_the_speed_and_hints_once(play, caplog, overload):
    times, took_s = play("matrix-32x32", duration_s=10, overload=overload)
    assert 100 < len(times) < 160
    assert times[-1] == 599 / 60
    assert took_s == pytest.approx(10, abs=0.15)
    assert caplog.text.count("i2c_arm_baudrate=1000000") == 1


def test_a_duration_ends_within_a_long_frame(play):
    times, took_s = play("ring-12", fps=0.1, duration_s=12)
    assert (times.tolist(), took_s) == ([0, 10], pytest.approx(12, abs=0.01))


def test_no_frame_is_dropped_at_0_fps(play):
    times, _ = play("matrix-32x32", fps=0, frames=20)
    assert times.tolist() == [n / 60 for n in range(20)]


def test_a_slow_source_is_asked_only_when_it_changes(play):
    times, _ = play("matrix-32x32", lambda count: Noise(count, hold_s=0.5), duration_s=2)
    assert times.tolist() == [0, 0.5, 1, 1.5, 119 / 60]


@pytest.mark.parametrize(("every", "in_parts"), [(1, True), (15, False)])
def test_a_change_after_a_pause_goes_out_whole(play, monkeypatch, every, in_parts):
    parts, choose = [], PartialFrames.choose
    monkeypatch.setattr(PartialFrames, "choose", lambda *args: parts.append(args) or choose(*args))
    play("matrix-32x32", lambda count: Drift(count, every), frames=30)
    assert (len(parts) > 1) == in_parts  # the first frame follows no pause


@pytest.mark.parametrize(
    "wrong",
    [
        {"fps": math.nan},
        {"fps": -1},
        {"frames": 0},
        {"frames": 10**30},
        {"duration_s": 0},
        {"start_s": 1e30},
        {"overload": "x"},
    ],
)
def test_impossible_timing_is_refused(wrong):
    with pytest.raises(InputError):
        Timing(**wrong)
