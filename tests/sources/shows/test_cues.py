"""`at`, `start`, `end`, and times in beats."""

import math

import pytest

from ledfx import InputError
from ledfx.model.frames import flatten


def watch(mark, **keys):
    return {"effect": "watch", "params": {"mark": mark}} | keys


def seen(source, t):
    """Which item or layer shows, and its own time."""
    own_time, mark, _ = flatten(source.frame(t))[0].tolist()
    return round(mark, 1), round(own_time * 100, 3)


def test_an_item_starts_at_its_cue_and_the_one_before_lasts_until_then(play):
    items = [watch(0.1, at=2), watch(0.2, at="1:30", duration=1), watch(0.3, duration=500), watch(0.4, at="100s")]
    source = play({"item": items, "each": 5})
    expected = {1.9: (0, 0), 2: (0.1, 0), 89: (0.1, 87), 90: (0.2, 0), 91: (0.3, 0), 99: (0.3, 8), 101: (0.4, 1)}
    assert {t: seen(source, t) for t in expected} == expected
    assert source.duration == 105


def test_a_layer_shows_from_its_start_to_its_end_on_its_own_time(play):
    layers = [{"scheme": {"all": "black"}}, watch(0.5, start=2, end="5s", speed=2)]
    source = play({"item": [{"effect": "paint", "duration": 10}, {"layer": layers}]})
    assert [seen(source, t) for t in (11.9, 12, 14, 15)] == [(0, 0), (0.5, 0), (0.5, 4), (0, 0)]
    changes = []
    for t in (10, 13, 16):
        source.frame(t)
        changes.append(source.next_change(t))
    assert changes == [12, 13, 20]


def test_an_animation_that_starts_late_is_played_whole(play, picture):
    gif = picture("two.gif", "red", "blue", delay_ms=500)
    assert play({"item": [{"layer": [{"effect": "paint"}, {"media": gif, "start": 3}]}]}).duration == 4


def test_every_time_may_be_in_beats(play):
    fading = {"keyframes": [[0, 0], ["2 beats", 1]]}
    inner = {"item": [watch(0.4, duration="1/2 beat"), watch(0.5)], "each": "4 Beats"}
    items = [
        watch(0.1, at="0 beats"),
        {"at": "8 beats", "layer": [{"effect": "paint", "params": {"alpha": 0}}, watch(0.2, start="1 beat")]},
        {"at": "16beats", "effect": "watch", "params": {"mark": fading}, "duration": "4 beats"},
        {"show": inner},
        watch(0.9, transition={"duration": "2 beats"}),
    ]
    source = play({"item": items, "bpm": 120, "first_beat": "250ms"})
    expected = {0.2: (0, 0), 0.25: (0.1, 0), 4.7: (0, 0), 5: (0.2, 0.25), 8.75: (0.5, 0.5), 10.5: (0.5, 0)}
    assert {t: seen(source, t) for t in expected} == expected
    assert [seen(source, t)[0] for t in (12.5, 13, 13.5)] == [0.5, 0.7, 0.9]
    assert fading == {"keyframes": [[0, 0], ["2 beats", 1]]}


def test_beats_reach_the_settings_that_are_times_and_no_text(play):
    breathe, same = ({"effect": "breathe", "params": {"period_s": period}} for period in ("4 beats", 2))
    assert (play({"item": [breathe], "bpm": 120}).frame(0.7) == play({"item": [same]}).frame(0.7)).all()
    play({"item": [{"effect": "text", "params": {"text": "4 beats"}}]})


def test_beats_never_drift(play):
    source = play({"item": [watch(0.1), watch(0.2)], "each": "1 beat", "bpm": 128.3, "loop": True})
    cut = 1_000_001 * 60 / 128.3
    assert [seen(source, t)[0] for t in (cut - 1e-5, math.nextafter(cut, math.inf))] == [0.1, 0.2]


@pytest.mark.parametrize(
    ("show", "words", "path"),
    [
        ({"item": [watch(0), watch(0, at=9), watch(0, at=9)]}, "item 3: at: 9 s is not after", ("item", 2, "at")),
        ({"item": [watch(0), watch(0), watch(0, at=9)]}, "item 3: at: .* before, at 10 s", ("item", 2, "at")),
        ({"item": [watch(0, at=5), watch(0, at=4)]}, "item 2: at: .* in order", ("item", 1, "at")),
        ({"item": [watch(0), watch(0, at=20)], "shuffle": True}, "shuffle", ("item", 1, "at")),
        ({"item": [watch(0, days="mon"), watch(0, at=20)]}, "no fixed times", ("item", 1, "at")),
        ({"item": [watch(0, at="soon")]}, "not a length of time", ("item", 0, "at")),
        ({"item": [watch(0, at="1e99")]}, "limit", ("item", 0, "at")),
        ({"item": [{"layer": [watch(0, start=3, end=3)]}]}, "layer 1: end: 3 s", ("item", 0, "layer", 0, "end")),
        ({"item": [watch(0, duration="4 beats")]}, "give the show a bpm", ("item", 0, "duration")),
        ({"item": [watch(0)], "bpm": 0}, "bpm = 0", ("bpm",)),
    ],
)
def test_a_bad_time_is_refused_with_its_place(play, show, words, path):
    with pytest.raises(InputError, match=words) as refusal:
        play(show)
    assert refusal.value.path == path
