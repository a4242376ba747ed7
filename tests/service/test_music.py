"""A show with music in the service, and the routes of the studio's timeline."""

import threading

import numpy as np
import pytest

from tests.music import drums, save
from tests.serving import Served, eventually

SHOW = {"music": "song.flac", "item": [{"effect": "spectrum"}, {"effect": "fire", "at": "8 beats"}], "loop": True}


@pytest.fixture
def served(tmp_path):
    song = save(tmp_path / "song.flac", *drums(0.25 + np.arange(40) / 2, 20))
    with Served(tmp_path / "service") as served:
        assert served.ask("PUT", "files/song.flac", song.read_bytes())["files"][0]["kind"] == "music"
        yield served


@pytest.fixture
def streams(monkeypatch):
    """Each stretch of sound that was started."""
    streams = []

    class Stream:
        error = origin = None

        def __init__(self, music, clock):
            self.position_s, self.stopped, self.started = music.position_s, False, threading.Event()
            self.started.set()
            streams.append(self)

        def stop(self):
            self.stopped = True

        close = stop

    monkeypatch.setattr("ledfx.inputs.sound.speakers.SpeakerStream", Stream)
    return streams


def test_only_a_show_that_plays_sounds(streams, served):
    def sounds():
        return any(not stream.stopped for stream in streams)

    served.ask("PUT", "shows/party.toml", {"show": SHOW})
    served.ask("POST", "play", {"show": SHOW})
    served.shows(lambda light: light.any())
    assert streams == []
    assert served.ask("POST", "play", {"source": "party.toml"})["notes"] == []
    eventually(sounds)
    for silencing, resuming in [({"paused": True}, {"paused": False}), ({"power": False}, {"power": True})]:
        served.ask("PATCH", "status", silencing)
        eventually(lambda: not sounds())
        served.ask("PATCH", "status", resuming)
        eventually(sounds)
    served.ask("PATCH", "status", {"position_s": 1000})
    eventually(lambda: streams[-1].position_s > 990)
    served.ask("POST", "play", {"source": "rainbow"})
    eventually(lambda: not sounds())


def test_a_track_s_waveform_and_beats_and_the_times_of_a_show(served):
    track = served.ask("GET", "files/song.flac/music")
    assert (track["duration_s"], round(track["bpm"], 1), track["steady"]) == (20, 120, True)
    assert np.argmax(np.array(track["peaks"]) > 20) * track["step_s"] == pytest.approx(0.25)
    assert not served.ask("GET", "files/song.flac/music?bpm=101")["steady"]
    times = served.ask("POST", "timeline", {"show": SHOW})
    assert times == {"starts_s": [0, pytest.approx(4.25, abs=0.015)], "duration_s": 20}


def test_what_is_no_track_of_the_library_is_refused(served):
    assert "not a sound file" in served.ask("PUT", "files/words.mp3", b"hello", status=400)["error"]
    served.ask("GET", "files/gone.mp3/music", status=404)
    served.ask("GET", "files/song.flac/music?bpm=0", status=400)
    refusal = served.ask("POST", "timeline", {"show": SHOW | {"music": "../../song.flac"}}, status=400)
    assert (refusal["path"], "outside the folder" in refusal["error"]) == (["music"], True)
