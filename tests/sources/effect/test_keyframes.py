import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from ledfx import Color, InputError, Range
from ledfx.sources.effect.easing import EASINGS, Easing
from ledfx.sources.effect.keyframes import parse_changing
from ledfx.sources.effect.settings import Setting


def changing(*rows, kind=float, **keys):
    setting = Setting("level", kind, None, range=Range(0, 10) if kind is float else None)
    return parse_changing(setting, {"keyframes": rows, **keys})


def test_values_hold_before_and_after():
    level = changing([1, 2], ["3s", 4])
    assert [level(t) for t in (0, 1, 2.5, 3, 99)] == [2, 2, 3.5, 4, 4]
    assert [level.next_change(t) for t in (0, 2, 3)] == [1, 2, math.inf]


def test_looping_steps_stay_on_their_frames_for_a_month():
    level = changing([0, 0], [0.1, 1], [0.3, 0], ease="step", loop=True)
    assert [level(30 * 86400 + n / 60) for n in range(36)] == ([0] * 6 + [1] * 12) * 2
    assert level.next_change(0.45) == approx(0.6)


def test_colours_and_whole_numbers():
    assert changing([0, "red"], [4, "blue"], kind=Color)(1) == (0.75, 0, 0.25)
    assert [changing([0, 0], [4, 2], kind=int)(t) for t in (0.9, 1, 3)] == [0, 1, 2]


def test_easings_are_those_of_css():
    assert [Easing(name)(0.5) for name in EASINGS] == approx([0.5, 0.8024, 0.3154, 0.6846, 0.5, 0], abs=1e-4)
    assert changing([0, 0], [2, 1, "Ease_In"], ease="step")(1) == approx(0.3154, abs=1e-4)


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 10), st.sampled_from(EASINGS)), min_size=1), st.booleans())
def test_area_is_the_integral(rows, loop):
    level = changing(*sorted(rows), loop=loop)
    assert level.area(5.5) == approx(sum(map(level, np.arange(0.005, 5.5, 0.01))) / 100, abs=0.01)


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ([], {}, "expected 1 to 1000 keyframes"),
        ([1, 2], {}, r"keyframe 1: expected \[time, value\]"),
        ([[2, 0], [1, 0]], {}, "keyframe 2: 1 is earlier"),
        ([[0, 11]], {}, "from 0 to 10"),
        ([[0, 1]], {"ease": "in"}, "unknown easing"),
        ([[0, 1]], {"loops": True}, "did you mean 'loop'"),
        ([[0, "a"]], {"kind": str}, "only numbers and colours"),
    ],
)
def test_bad_keyframes(rows, keys, message):
    with pytest.raises(InputError, match=f"level: .*{message}"):
        changing(*rows, **keys)
