"""A warning names what is really too slow."""

from contextlib import closing

import numpy as np
import pytest

import ledfx
from ledfx.layout.loading import load_layout
from ledfx.model.source import SourceContext
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime, RuntimeOptions
from ledfx.sources.effect.effect_source import run_effect
from tests.clocks import VirtualClock


class StarvedClock(VirtualClock):
    """As on a busy host, where every sleep lasts too long."""

    def sleep(self, seconds):
        super().sleep(seconds + 0.05)


def play(effect, clock, layout="status-light"):
    """For 8 s. Gives the setbacks at the end, and the number of frames."""
    with closing(Runtime(load_layout(layout), RuntimeOptions(sim=True), clock).open(realtime=False)) as runtime:
        player = runtime.player()
        player.live.realtime, player.live.source_name = True, effect.name
        source = run_effect(effect, SourceContext(runtime.layout.pixels, live=player.live), {})
        runtime.play(player, source, Timing(duration_s=8))
        return player.live.setbacks.at(clock.now()), runtime.output.frames


@pytest.mark.parametrize(("drawing_s", "named"), [(0.05, ["heavy is too slow to draw 60 fps"]), (0.005, [])])
def test_a_slow_source_is_named(caplog, drawing_s, named):
    clock = VirtualClock()

    @ledfx.effect
    def heavy(t):
        clock.sleep(drawing_s)
        return t % 1, 0, 0

    setbacks, _ = play(heavy, clock)
    assert [text.split(",")[0] for text in setbacks] == named
    assert caplog.messages == list(setbacks)


def test_a_busy_cpu_is_named(caplog):
    @ledfx.effect
    def light(t):
        return t % 1, 0, 0

    play(light, StarvedClock())
    assert [text.split(",")[0] for text in caplog.messages] == ["the CPU is too busy for 60 fps"]


def test_steps_that_take_too_long_run_slow_with_no_growing_gaps(caplog):
    clock, times = VirtualClock(), []

    @ledfx.effect(rate_hz=30)
    def plodding(t):
        clock.sleep(0.05)
        times.append(t)
        return t % 1, 0, 0

    _, frames = play(plodding, clock)
    assert clock.now() < 8.2
    assert frames > 120
    assert np.diff(times).max() < 0.6
    assert "effect plodding cannot make all its steps" in caplog.text
    assert all("plodding" in text for text in caplog.messages)
