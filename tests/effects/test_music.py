"""What holds for each effect that draws music, and what some of them promise."""

from contextlib import ExitStack, closing

import numpy as np
import pytest

from ledfx.inputs.sound.opening import open_sound
from ledfx.sources.effect.catalog import Catalog
from tests.playing import Playing
from tests.signals import clicks, music, save_wav, tone

pytestmark = pytest.mark.filterwarnings("error")

NAMES = [name for name, effect in Catalog().all().items() if "auto_gain" in effect.settings]
TIMES_S = 1 + np.arange(14) * 0.07


@pytest.fixture(scope="module")
def sounds(tmp_path_factory):
    hiss = 0.001 * np.random.default_rng(0).standard_normal(3 * 44_100)
    signals = {"loud": music(), "quiet": music() * 10 ** (-36 / 20), "hiss": hiss, "silence": hiss * 0}
    signals |= {"low": tone(130), "middle": tone(330), "high": tone(1000), "click": clicks(3)[::-1][-88_200:]}
    folder = tmp_path_factory.mktemp("sounds")
    with ExitStack() as stack:
        yield {
            name: stack.enter_context(closing(open_sound(save_wav(folder / f"{name}.wav", samples))))
            for name, samples in signals.items()
        }


def film(name, board, sound, times=TIMES_S, **params):
    playing = Playing(name, board, **params)
    playing.live.sound = sound
    return np.array([playing.brightness(t) for t in times])


@pytest.mark.parametrize("name", NAMES)
def test_music_shows_in_brightness_alone_on_every_kind_of_board(sounds, name):
    for board in ("keyboard-60", (30, 1), (1, 300), "ring-12", (16, 9)):
        lit, rest = film(name, board, sounds["loud"]), film(name, board, sounds["silence"])
        assert (lit - rest).max() > 0.5, board
        assert np.ptp(lit, axis=0).max() > 0.4, board
        assert 0.05 < rest.max() < 0.55, board


@pytest.mark.parametrize("name", NAMES)
def test_automatic_gain_makes_quiet_music_look_loud_and_leaves_hiss_dark(sounds, name):
    loud, quiet, hiss, silence = (
        film(name, (16, 9), sounds[kind], auto_gain=True) for kind in ("loud", "quiet", "hiss", "silence")
    )
    assert abs(loud - quiet).mean() < 0.02
    assert film(name, (16, 9), sounds["quiet"]).mean() < 0.85 * quiet.mean()
    assert np.array_equal(hiss > 0.3, silence > 0.3)


@pytest.mark.parametrize(
    ("params", "adapts"),
    [({}, True), ({"auto_gain": False}, False), ({"gain": 3}, False), ({"gain": 3, "auto_gain": "TRUE"}, True)],
)
def test_a_live_input_has_automatic_gain_unless_it_is_given_a_gain(sounds, monkeypatch, params, adapts):
    monkeypatch.setattr(sounds["quiet"].signal, "is_live", True)
    assert (film("level", (20, 1), sounds["quiet"], **params).mean(axis=1).max() > 0.9) == adapts


def test_the_waterfall_has_a_tone_in_its_column_and_moves_a_click_down(sounds):
    assert film("waterfall", (32, 8), sounds["high"], [1.5]).reshape(8, 32).argmax(axis=1).tolist() == [16] * 8
    rows = film("waterfall", (8, 10), sounds["click"], [2.25, 2.55, 2.85], span=1).reshape(3, 10, 8).sum(axis=2)
    assert np.diff(rows.argmax(axis=1)).tolist() == [3, 3]


def test_the_scope_holds_a_note_still(sounds):
    heights = film("scope", (32, 16), sounds["low"]).reshape(-1, 16, 32).argmax(axis=1)
    assert (heights.min(), heights.max()) == (0, 15)
    assert abs(heights - np.median(heights, axis=0)).mean() < 1


def test_the_melody_rises_with_the_note(sounds):
    low, high = (film("melody", (8, 10), sounds[kind], [1.5]).reshape(10, 8)[:, -2] for kind in ("middle", "high"))
    assert (low.argmax(), high.argmax()) == (7, 1)


def test_only_the_bass_feeds_the_fire(sounds):
    fed, unfed, silent = (film("bass_fire", (8, 8), sounds[kind]).sum() for kind in ("low", "high", "silence"))
    assert fed > 4 * unfed == 4 * silent
