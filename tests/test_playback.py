"""Who has the board, when several callers want it."""

import asyncio
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

import ledfx
from ledfx.layout.loading import load_layout
from ledfx.output.output import Output
from ledfx.player.player import Player
from tests.serving import eventually

RED, BLUE = (1, 0, 0), (0, 0, 1)
PATIENCE_S = 20


@pytest.fixture
def display():
    with ledfx.open("bar-6", sim=True, gamma="linear", refresh=0) as opened:
        yield opened


def shows(display, color):
    return np.allclose(display.light(), color, atol=0.01)


def stuck_after_one_frame():
    """An effect, the event of its getting stuck, and the event that frees it."""
    stuck, freed = threading.Event(), threading.Event()

    @ledfx.effect
    def hang(t):
        if t > 0:
            stuck.set()
            freed.wait(PATIENCE_S)
        return RED

    return hang, stuck, freed


def test_start_returns_at_once_and_can_be_changed_and_stopped(display):
    playing = display.start("solid", params={"color": "red"})
    eventually(lambda: shows(display, RED))
    assert not playing.wait(0)
    playing.set(color=0x0000FF)
    eventually(lambda: shows(display, BLUE))
    playing.stop()
    assert display[0] == BLUE
    assert playing.wait(PATIENCE_S)


def test_bad_input_is_raised_by_the_call_and_changes_nothing(display):
    playing = display.start("solid", params={"color": "red"})
    with pytest.raises(ledfx.InputError, match="unknown effect"):
        display.start("fier")
    with pytest.raises(ledfx.InputError, match="colr"):
        playing.set(colr="blue")
    eventually(lambda: shows(display, RED))
    assert not playing.wait(0)


def test_a_later_failure_is_raised_by_wait(display):
    @ledfx.effect
    def breaks(t):
        return RED if t == 0 else 1 / 0

    with pytest.raises(ledfx.InputError, match="ZeroDivisionError"):
        display.start(breaks).wait()


def test_it_can_be_awaited_and_cancelled(display):
    async def main():
        await display.start("solid", params={"color": "blue"}, frames=2)
        assert shows(display, BLUE)
        endless = display.start("rainbow")
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(endless, 0.01)
        return endless

    assert asyncio.run(main()).wait(PATIENCE_S)


def test_the_newest_has_the_board(display):
    first = display.start("rainbow", fps=0)
    second = display.start("solid", params={"color": "red"})
    assert first.wait(PATIENCE_S)
    first.stop()
    eventually(lambda: shows(display, RED))
    display.fill("blue")
    display.show()
    assert second.wait(PATIENCE_S)
    assert shows(display, BLUE)
    assert display[0] == BLUE


def test_a_play_that_is_slow_to_open_does_not_outrank_a_later_show(display):
    opening, go_on = threading.Event(), threading.Event()

    @ledfx.effect
    def slow():
        opening.set()
        go_on.wait(PATIENCE_S)
        return RED

    with ThreadPoolExecutor() as pool:
        played = pool.submit(display.play, slow)
        opening.wait(PATIENCE_S)
        display.fill("blue")
        display.show()
        go_on.set()
        played.result(PATIENCE_S)
    assert shows(display, BLUE)


def test_a_stuck_effect_keeps_nobody_from_the_board(display):
    hang, stuck, freed = stuck_after_one_frame()
    playing = display.start(hang)
    stuck.wait(PATIENCE_S)
    display.fill("blue")
    display.show()
    freed.set()
    assert playing.wait(PATIENCE_S)
    assert shows(display, BLUE)


def test_closing_under_a_play_ends_it_dark(kernel):
    kernel.fit(load_layout("all-five"))
    hang, stuck, freed = stuck_after_one_frame()
    with ThreadPoolExecutor() as pool:
        with ledfx.open("all-five") as display:
            played = pool.submit(display.play, hang)
            stuck.wait(PATIENCE_S)
            assert kernel.milliamps().any()
        freed.set()
        played.result(PATIENCE_S)
    assert not kernel.milliamps().any()


def test_a_signal_handler_may_close_in_the_middle_of_a_frame(kernel, monkeypatch):
    kernel.fit(load_layout("all-five"))
    display = ledfx.open("all-five")
    device = display._runtime.output.devices[0]
    send = device.send

    def interrupted(*args):
        signal.raise_signal(signal.SIGUSR1)
        send(*args)

    monkeypatch.setattr(device, "send", interrupted)
    before = signal.signal(signal.SIGUSR1, lambda *_: display.close())
    try:
        display.play("solid")
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert not kernel.milliamps().any()


def test_a_stop_with_nothing_playing_ends_the_next_play_only(display):
    display.stop()
    display.play("rainbow")
    assert display.status().frames == 0
    display.stop()
    assert display.start("rainbow", frames=1).wait(PATIENCE_S)
    display.play("rainbow", frames=1)
    assert display.status().frames == 2


def test_presses_from_before_a_play_are_dropped(display):
    counts = []

    @ledfx.effect
    def count(presses):
        counts.append(len(presses.age))
        return RED

    for _ in range(5):
        display.press(0)
    display.play(count, frames=2)
    assert set(counts) == {0}
    display.start(count)
    display.press(0)
    eventually(lambda: counts[-1] == 1)


def test_an_emulated_bus_is_as_slow_as_a_real_one():
    with ledfx.open("matrix-8x8", sim=True, refresh=0) as display:
        display.status()
        display.fill("gray")
        display.show()
        status = display.status()
    assert status.bus_load * status.seconds >= 0.9 * status.bits / 400_000 > 0


def test_no_order_of_calls_from_any_threads_hangs_or_ends_lit(kernel):
    kernel.fit(load_layout("all-five"))

    def draw(display):
        display.fill("white")
        display.show()

    calls = {
        "start": lambda display: display.start("rainbow"),
        "race": lambda display: display.start("plasma", fps=0),
        "start and stop": lambda display: display.start("solid").stop(),
        "play": lambda display: display.play("rainbow"),
        "show": draw,
        "indicate": lambda display: display.indicate(0, "red"),
        "status": lambda display: display.status(),
        "stop": lambda display: display.stop(),
        "close": lambda display: display.close(),
    }

    class Callers(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.display, self.pool, self.pending = ledfx.open("all-five", idle=60), ThreadPoolExecutor(64), []

        def call(self, name):
            try:
                calls[name](self.display)
            except ledfx.InputError as error:
                if "closed" not in str(error):
                    raise

        @rule(names=st.lists(st.sampled_from(list(calls)), min_size=1, max_size=4))
        def at_once(self, names):
            begun = [self.pool.submit(self.call, name) for name in names]
            self.pending += begun
            for name, call in zip(names, begun, strict=True):
                with suppress(TimeoutError):
                    call.result(0 if name == "play" else PATIENCE_S)
                assert name == "play" or call.done()

        def teardown(self):
            self.pool.submit(self.display.close).result(PATIENCE_S)
            assert not kernel.milliamps().any()
            for call in self.pending:
                call.result(PATIENCE_S)
            self.pool.shutdown()
            eventually(lambda: not any(thread.name == "ledfx-player" for thread in threading.enumerate()))
            assert not kernel.milliamps().any()

    quick = settings(
        max_examples=25, stateful_step_count=6, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
    )
    run_state_machine_as_test(Callers, settings=quick)


def test_a_signal_handler_may_stop_in_the_middle_of_a_frame(display, monkeypatch):
    send, finish, calls = Output.send, Output.finish, []

    def interrupted(*arguments):
        calls.append("frame begins")
        display.stop()
        send(*arguments)
        calls.append("frame ends")

    monkeypatch.setattr(Output, "send", interrupted)
    monkeypatch.setattr(Output, "finish", lambda output: (calls.append("waits"), finish(output)))
    display.play("solid", params={"color": "red"})
    assert calls == ["frame begins", "frame ends", "waits"]
    assert shows(display, RED)
    assert display[0] == RED


def test_a_player_that_show_ends_leaves_the_drawing_alone(display, monkeypatch):
    playing, stop, shower = display.start("solid", params={"color": "blue"}), Player.stop, threading.current_thread()
    eventually(lambda: shows(display, BLUE))

    def stop_and_let_it_end_first(player):
        stop(player)
        if threading.current_thread() is shower:
            assert playing.wait(PATIENCE_S)

    monkeypatch.setattr(Player, "stop", stop_and_let_it_end_first)
    display.fill("red")
    display.show()
    assert display[0] == RED


def test_a_play_that_sends_nothing_leaves_the_picture_under_the_indicators(display, monkeypatch):
    display.fill("red")
    display.show()
    monkeypatch.setattr(Player, "play", lambda *_: None)
    display.play("rainbow")
    display.indicate(0, "blue")
    assert np.allclose(display.light()[:2], [BLUE, RED], atol=0.01)


@pytest.mark.parametrize("palette", [[255, 0, 0], (1.0, 0, 0), np.array([255, 0, 0]), [0xFF0000] * 3])
def test_three_numbers_as_a_palette_are_one_colour(display, palette):
    display.play("plasma", params={"palette": palette}, frames=1)
    assert np.allclose(display.frame.max(axis=0) > 0.01, RED)
