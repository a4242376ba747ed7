import numpy as np
import pytest

import ledfx
from ledfx.cli.run import PlayFlags
from tests.serving import eventually


def play(effect, feeding=None, **flags):
    """Each half second's alpha, and whether the player may then sleep for good. `feeding` gives a time's values."""
    run = PlayFlags(layout="keyboard-60", idle=10, fps=2, duration=60, **flags)
    source = run.open(effect)
    alphas, sleeps = {}, {}
    for number, frame in enumerate(run.player.frames(source, run.timing)):
        t = number / 2
        alphas[t] = round(float(frame[0, 3]), 3) if frame.shape[1] == 4 else 1
        sleeps[t] = source.next_change(t) == np.inf
        run.player.live.feed_values(feeding(t + 0.5) if feeding else {})
    return alphas, sleeps


def test_it_can_dim_and_then_only_a_still_picture_sleeps():
    alphas, sleeps = play("solid", idle_brightness=0.2, press=["20:A"])
    assert [alphas[t] for t in (10, 10.5, 11, 19.5, 20)] == [1, 0.6, 0.2, 0.2, 1]
    assert [sleeps[t] for t in (10.5, 11)] == [False, True]
    assert not play("rainbow", idle_brightness=0.2)[1][15]


def test_the_mouse_counts_where_the_desktop_tells_of_it():
    alphas, _ = play("solid", lambda t: {"idle_s": int(t - max(moved for moved in (0, 8, 30) if moved <= t))})
    assert [alphas[t] for t in (11, 18, 21, 29.5, 30, 40, 43)] == [1, 1, 0, 0, 1, 1, 0]


@pytest.mark.parametrize(("yes", "no"), [(True, False), ("ON", "off"), (1, "unavailable")])
def test_it_can_stay_on_while_music_plays(yes, no):
    def music(t):
        return {"playing": yes if 15 <= t < 40 else no}

    alphas, sleeps = play("solid", music, idle_unless="Playing")
    assert [alphas[t] for t in (14, 15, 39, 50, 51)] == [0, 1, 1, 1, 0]
    assert sleeps[30]
    assert play("solid", music)[0][20] == 0


def test_a_shown_frame_dims_and_a_fed_value_brings_it_back(monkeypatch):
    monkeypatch.setattr("ledfx.player.idle.FADE_S", 0.01)
    with ledfx.open("ring-12", sim=True, gamma=1, idle="10ms", idle_brightness=0.25, idle_unless="playing") as display:
        display.frame[0] = 1
        display.show()
        eventually(lambda: display.light().max() == pytest.approx(0.25, abs=0.02))
        display.feed(True, "playing")
        eventually(lambda: display.light().max() > 0.9)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"idle": 5, "idle_brightness": 20}, "from 0 to 1"),
        ({"idle": 5, "idle_brightness": float("nan")}, "from 0 to 1"),
        ({"idle": 5, "idle_unless": ""}, "expected a name"),
        ({"idle_brightness": 0.2}, "need an idle time"),
    ],
)
def test_bad_settings_are_refused(options, words):
    with pytest.raises(ledfx.InputError, match=words):
        ledfx.open("ring-12", sim=True, **options)
