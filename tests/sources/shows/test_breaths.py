"""Which pixels of a show's frame may be left to the chips' breathing engines."""

import math
import random

import numpy as np
import pytest

from ledfx.model.breathing_frames import breaths_of
from ledfx.model.frames import flatten
from ledfx.sources.shows.blending import BLENDS
from ledfx.sources.shows.transitions import TYPES

BREATH = {"effect": "chip_breathe"}
ALL, TOP, BOTTOM = list(range(8)), [0, 1, 2, 3], [4, 5, 6, 7]
TURNING = {"keyframes": [[0, 0], [10, 360]]}


def paint(color, alpha=1, **keys):
    return {"effect": "paint", "params": {"color": color, "alpha": alpha}} | keys


def stack(*layers):
    return {"item": [{"duration": 60, "layer": list(layers)}]}


def bare(frame):
    return [(breath.pixels.tolist(), breath.whole) for breath in breaths_of(frame)]


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ([BREATH], [(ALL, True)]),
        ([paint("red"), BREATH | {"zone": ["F", "H"]}], [([5, 7], True)]),
        ([{"zone": ["E", "F", "G"], "layer": [BREATH | {"zone": ["G"]}]}], [([6], True)]),
        ([BREATH, paint("red", zone="top")], [(BOTTOM, False)]),
        ([BREATH, BREATH | {"zone": "top"}], [(BOTTOM, False), (TOP, True)]),
        ([BREATH, paint("red", alpha=0)], [(ALL, True)]),
        ([BREATH, paint("black", blend="add")], [(ALL, True)]),
        ([BREATH, paint("white", blend="multiply")], [(ALL, True)]),
        ([paint("red", zone="top"), BREATH | {"blend": "screen"}], [(BOTTOM, False)]),
        ([BREATH | {"mask": paint("white", zone="top")}], [(TOP, False)]),
        ([BREATH | {"rotate": TURNING}], [(ALL, True)]),
        ([BREATH, BREATH | {"blend": "add"}], []),
        ([BREATH, paint("black", opacity=0.5)], []),
        ([BREATH, paint("black")], []),
        ([BREATH | {"opacity": 0.9}], []),
        ([BREATH | {"speed": 2}], []),
        ([paint("cyan", mask=BREATH)], []),
    ],
)
def test_a_breath_is_carried_where_it_shows_unchanged_whether_it_is_lit_or_dark(play, layers, expected):
    show = play(stack(*layers))
    assert [bare(show.frame(t)) for t in (0.5, 1.9, 4.4)] == [expected] * 3


def test_a_wipe_takes_a_breath_pixel_by_pixel_and_a_crossfade_all_at_once(play):
    def halfway(kind):
        items = [BREATH | {"duration": 1}, paint("red", duration=5)]
        return bare(play({"transition": {"type": kind, "duration": 2}, "item": items}).frame(2))

    assert halfway("wipe") == halfway("push") == [([2, 3, 6, 7], False)]
    assert halfway("crossfade") == []


def test_only_a_breath_on_the_chips_lets_a_player_sleep(play):
    show = play(stack(paint("red"), BREATH | {"zone": "top"}, BREATH | {"zone": ["H"]}))
    first, second = (breath.playing for breath in breaths_of(show.frame(1)))
    assert [show.next_change(1, on_chips) for on_chips in [(), (first,), (first, second)]] == [1, 1, 60]


def test_opening_a_show_leaves_the_playing_frame_alone(play):
    playing = play("paint")
    play(stack(BREATH)).frame(0)
    assert (bare(playing.frame(1)), playing.next_change(1)) == ([], math.inf)


def test_whatever_is_made_from_a_frame_has_no_breath(play):
    frame = play("chip_breathe").frame(1)
    assert bare(frame) == [(ALL, True)]
    assert [bare(made) for made in (frame / 2, frame.copy(), frame[::-1], frame.clip(0, 0.5))] == [[]] * 4
    assert isinstance(frame.max(), np.float32)


def random_layer(chance, depth=0):
    contents = [BREATH, BREATH, paint("black"), paint("white"), paint("red", alpha=0.5), {"effect": "speckle"}]
    layer = dict(chance.choice(contents))
    if depth < 2 and chance.random() < 0.4:
        layer = {"layer": [random_layer(chance, depth + 1) for _ in range(chance.randint(1, 3))]}
    choices = {
        "zone": ["top", ["A", "F"], ["A", "B", "H"]],
        "opacity": [0, 0.5],
        "rotate": [90, TURNING],
        "mask": [paint("white"), paint("white", zone=["A"]), paint("gray")],
        "blend": list(BLENDS) if depth else [None],
    }
    return layer | {key: value for key in choices if chance.random() < 0.25 and (value := chance.choice(choices[key]))}


def random_show(chance):
    items = [random_layer(chance) | {"duration": 1} for _ in range(2)]
    return {"transition": {"type": chance.choice(TYPES), "duration": 0.8}, "item": items}


def test_a_carried_breath_is_always_what_the_frame_shows(play):
    chance, checked = random.Random(1), 0
    for _ in range(150):
        show = play(random_show(chance))
        for t in (0.6, 1.3, 1.6, 1.9):
            frame = show.frame(t)
            for breath in breaths_of(frame):
                ages = [t, t - 1] if t > 1 else [t]
                shown = flatten(frame)[breath.pixels]
                assert any(np.allclose(shown, breath.playing.breath.color_at(age), atol=1e-5) for age in ages)
                checked += 1
    assert checked > 100
