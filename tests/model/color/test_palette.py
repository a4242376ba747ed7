import itertools

import numpy as np
import pytest

from ledfx import Color, InputError, Palette
from ledfx.model.color.gradients import GRADIENTS

PLACES = np.linspace(0, 1, 101)


def test_there_are_at_least_24_and_no_two_look_alike():
    assert len(GRADIENTS) >= 24
    tables = {name: Palette(name)(PLACES) for name in GRADIENTS}
    assert min(abs(one - other).mean() for one, other in itertools.combinations(tables.values(), 2)) > 0.04
    assert all(table.max() > 0.85 for table in tables.values())


def test_colours_mix_in_oklab():
    # What CSS gives for color-mix(in oklab, ...).
    assert Palette("red, blue")(0.5)[0] * 255 == pytest.approx((140, 83, 162), abs=1)
    assert Palette("black, white")(0.5)[0] * 255 == pytest.approx((99, 99, 99), abs=1)


@pytest.mark.parametrize(
    "written",
    [
        "navy, #ff8000 25%, white",
        " Navy 0% ; rgb(255, 128, 0) 25% ; WHITE 100%, ",
        ["navy", "#ff8000 25%", (255, 255, 255)],
        Palette("navy, #ff8000 25%, white"),
        str(Palette("navy, #ff8000 25%, white")),
    ],
    ids=repr,
)
def test_ones_own_gradient_passes_through_its_colours_and_holds_beyond_them(written):
    colors = Palette(written)(np.array([-1e30, -5, 0, 0.25, 1, 5, 1e30]))
    expected = [Color("navy")] * 3 + [Color("#ff8000")] + [Color("white")] * 3
    np.testing.assert_allclose(colors, expected, atol=0.02)


def test_two_colours_at_one_place_make_a_hard_edge():
    colors = Palette("red, red 50%, blue 50%, blue")(np.array([0.495, 0.505]))
    np.testing.assert_allclose(colors, [(1, 0, 0), (0, 0, 1)], atol=1e-3)


@pytest.mark.parametrize("teal", ["teal", Color("teal")])
def test_one_colour_is_a_palette(teal):
    np.testing.assert_allclose(Palette(teal).cycle(PLACES), [Color("teal")] * 101, atol=1e-3)


@pytest.mark.parametrize("name", GRADIENTS)
def test_a_cycle_has_no_seam(name):
    before, after = Palette(name).cycle(np.array([6.9999, 7.0001]))
    assert abs(before - after).max() < 0.02


@pytest.mark.parametrize(
    ("written", "advice"),
    [
        ("ocaen", "did you mean 'ocean'"),
        ("xyz", "one of rainbow, party, .*, grey"),
        ("red, bleu", "blue"),
        ("red 60%, blue 30%", "must rise"),
        ("red, blue 130%", "must rise"),
        ("", "1 to 256"),
        (["red"] * 257, "1 to 256"),
        (5, "list of colours"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_wrong_palette_says_what_is_allowed(written, advice):
    with pytest.raises(InputError, match=advice):
        Palette(written)
