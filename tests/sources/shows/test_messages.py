"""`loops` on a text."""

import numpy as np
import pytest

from ledfx import InputError, Pixels, typeset
from ledfx.model.source import SourceContext

WORDS = "A LONG MESSAGE THAT TAKES MORE THAN TEN SECONDS|"
WIDTH = typeset(WORDS, 5).shape[1]
ONE_PASS_S, LAP_S = 0.8 + WIDTH / 6.25, (WIDTH + 8) / 6.25
TEXT = {"effect": "text", "params": {"text": WORDS}}


@pytest.fixture
def sign(play):
    context = SourceContext(Pixels.at([(x, y) for y in range(5) for x in range(8)]))
    return lambda *items, **keys: play({"item": list(items), **keys}, context=context)


@pytest.mark.parametrize(("direction", "edge"), [("left", 0), ("right", 7)])
@pytest.mark.parametrize("loops", [1, 3])
def test_a_pass_ends_when_its_last_letter_has_left(sign, loops, direction, edge):
    params = {"text": f"|{WORDS}", "direction": direction}
    show = sign({"effect": "text", "params": params, "loops": loops})
    assert show.duration == pytest.approx(ONE_PASS_S + (loops - 1) * LAP_S + loops * 2 / 6.25)
    assert np.flatnonzero(show.frame(show.duration - 0.05).reshape(5, 8, -1).any(axis=(0, 2))).tolist() == [edge]


@pytest.mark.parametrize(
    ("item", "seconds"),
    [
        (TEXT, 10),
        ({"layer": [{"effect": "fire"}, TEXT]}, 10),
        ({**TEXT, "loops": 1, "speed": 2}, ONE_PASS_S / 2),
        ({"effect": "text", "params": {"text": WORDS, "speed": 4}, "loops": 1}, ONE_PASS_S / 4),
        ({"layer": [{"effect": "fire"}, TEXT, {"effect": "text"}], "loops": 1}, ONE_PASS_S),
        ({"effect": "fire", "mask": TEXT, "loops": 2}, ONE_PASS_S + LAP_S),
        ({**TEXT, "zone": {"width": 3.5}, "loops": 2}, ONE_PASS_S + (WIDTH + 4) / 6.25),
        ({"effect": "text", "params": {"text": "HI"}, "loops": 2}, 20),
    ],
)
def test_how_long_an_item_with_a_text_lasts(sign, item, seconds):
    assert sign(item).duration == pytest.approx(seconds)


def test_beside_an_animation_loops_counts_the_animation(sign, picture):
    show = sign({"layer": [{"media": str(picture("a.gif", "red", "blue"))}, TEXT], "loops": 3})
    assert show.duration == pytest.approx(0.6)


def test_it_does_not_come_in_again_under_a_transition(sign):
    show = sign({**TEXT, "loops": 1}, {"effect": "paint", "params": {"color": "black"}}, transition={"duration": 3})
    assert not any(show.frame(ONE_PASS_S + t)[:, :3].any() for t in (0.01, 1, 2))


def test_a_text_without_a_known_length_is_refused(sign):
    with pytest.raises(InputError, match="give it a duration"):
        sign({"effect": "clock", "loops": 1})
    with pytest.raises(InputError, match="give the item a duration"):
        sign({"effect": "text", "params": {"speed": {"keyframes": [[0, 1], [2, 2]]}}, "loops": 1})
