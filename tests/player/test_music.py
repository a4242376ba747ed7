"""The light and the speakers together, on a sound card whose clock is wrong."""

from types import SimpleNamespace

import av
import numpy as np
import pytest

import ledfx
from ledfx.devices.layouts import find_layout
from ledfx.model.source import Source, SourceContext
from ledfx.player.music import MusicOptions
from ledfx.player.playhead import Playhead
from ledfx.player.stage import Scene, Stage
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime, RuntimeOptions
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source
from tests.command import run_ledfx
from tests.music import SoundCard, drums, save, timecode


class Steered(Source):
    """A show whose position is a function of the player's time. None is a pause."""

    def __init__(self, show, position):
        self.show, self.position, self.t = show, position, 0

    def frame(self, t):
        self.t = t
        return self.show.frame(self.position(t) or 0)

    def music_at(self, t):
        return None if self.position(t) is None else self.show.music_at(self.position(t))


@pytest.fixture
def card(monkeypatch):
    return SoundCard(monkeypatch, speed=1.001)


@pytest.fixture
def errors(card, tmp_path):
    """Plays a looping track of 20 s, and gives for each frame how far the sound was from it as it was sent."""

    def errors(timing, position=lambda t: t, each_frame=lambda t: None, **options):
        runtime = Runtime(find_layout("ring-12"), RuntimeOptions(music=MusicOptions(**options), sim=True), card)
        player, sent = runtime.player(), []
        show = {"music": timecode(tmp_path / "a.wav", 20), "item": [{"effect": "rainbow"}], "loop": True}
        source = Steered(open_source(show, SourceContext(runtime.layout.pixels, live=player.live), Catalog()), position)

        class Sink:
            def send(self, frame, pacing):
                sent.append((card.time - options.get("speaker_delay_s", 0), position(source.t)))
                each_frame(source.t)

            def finish(self):
                pass

        player.play(source, timing, Sink())
        assert card.stream is None
        assert len(sent) > 0.8 * timing.duration_s * timing.fps
        apart = [card.heard_at(when)[0] * 100 - at for when, at in sent if card.blocks and at is not None]
        return abs((np.array(apart) + 10) % 20 - 10)

    return errors


def test_the_light_follows_the_card_through_loops_from_a_late_start(errors, card):
    assert errors(Timing(fps=10, start_s=15, duration_s=120), speaker_delay_s=0.3).max() < 0.006  # not 0.12
    assert card.opened == 1
    assert card.blocks[0][1][0, 0] * 100 == pytest.approx(15, abs=0.003)


def test_a_pause_silences_it_and_a_seek_moves_it(errors, card):
    def position(t):
        return t if t < 2 else None if t < 4 else t - 2 if t < 6 else t + 7 if t < 8 else t - 8

    assert errors(Timing(fps=10, duration_s=10), position).max() < 0.006
    assert card.opened == 4
    assert np.diff([when for when, _ in card.blocks]).max() > 1.8


def test_a_seek_that_takes_hold_a_little_later_starts_the_sound_once(card, tmp_path):
    runtime = Runtime(find_layout("ring-12"), RuntimeOptions(sim=True), card)
    player, pixels = runtime.player(), runtime.layout.pixels
    show = {"music": timecode(tmp_path / "a.wav", 4), "item": [{"effect": "rainbow"}], "loop": True}
    scene = Scene(open_source(show, SourceContext(pixels), Catalog()), Playhead(position_s=0, at_s=1))
    sink = SimpleNamespace(send=lambda frame, pacing: None, finish=lambda: None)
    player.play(Stage(lambda: scene, player.live, len(pixels)), Timing(fps=10, duration_s=3), sink)
    assert card.opened == 1
    assert not card.blocks[0][1].any()
    assert card.heard_at(card.time)[0] * 100 == pytest.approx(2, abs=0.006)


def test_the_sound_catches_up_after_the_process_was_suspended(errors, card):
    def suspend(t):
        if t == 2:
            card.time, card.stream.due = card.time + 3, card.stream.due + 3

    apart = errors(Timing(fps=10, duration_s=30), each_frame=suspend)
    assert apart[-200:].max() < 0.006


def test_mute_and_full_speed_open_no_card(errors, card, tmp_path):
    errors(Timing(fps=10, duration_s=1), mute=True)
    show = ledfx.Show([ledfx.Item(effect="rainbow")], music=tmp_path / "a.wav")
    with ledfx.open("ring-12", sim=True) as display:
        display.play(show, fps=0, frames=3)
    with ledfx.open("ring-12", sim=True, mute=True) as display:
        display.play(show, frames=3)
    assert card.opened == 0


def test_without_a_card_the_show_plays_on_with_one_warning(errors, card, caplog):
    card.default.device = (-1, -1)
    errors(Timing(fps=10, duration_s=3), lambda t: t % 1)
    assert caplog.text.count("no sound output (see aplay -l); the show plays on without sound") == 1


def test_a_video_has_the_music_in_step_with_the_light(tmp_path):
    save(tmp_path / "a.flac", *drums(np.array([1.5, 9]), 2))
    show, path = tmp_path / "show.toml", tmp_path / "a:b.mp4"
    show.write_text("""music = "a.flac"
        item = [{ scheme = { all = "black" } }, { scheme = { all = "red" }, at = 1.5 }]""")
    result = run_ledfx("render", show, "-l", "ring-12", "--start", "1", "--duration", "1", "--width", "99", "-o", path)
    assert (result.returncode, result.stderr) == (0, "")
    data = path.read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")
    with av.open(path) as video:
        assert [stream.codec_context.name for stream in video.streams] == ["h264", "aac"]
        frames = list(video.decode(video=0))
    brightest = [frame.to_ndarray(format="rgb24").max(axis=(0, 1)) for frame in frames]
    assert [bool(red > 200 > 2 * green) for red, green, _ in brightest] == [False] * 15 + [True] * 15
    assert frames[0].format.name == "yuv420p"
    with av.open(path) as video:
        sound = list(video.decode(audio=0))
    loud = np.concatenate([abs(frame.to_ndarray()[0]) for frame in sound]) > 0.2
    assert sound[0].time + loud.argmax() / 48_000 == pytest.approx(0.5, abs=0.003)
