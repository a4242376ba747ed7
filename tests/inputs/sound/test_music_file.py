"""Reading a music file from any position, and measuring its tempo."""

import av
import numpy as np
import pytest

from ledfx import InputError
from ledfx.inputs.sound.music_file import MusicFile, music_length_s
from ledfx.inputs.sound.soundtrack import SoundtrackReader
from ledfx.inputs.sound.tempo import measure_tempo
from ledfx.model.music import Passage
from tests.music import RATE, drums, save, timecode


@pytest.mark.parametrize("suffix", [".wav", ".mp3", ".flac", ".m4a", ".aac", ".opus", ".mka"])
@pytest.mark.parametrize("rate", [16_000, 22_050])
def test_a_seek_lands_where_playing_through_does(tmp_path, suffix, rate):
    noise = np.convolve(np.random.default_rng(1).standard_normal(8 * 16_000), np.hanning(9) / 20, "same")
    path = save(tmp_path / f"noise{suffix}", np.column_stack([noise, 0 * noise]), 16_000)
    whole, track = MusicFile(path, rate).read(0, 9 * rate), MusicFile(path, rate)
    assert whole[:, 0].std() > 20 * whole[:, 1].std()
    for first in (6 * rate, rate + 7, 7 * rate):
        match = np.correlate(whole[first - 200 : first + 2200, 0], track.read(first, 2000)[:, 0])
        assert abs(match.argmax() - 200) <= rate / 1000
    assert not track.read(60 * rate, 100).any()
    assert music_length_s(path) == pytest.approx(8, abs=0.13 if "aac" in av.open(path).streams[0].name else 0.01)


@pytest.mark.parametrize(("bpm", "first_beat_s"), [(72, 0.0), (97.3, 1.9), (128, 0.31), (150.5, 0.05)])
def test_the_tempo_and_the_first_beat_are_measured(tmp_path, bpm, first_beat_s):
    tempo = measure_tempo(save(tmp_path / "a.wav", *drums(first_beat_s + np.arange(100) * 60 / bpm, 25)))
    assert tempo == (pytest.approx(bpm, abs=0.03), pytest.approx(first_beat_s, abs=0.015), True)


@pytest.mark.parametrize(
    "beats_s",
    [np.cumsum(np.linspace(0.6, 0.42, 70)), np.cumsum(np.random.default_rng(2).uniform(0.2, 0.9, 70))],
    ids=["speeding up", "at random"],
)
def test_a_tempo_that_is_not_steady_is_told(tmp_path, beats_s):
    assert not measure_tempo(save(tmp_path / "a.wav", *drums(beats_s, 30))).steady


def test_a_tempo_that_wanders_is_measured_as_its_mean(tmp_path):
    beats_s = np.cumsum(np.repeat([0.5, 0.47], [32, 23]))
    tempo = measure_tempo(save(tmp_path / "a.wav", *drums(beats_s, 27)))
    assert (tempo.bpm, tempo.steady) == (pytest.approx(60 / np.polyfit(range(55), beats_s, 1)[0], rel=0.005), False)


def test_a_file_that_is_replaced_or_comes_back_sounds_after_the_reload(tmp_path, caplog):
    path = tmp_path / "a.wav"
    reader = SoundtrackReader(lambda t: Passage(path, t), RATE)
    assert not reader.read(0, 100).any()
    assert "a.wav: cannot read it: No such file" in caplog.text
    for first, mark in ((100, 0.2), (200, 0.6)):
        timecode(tmp_path / "new.wav", 1, mark).replace(path)
        reader.change_to(lambda t: Passage(path, t))
        assert reader.read(first, 100)[:, 1] == pytest.approx(mark, abs=0.001)


def test_noise_a_tone_and_silence_have_no_tempo(tmp_path):
    noise, tone = np.random.default_rng(3).uniform(-0.5, 0.5, 80_000), np.sin(np.arange(80_000) / 3) / 2
    assert not measure_tempo(save(tmp_path / "noise.wav", noise)).steady
    assert not measure_tempo(save(tmp_path / "tone.wav", tone)).steady
    with pytest.raises(InputError, match="too quiet"):
        measure_tempo(save(tmp_path / "silence.wav", 0 * tone))
