import numpy as np
import pytest

import ledfx
from ledfx import InputError, typeset
from ledfx.inputs.feed import Feed
from ledfx.model.source import LiveInputs
from tests.command import run_ledfx
from tests.playing import Playing

FED = {"temp": 21.46, "cold": -0.2, "Door": "open", "ticket": "007", "big": 1234567, "eth0.rx": 0.5, "value": 3.0}


@pytest.mark.parametrize(
    ("format", "shown"),
    [
        ("{temp:.0f}°", "21°"),
        ("{temp} {TEMP:.1} {temp:d} {temp:+.1f}", "21.46 21.5 21 +21.5"),
        ("{cold:.0f}", "0"),
        ("{} {:03d}", "3 003"),
        ("{door} {door:.1f} {door:.2s}", "open open op"),
        ("{ticket} {ticket:d}", "007 7"),
        ("{big} {big:,}", "1234567 1,234,567"),
        ("{eth0.rx:.0%}", "50%"),
        ("{{{door:*>6}}}", "{**open}"),
        ("{none:.1f}° {temp.real}", "-° -"),
    ],
)
def test_a_format_shows_fed_values(format, shown):
    playing = Playing("readout", (120, 5), format=format)
    for name, value in FED.items():
        playing.live.feed(value, name)
    assert np.array_equal(playing.ink(), Playing("text", (120, 5), text=shown).ink())
    assert playing.changes(1) == 1


@pytest.mark.parametrize(
    "format", ["{x.__class__}", "{x[0]}", "{x!r}", "{x:999999999}", "{x:.999999f}", "{x:{y}}", "{x:c}", "{x", "x}"]
)
def test_a_format_that_asks_for_more_is_refused_when_it_is_set(format):
    with pytest.raises(InputError, match="effect readout: format: "):
        Playing("readout", (8, 8), format=format)


def test_a_fed_text_is_not_itself_a_format_and_the_result_is_bounded():
    playing = Playing("readout", (40, 5), format="{}" * 1000, scroll="never")
    playing.live.feed("{x:9}" * 100)
    assert np.array_equal(playing.raster(), typeset("{x:9}" * 5, 5)[:, :40])
    with pytest.raises(InputError, match="500 characters"):
        playing.live.feed("x" * 501)


def test_a_changing_value_does_not_restart_or_jolt_the_scroll():
    playing, steady = (Playing("readout", (8, 5), format="HELLO THERE {}") for _ in range(2))
    lap_s = (typeset("HELLO THERE 1", 5).shape[1] + 8) / 6.25
    for one in (playing, steady):
        one.live.feed(1)
        one.frame(0)
    playing.frame(start := 0.85 + 50 * lap_s)
    for step in range(25):
        playing.live.feed([1000, "a", 22, "a long word"][step % 4])
        assert np.array_equal(playing.raster(start + step / 6.25), steady.raster(start + step / 6.25))
    assert not np.array_equal(playing.raster(start + 4), steady.raster(0))


def test_a_long_value_starts_at_its_start_and_a_short_one_stands_after_the_pass():
    playing = Playing("readout", (12, 5))
    assert np.array_equal(playing.ink(99), np.ones((1, 3)))
    playing.live.feed("HELLO")
    assert np.array_equal(playing.raster(100), typeset("HELLO", 5)[:, :12])
    playing.frame(101)
    playing.live.feed("HI")
    assert np.array_equal(playing.raster(101)[:, :6], typeset("HI", 5)[:, 1:])
    for t in np.arange(101, 103, 0.1):
        playing.frame(t)
    assert np.array_equal(playing.ink(103), typeset("HI", 5))
    assert playing.source.next_change(103) == np.inf


def test_words_leave_the_numbers_of_other_effects_alone(tmp_path):
    lines = ["door=3", "door = wide open", "song: Track #1", "12:30", 'n="1,250"', "empty=", "t=off", "t 21,50"]
    (tmp_path / "values").write_text("\n".join(lines))
    Feed(str(tmp_path / "values"), live := LiveInputs())
    assert live.fed == {"door": 3, "t": 21.5}
    words = {"door": "wide open", "song": "Track #1", "value": "12:30", "n": "1,250", "empty": "", "t": "21.50"}
    assert live.fed_text == words


def test_words_cannot_crowd_out_numbers():
    live = LiveInputs()
    for number in range(256):
        live.feed("word", f"name{number}")
    with pytest.raises(InputError, match="256 names"):
        live.feed("word", "another")
    live.feed(5, "cpu")
    assert live.fed == {"cpu": 5}


def test_a_pipe_and_python_show_the_same_words(tmp_path):
    flags = "-l", "matrix-32x32", "--frames", 1, "--set", "format={door}", "-o", tmp_path / "out.npy"
    run_ledfx("render", "readout", "--feed", "-", *flags, input="door=Süd\n".encode())
    with ledfx.open("matrix-32x32", sim=True) as display:
        display.feed("Süd", "door")
        display.play("readout", params={"format": "{door}"}, frames=1)
        lit = display.frame.any(axis=1)
    assert np.array_equal(lit, np.load(tmp_path / "out.npy").any(axis=-1).ravel())
    assert np.array_equal(lit, Playing("text", "matrix-32x32", text="Süd").brightness() > 0)
