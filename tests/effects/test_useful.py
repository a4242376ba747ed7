import os
import threading
import time
from datetime import datetime

import numpy as np
import pytest

import ledfx
from ledfx import InputError, typeset
from ledfx.inputs.feed import Feed
from ledfx.model.source import LiveInputs
from tests.command import run_ledfx
from tests.playing import Playing


def eventually(check):
    deadline = time.monotonic() + 10
    while not check():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def clock_at(board, *moment, **params):
    playing = Playing("clock", board, **params)
    playing.live.wall_clock = datetime(2024, 5, 6, *moment).timestamp
    return playing


@pytest.mark.parametrize("board", [(10, 1), (1, 10), (10, 4), "ring-12"])
def test_progress_fills_in_its_time_and_then_rests(board):
    playing = Playing("progress", board, time="2m", empty=0)
    assert [playing.brightness(t).mean() for t in (0, 30, 60, 500)] == pytest.approx([0, 0.25, 0.5, 1], abs=0.005)
    assert playing.source.next_change(500) == np.inf
    assert playing.changes(3) < 12


def test_progress_at_a_value_in_a_direction():
    playing = Playing("progress", (1, 4), value=62.5, direction="up", empty=0)
    assert playing.brightness() == pytest.approx([0, 0.5, 1, 1])


def test_a_bad_time_says_what_is_allowed():
    with pytest.raises(InputError, match="time: 'soon' is not a length of time"):
        Playing("countdown", (8, 8), time="soon")


@pytest.mark.parametrize(("t", "shown"), [(0, "1:01:05"), (66, "59:59"), (3605, "1:00"), (3606, "59"), (3664.5, "1")])
def test_countdown_digits(t, shown):
    assert np.array_equal(Playing("countdown", (32, 5), time="1h1m5s").ink(t), typeset(shown, 5))


def test_countdown_flashes_at_zero_and_then_rests():
    playing = Playing("countdown", (8, 8), time=2)
    assert [playing.raster(t).mean() for t in (2, 2.3, 2.5)] == [1, 0, 1]
    assert np.array_equal(playing.ink(9), typeset("0", 8))
    assert playing.changes(8) == 2 + 10 + 1


def test_countdown_on_a_ring_shrinks():
    assert [Playing("countdown", "ring-12", time=12).raster(t).sum() for t in (0, 3, 11)] == [12, 9, 1]


@pytest.mark.parametrize(
    ("board", "hours", "shown"),
    [((17, 5), 24, "21:47"), ((15, 5), 24, "2147"), ((8, 11), 24, "21\n47"), ((17, 5), 12, "9:47")],
)
def test_clock_digits_suit_the_board(board, hours, shown):
    playing = clock_at(board, 21, 47, hours=hours, minute_color="blue")
    assert np.array_equal(playing.ink(), typeset(shown, board[1]))
    assert (playing.frame() == (0, 0, 1, 1)).all(axis=1).sum() == typeset("47", 5).sum()


def test_a_small_clock_takes_turns():
    assert np.array_equal(clock_at((8, 5), 21, 47, 0).ink(), typeset("21", 5))
    assert np.array_equal(clock_at((8, 5), 21, 47, 2).ink(), typeset("47", 5))


def test_clock_hands_on_a_ring():
    playing = clock_at("ring-12", 15, 45, 30, color="red", minute_color="blue")
    frame, hour = playing.frame(), np.rint(playing.pixels.angle * 12) % 12
    lit = {int(n): tuple(pixel[:3]) for n, pixel in zip(hour, frame, strict=True) if pixel[3]}
    assert lit == {3: (1, 0, 0), 9: (0, 0, 1), 6: (1, 1, 1)}


def test_clock_wakes_once_a_second_and_renders_the_same_every_time():
    assert Playing("clock", "ring-12").changes(6) == 6
    assert np.array_equal(Playing("clock", (17, 5)).ink(61), typeset("10:09", 5))


def test_a_playing_clock_tells_the_real_time(monkeypatch):
    monkeypatch.setattr(time, "time", datetime(2024, 5, 6, 21, 47).timestamp)
    with ledfx.open("matrix-16x12", sim=True) as display:
        display.play("clock", frames=1)
        assert np.array_equal(display.frame.max(axis=1) > 0.5, clock_at("matrix-16x12", 21, 47).brightness() > 0.5)


@pytest.mark.parametrize(("value", "lit"), [(-40, 0), (30, 0), (60, 5), (1e308, 10)])
def test_meter_scale(value, lit):
    playing = Playing("meter", (10, 1), name="CPU", low=30, high=90)
    playing.live.feed(value, "cpu")
    playing.live.feed(100)
    assert playing.raster().sum() == lit
    assert playing.changes(1) == 1


def test_python_feeds_a_playing_meter():
    with ledfx.open("bar-6", sim=True) as display:
        player = threading.Thread(target=display.play, args=["meter"], kwargs={"params": {"empty": 0}})
        player.start()
        try:
            for value, lit in ((50, 3), (100, 6), (0, 0)):
                display.feed(value)
                eventually(lambda lit=lit: (display.light().max(axis=1) > 0.01).sum() == lit)
        finally:
            display.stop()
            player.join()
        for bad in (float("nan"), b"50", [50], 10**400):
            with pytest.raises(InputError, match="expected a finite number"):
                display.feed(bad)


def test_a_pipe_feeds_a_render(tmp_path):
    out = tmp_path / "out.npy"
    flags = ("-l", "bar-6", "--frames", 1, "--set", "empty=0", "-o", out)
    done = run_ledfx("render", "meter", "--feed", "-", *flags, input=b"10\n1,250\n\xff\n50%\noops")
    assert (np.load(out)[0].max(axis=1) > 0).sum() == 3
    assert done.stderr.count("such lines are skipped") == done.stderr.count("'oops' is not a number") == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_forms_of_a_line(tmp_path, encoding):
    path, live = tmp_path / "values", LiveInputs()
    path.write_text("12\r\n# note\r\n\r\nCPU = 42.5 %\r\nfan: 1e3\r\ndisk;0,5\r\neth0\t-3\r\n 70 ", encoding)
    Feed(str(path), live)
    assert live.fed == {"value": 70, "cpu": 42.5, "fan": 1000, "disk": 0.5, "eth0": -3}


@pytest.mark.parametrize(
    ("content", "message"), [(None, "create it first"), ("\0\1\2", "a number"), ("1,250", "comma")]
)
def test_a_bad_feed_file_is_refused(tmp_path, content, message):
    if content:
        (tmp_path / "values").write_text(content)
    with pytest.raises(InputError, match=f"values: .*{message}"):
        Feed(str(tmp_path / "values"), LiveInputs())


@pytest.mark.parametrize("create", [os.mkfifo, lambda path: path.touch()])
def test_a_fifo_or_a_file_is_followed_from_writer_to_writer(tmp_path, create):
    path, live = tmp_path / "values", LiveInputs()
    create(path)
    Feed(str(path), live).follow()
    for value in (10, 20, 30):
        live.changed.clear()
        path.write_text(f"{value}\n")
        assert live.changed.wait(10)
        assert live.fed == {"value": value}


def test_a_fifo_loses_no_writer_however_soon_it_follows_the_last(tmp_path):
    path, live = tmp_path / "values", LiveInputs()
    os.mkfifo(path)
    Feed(str(path), live).follow()
    for value in range(500):
        live.changed.clear()
        path.write_text(f"{value}\n" if value % 2 else str(value))
        assert live.changed.wait(10)
        assert live.fed == {"value": value}
