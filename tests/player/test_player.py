import math
from contextlib import closing, contextmanager
from types import SimpleNamespace

import numpy as np
import pytest

from ledfx import InputError
from ledfx.devices.i2c.partial_frames import PartialFrames
from ledfx.layout.loading import load_layout
from ledfx.model.source import Source
from ledfx.output.output import OutputOptions
from ledfx.player.status import Meter
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime, RuntimeOptions
from tests.boards import running
from tests.clocks import VirtualClock, VirtualLock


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


class Laborious(Noise):
    """Takes 30 ms over each frame."""

    def __init__(self, count, clock):
        super().__init__(count)
        self.clock = clock

    def frame(self, t):
        self.clock.sleep(0.03)
        return super().frame(t)


class Key(Noise):
    """Its last pixel turns white at the second key press."""

    def __init__(self, count, live):
        super().__init__(count)
        self.live = live

    def frame(self, t):
        frame = super().frame(t)
        if len(self.live.presses) > 1:
            frame[-1] = 1
        return frame


@contextmanager
def board(name):
    """Emulated chips with their real writer, on a clock that moves only while every thread waits."""
    options = RuntimeOptions(sim=True, output=OutputOptions(refresh_s=0))
    with closing(Runtime(load_layout(name), options, VirtualClock()).open()) as runtime:
        runtime.output.i2c.flusher.writers.lock = VirtualLock(runtime.clock)
        yield runtime


def play(name, make_source=Noise, **timing):
    """The times for which frames were made, and how long it took."""
    with board(name) as runtime:
        source, started = make_source(len(runtime.layout.pixels)), runtime.clock.now()
        runtime.play(runtime.player(), source, Timing(**timing))
        assert runtime.output.light() == pytest.approx(runtime.output.frame**2.2, abs=0.003)
        return np.array(source.asked), runtime.clock.now() - started


def test_frame_n_shows_start_plus_n_over_fps(caplog):
    times, took_s = play("matrix-8x8", fps=25, start_s=86400, duration_s=4)
    assert times.tolist() == [86400 + n / 25 for n in range(100)]
    assert took_s == pytest.approx(4, abs=0.01)
    assert caplog.text == ""


@pytest.mark.parametrize("overload", ["skip", "auto"])
def test_a_slow_bus_drops_frames_keeps_the_speed_and_hints_once(caplog, overload):
    times, took_s = play("matrix-32x32", duration_s=10, overload=overload)
    assert 100 < len(times) < 160
    assert times[-1] == 599 / 60
    assert took_s == pytest.approx(10, abs=0.15)
    assert caplog.text.count("It is emulated") == 1
    assert "config.txt" not in caplog.text


def test_the_hint_for_a_real_bus_names_its_clock(kernel):
    with running(load_layout("matrix-8x8"), kernel) as output:
        assert "i2c_arm_baudrate=1000000" in output.advice(60)


def test_a_duration_ends_within_a_long_frame():
    times, took_s = play("ring-12", fps=0.1, duration_s=12)
    assert (times.tolist(), took_s) == ([0, 10], pytest.approx(12, abs=0.01))


def test_no_frame_is_dropped_at_0_fps():
    times, _ = play("matrix-32x32", fps=0, frames=20)
    assert times.tolist() == [n / 60 for n in range(20)]


def test_a_slow_source_is_asked_only_when_it_changes():
    times, _ = play("matrix-32x32", lambda count: Noise(count, hold_s=0.5), duration_s=2)
    assert times.tolist() == [0, 0.5, 1, 1.5, 119 / 60]


@pytest.mark.parametrize(("every", "in_parts"), [(1, True), (15, False)])
def test_a_change_after_a_pause_goes_out_whole(monkeypatch, every, in_parts):
    parts, choose = [], PartialFrames.choose
    monkeypatch.setattr(PartialFrames, "choose", lambda *args: parts.append(args) or choose(*args))
    play("matrix-32x32", lambda count: Drift(count, every), frames=30)
    assert (len(parts) > 1) == in_parts  # the first frame follows no pause


def test_the_next_frame_is_made_while_the_bus_carries_the_last():
    with board("matrix-32x32") as runtime:
        meter = Meter(runtime.output)
        runtime.play(runtime.player(), Laborious(1024, runtime.clock), Timing(duration_s=3, overload="skip"))
        assert meter.read().bus_load > 0.95  # about 0.7, if they took turns


@pytest.mark.parametrize("overload", ["skip", "auto"])
def test_after_a_long_stall_the_show_goes_on_at_full_speed(monkeypatch, overload):
    """As after Ctrl-Z, which stops a transfer and the drawing of the next frame alike."""
    with board("matrix-32x32") as runtime:
        source, clock, [bus] = Noise(1024), runtime.clock, runtime.output.i2c.flusher.wires[0].buses
        send, draw, started, stalled = bus.send, source.frame, clock.now(), []

        def stall(until_s):
            stalled.append(bus.bits)
            clock.sleep(started + until_s - clock.now())

        def stalling_send(messages):
            if clock.now() - started > 1 and not stalled:
                stall(600)
            send(messages)

        def stalling_draw(t):
            if len(stalled) == 1:
                stall(601)
            return draw(t)

        monkeypatch.setattr(bus, "send", stalling_send)
        monkeypatch.setattr(source, "frame", stalling_draw)
        runtime.play(runtime.player(), source, Timing(duration_s=604, overload=overload))
        assert sum(t > 601 for t in source.asked) >= 30
        assert bus.bits - stalled[1] > 0.9 * 3 * bus.clock_hz
        assert clock.now() - started == pytest.approx(604, abs=0.2)


def test_while_someone_types_a_key_lights_within_two_frames_on_a_full_bus():
    with board("matrix-32x32") as runtime:
        player, clock, lit_s = runtime.player(), runtime.clock, []
        player.script([(0, [0]), (0.5, [1023])])
        source, started = Key(1024, player.live), clock.now()

        def send(frame, pacing):
            if runtime.output.light()[-1].min() > 0.99:
                lit_s.append(clock.now() - started)
            runtime.output.send(frame, pacing)

        player.play(source, Timing(duration_s=0.8), SimpleNamespace(send=send, finish=runtime.output.finish))
        assert 0.5 <= lit_s[0] <= 0.5 + 2 / 60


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
