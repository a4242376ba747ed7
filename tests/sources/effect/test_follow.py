import math
from contextlib import closing

import numpy as np
import pytest

import ledfx
from ledfx import InputError, Pixels, Sound
from ledfx.inputs.sound.opening import open_sound
from ledfx.model.frames import flatten
from ledfx.model.source import SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.tunable import Tunable
from tests.command import run_ledfx
from tests.signals import music, save_wav, tone

CATALOG = Catalog()


@ledfx.effect
def odometer(t: float, tint: float = 0.0):
    return (t / 1000, tint, 0)


@ledfx.effect(rate_hz=20)
def recorder(sound: Sound, memory: dict, mark: float = 0.0):
    memory["seen"] = [(1 + sound.level_db / 120, mark, 0), *memory.get("seen", [(0, 0, 0)] * 40)][:40]
    return np.array(memory["seen"])


@pytest.fixture
def play(tmp_path):
    opened = []

    def start(source, samples=None, **params):
        context = SourceContext(Pixels.at((x, 0) for x in range(40)))
        if samples is not None:
            context.live.sound = open_sound(save_wav(tmp_path / f"{len(opened)}.wav", samples))
            opened.append(context.live.sound)
        tunable = Tunable(source, context, CATALOG, params)

        def frame(t):
            context.live.now = t
            return flatten(tunable.frame(t))

        frame.feed, frame.source = context.live.feed, tunable
        return frame

    yield start
    for sound in opened:
        sound.close()


def white(**keys):
    return {"item": [{"effect": "solid", "params": {"color": "white"}, **keys}]}


def trace(frame, seconds=3, start=1):
    return np.array([frame(t)[0, 0] for t in np.arange(start, seconds, 0.02)])


@pytest.mark.parametrize("name", ["level", "bass", "mid", "treble", "beat"])
def test_quiet_music_uses_the_whole_range_as_loud_music_does(play, name):
    loud, quiet = (trace(play(white(opacity={"follow": name}), music() * 10 ** (db / 20))) for db in (0, -36))
    assert quiet.min() < 0.1 < 0.9 < quiet.max()
    assert abs(loud - quiet).mean() < 0.03


@pytest.mark.parametrize("hiss", [0, 0.001])
def test_silence_stays_still_even_after_music(play, hiss):
    samples = np.concatenate([music(1), hiss * np.random.default_rng(0).standard_normal(9 * 44_100)])
    for name in ("level", "treble", "beat"):
        frame = play(white(opacity={"follow": name, "range": [0.25, 1]}), samples)
        assert {round(float(frame(t)[0, 0]), 4) for t in np.arange(3, 9, 0.3)} == {0.25}


@pytest.mark.parametrize(("hz", "lit"), [(80, [1, 0, 0]), (1000, [0, 1, 0]), (8000, [0, 0, 1])])
def test_a_tone_moves_only_its_own_part(play, hz, lit):
    frames = [play(white(opacity={"Follow": name}), tone(hz)) for name in ("bass", "mids", "TREBLE")]
    assert [frame(1.5)[0, 0] for frame in frames] == pytest.approx(lit, abs=0.01)


def test_the_gain_recovers_from_a_loud_passage_and_a_jump_finds_the_same(play):
    samples = np.concatenate([music(2), music(9) / 50])
    played = trace(play(white(opacity={"follow": "bass"}), samples), 10, start=0)
    assert played[150:200].max() < 0.1 < 0.9 < played[-50:].max()
    assert trace(play(white(opacity={"follow": "bass"}), samples), 10, start=9) == pytest.approx(played[-50:])


def test_a_fed_value_runs_between_two_colours_and_lets_the_player_sleep(play):
    frame = play("solid", color={"follow": "Temp", "input": [10, 30], "range": ["blue", "red"]})
    seen = [frame(0)[0].tolist()]
    for value in (15, 99, -5):
        frame.feed(value, "temp")
        seen.append(frame(0)[0].tolist())
    assert seen == [[0, 0, 1], [0.25, 0, 0.75], [1, 0, 0], [0, 0, 1]]
    assert frame.source.next_change(0) == math.inf


def test_picture_keys_follow(play):
    frame = play(white(zone="0-9", offset={"follow": "x", "range": [[0, 0], [4, 0]]}, zoom={"follow": "z"}))
    frame.feed(1, "z")
    assert (frame(0)[:, 0] > 0.5).sum() == 10
    frame.feed(1, "x")
    assert np.flatnonzero(frame(0)[:, 0] > 0.5).tolist() == [4, 5, 6, 7, 8, 9]


def test_a_fed_speed_counts_from_when_it_came(play):
    frame = play(odometer, speed={"follow": "value", "range": [0, 4]})
    distances = []
    for t, value in [(0, 0), (100, 0.5), (110, 1), (111, 0), (500, 0)]:
        frame.feed(value)
        distances.append(frame(t)[0, 0] * 1000)
    assert distances == pytest.approx([0, 0, 20, 24, 24], abs=1e-3)


@pytest.mark.parametrize("outer", [1, 2])
def test_a_followed_speed_covers_the_same_way_at_any_frame_rate(play, outer):
    show = {"item": [{"speed": outer, "layer": [{"effect": odometer, "speed": {"follow": "bass", "range": [0, 3]}}]}]}
    fast, slow = play(show, music()), play(show, music())
    way = np.array([fast(n / 60)[0, 0] * 1000 for n in range(181)])
    steps = np.diff(way) * 60 / outer
    assert -1e-3 < steps.min() < 0.3 < 2.7 < steps.max() < 3.001
    assert slow(3)[0, 0] * 1000 == pytest.approx(way[-1], abs=1e-3)


def test_no_change_of_settings_makes_a_followed_speed_jump(play):
    frame = play(odometer, speed='{ follow = "value", range = [1, 5] }')
    frame(0), frame.feed(1), frame(100)
    changes = [({"tint": 1}, 110, 150), ({"speed": 2}, 120, 200), ({"speed": {"follow": "value"}}, 130, 220)]
    for change, t, distance in [*changes, ({}, 140, 230)]:
        frame.source.set(change, t)
        assert frame(t)[0, 0] * 1000 == pytest.approx(distance, abs=1e-3)


@pytest.mark.parametrize("speed", [1, 2, {"keyframes": [[0, 0.5], [3, 2]]}])
def test_an_effect_with_memory_starts_late_as_if_played_through(play, speed):
    show = {"item": [{"effect": recorder, "speed": speed, "params": {"mark": {"follow": "bass"}}}]}
    through, late = play(show, music()), play(show, music())
    last = [through(n / 30) for n in range(91)][-1]
    assert np.ptp(last, axis=0)[:2] == pytest.approx([0.15, 1], abs=0.12)
    np.testing.assert_allclose(late(3), last, atol=1e-6)


def test_set_takes_a_table_on_the_command_line(tmp_path):
    sound, out = save_wav(tmp_path / "in.wav", music() / 60), tmp_path / "out.npy"
    flags = ["--set", 'color={ follow = "bass", range = ["black", "red"] }', "--sound", sound, "--duration", 2]
    run_ledfx("render", "solid", *flags, "-l", "matrix-16x12", "-o", out)
    red = np.load(out).reshape(120, -1)[60:, 0]
    assert (red.min(), red.max()) == (0, 255)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"height": {"follow": 3}}, "expected level, bass, mid, treble, beat or the name of a fed value"),
        ({"height": {"follow": "bass", "range": [0, 1]}}, "range: height = 0: expected a number from 0.1 to 2"),
        ({"height": {"follow": "bass", "range": 2}}, "expected two values"),
        ({"height": {"follow": "x", "input": [1, 1]}}, "two different numbers"),
        ({"height": {"follow": "bass", "loop": True}}, "loop"),
        ({"height": {"folow": "bass"}}, "did you mean 'follow'"),
        ({"height": "{follow=bass}"}, "expected a TOML table"),
        ({"palette": {"follow": "bass"}}, "only numbers and colours can follow"),
    ],
)
def test_mistakes_are_named(play, params, message):
    with pytest.raises(InputError, match=message):
        play("fire", **params)


def test_a_near_miss_of_a_name_gets_one_warning(play, caplog):
    with closing(play("fire", height={"follow": "trebble"}).source):
        assert caplog.text.count("for the sound, write 'treble'") == 1


def test_a_colour_takes_a_fed_colour_and_warns_of_other_words(play, caplog):
    frame = play("solid", color={"follow": "c"})
    for value, color in [("red", [1, 0, 0]), ("ajar", [1, 0, 0]), ("#00f", [0, 0, 1]), (0.5, [0.5] * 3)]:
        frame.feed(value, "c")
        assert frame(0)[0].tolist() == color
    assert caplog.messages == [
        "follow = 'c' needs a number or a colour, but was fed other words, so it stays as it was"
    ]
