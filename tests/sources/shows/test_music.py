"""Which music belongs to each time of a show, and what its effects hear."""

import logging
from datetime import datetime

import numpy as np
import pytest

from ledfx import InputError
from ledfx.inputs.sound.soundtrack import SoundtrackReader
from ledfx.model.frames import flatten
from tests.music import RATE, drums, save, timecode

PAINT = {"effect": "paint"}


@pytest.fixture
def song(tmp_path):
    def song(mark, seconds=4, **keys):
        item = {"effect": "watch", "params": {"mark": mark}}
        return {"music": timecode(tmp_path / f"{mark}.wav", seconds, mark), "item": [item]} | keys

    return song


def heard(source, t):
    """Which track sounds, and how far into it."""
    if (music := source.music_at(t)) is None:
        return None
    position, mark = SoundtrackReader(music.soundtrack, RATE).read(round(music.position_s * RATE), 1)[0].tolist()
    return round(mark, 1), round(position * 100, 2)


def test_the_last_item_lasts_until_the_music_ends(play, song):
    source = play(song(0.5, item=[PAINT, PAINT | {"at": 1}]))
    assert (source.duration, heard(source, 3), heard(source, 4)) == (4, (0.5, 3), None)
    assert play(song(0.5, item=[PAINT | {"duration": 2}])).duration == 2
    assert play(song(0.5, item=[PAINT, PAINT])).duration == 20


def test_each_pass_starts_the_track_again_with_no_gap(play, song):
    source = play(song(0.5, loop=True))
    assert heard(source, 4001) == (0.5, 1)
    assert source.frame(4001)[0, 0] == pytest.approx(0.01)
    seam = SoundtrackReader(source.music_at(0).soundtrack, RATE).read(8 * RATE - 2, 4)
    assert seam == pytest.approx(np.array([[0.04, 0.5]] * 2 + [[0, 0.5]] * 2), abs=1e-4)


def test_each_item_of_a_shuffled_playlist_has_its_own_track(play, song):
    items = [{"show": song(0.1, 2)}, {"show": song(0.2, 3), "loops": 2}, {"show": song(0.3), "duration": 1}]
    inner = {"item": items, "shuffle": True}
    source = play({"item": [{"show": inner}, {"scheme": {"all": "black"}, "duration": 1}], "loop": True})
    for t in np.arange(0.25, 50, 1):
        own_time, mark, _ = flatten(source.frame(t))[0].tolist()
        assert heard(source, t) == (round(mark, 1), round(own_time * 100, 2))


def test_a_layer_brings_its_music_and_the_outer_show_s_own_wins(play, song):
    layers = [{"show": song(0.1)}, {"show": song(0.2), "start": 1, "end": 2}]
    source = play({"item": [{"layer": layers}]})
    assert [heard(source, t) for t in (0.5, 1.5, 2.5)] == [(0.1, 0.5), (0.2, 0.5), (0.1, 2.5)]
    assert heard(play(song(0.3, item=[{"layer": layers}])), 1.5) == (0.3, 1.5)


def test_the_music_follows_the_hours(play, song, context):
    context.live.wall_clock = lambda: datetime(2027, 3, 1, 11, 59, 50).timestamp() + context.live.now
    source = play({"item": [{"show": song(0.1), "hours": "08:00-12:00"}, {"show": song(0.2)}], "loop": True})
    for context.live.now in np.arange(0.25, 20, 0.5):
        own_time, mark, _ = source.frame(context.live.now)[0, :3].tolist()
        assert heard(source, context.live.now) == (round(mark, 1), pytest.approx(own_time * 100, abs=0.01))
    assert round(mark, 1) == 0.2


def test_effects_hear_the_music_at_the_show_s_position(play, tmp_path, context):
    path = save(tmp_path / "a.wav", *drums(np.array([1.0, 9.0]), 3))
    flash = {"effect": "paint", "opacity": {"follow": "beat"}}
    source = play({"item": [PAINT | {"duration": 5}, {"show": {"music": path, "item": [flash]}}]})
    context.live.now = 77  # as in the service, whose player was started long before
    assert [flatten(source.frame(t)).max() > 0.5 for t in (5.9, 6.05, 6.6)] == [False, True, False]
    assert context.live.sound is None


def test_the_measured_tempo_is_printed_and_used(play, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    path = save(tmp_path / "a.wav", *drums(0.4 + np.arange(30) * 0.6, 15))
    show = {"music": path, "item": [PAINT, PAINT | {"at": "16 beats"}]}
    assert float(play(show).timeline.slot(1).start) == pytest.approx(10, abs=0.015)
    assert caplog.text.count("a.wav: measured bpm = ") == 1
    assert float(play(show | {"first_beat": 1}).timeline.slot(1).start) == pytest.approx(10.6, abs=0.015)
    play(show | {"bpm": 111})
    assert "does not keep to this tempo" in caplog.text
    save(path, np.random.default_rng(0).uniform(-0.5, 0.5, 10 * RATE))
    play(show)
    assert "a.wav has no steady tempo" in caplog.text


def test_bad_music_is_refused_and_music_that_goes_missing_is_reported(play, song, write, caplog):
    for show, words in [
        (song(0.1, music="nowhere.mp3"), "music: nowhere.mp3: there is no such file"),
        (song(0.1, music=write("words.mp3", "hello")), "music: words.mp3: not a sound file"),
        (song(0.1, music=write("empty.mp3", "")), "music: empty.mp3: the file is empty"),
        ({"item": [{"show": song(0.1), "speed": 2}]}, "item 1: a show with music .* neither speed nor held"),
    ]:
        with pytest.raises(InputError, match=words):
            play(show)
    source = play(show := song(0.2))
    show["music"].unlink()
    assert heard(source, 1) == (0, 0)
    assert "goes on without it" in caplog.text
