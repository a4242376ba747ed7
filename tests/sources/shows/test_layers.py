import math
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import ledfx
from ledfx import Item, Layer, Show
from ledfx.model.frames import flatten
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.sources.shows.blending import BLENDS
from ledfx.sources.shows.transitions import TYPES

BELOW, OWN = (0.2, 0.5, 0.8), (0.9, 0.4, 0.0)
GRID = SourceContext(Pixels.at((x, y) for y in range(8) for x in range(8)))
SHAPES = {
    "grid": GRID,
    "row": SourceContext(Pixels.at((x, 0) for x in range(9))),
    "column": SourceContext(Pixels.at((0, y) for y in range(9))),
    "ring": SourceContext(Pixels.at((math.sin(n * math.tau / 12), math.cos(n * math.tau / 12)) for n in range(12))),
    "one": SourceContext(Pixels.at([(0, 0)])),
}


def paint(color, kind=Layer, **keys):
    return kind(effect="paint", params={"color": color}, **keys)


def stacked(*layers, **keys):
    return Show([Item(layer=layers, **keys)])


def lit(source, t=0):
    return flatten(source.frame(t))


def red(source, t=0):
    return lit(source, t)[:, 0]


# Worked out from the formulas of Compositing and Blending Level 1.
BLENDED = {
    "normal": OWN,
    "add": (1, 0.9, 0.8),
    "multiply": (0.18, 0.2, 0),
    "screen": (0.92, 0.7, 0.8),
    "overlay": (0.36, 0.4, 0.6),
    "darken": (0.2, 0.4, 0),
    "lighten": (0.9, 0.5, 0.8),
    "color-dodge": (1, 0.8333, 0.8),
    "color-burn": (0.1111, 0, 0),
    "hard-light": (0.84, 0.4, 0),
    "soft-light": (0.3984, 0.45, 0.64),
    "difference": (0.7, 0.1, 0.8),
    "exclusion": (0.74, 0.5, 0.8),
    "hue": (0.7057, 0.3723, 0.1057),
    "saturation": (0.0785, 0.5285, 0.9785),
    "color": (0.7879, 0.3502, 0),
    "luminosity": (0.263, 0.563, 0.863),
}


@pytest.mark.parametrize("mode", BLENDS)
def test_blend_modes_are_those_of_css(play, mode):
    assert lit(play(stacked(paint(BELOW), paint(OWN, blend=mode))))[0] == approx(BLENDED[mode], abs=1e-4)


@given(st.lists(st.sampled_from([0, 1]) | st.floats(0, 1), min_size=6, max_size=6))
def test_blends_stay_in_range(parts):
    for blend in BLENDS.values():
        assert blend(*np.array(parts, np.float32).reshape(2, 1, 3)) == approx(np.full((1, 3), 0.5), abs=0.5001)


def test_opacity_mixes_in_srgb_over_black(play):
    assert lit(play(stacked(paint(BELOW), paint(OWN, opacity=0.25))))[0] == approx([0.375, 0.475, 0.6])
    assert lit(play(stacked(paint(BELOW), paint(OWN, opacity=0.5, blend="add"))))[0] == approx([0.65, 0.7, 0.8])
    assert red(play(stacked(paint("white", zone="top"), paint(OWN, blend="multiply")))) == approx([0.9] * 4 + [0] * 4)


@pytest.mark.parametrize("layout", ["matrix-8x8", "ring-12", "bar-6"])
def test_half_opacity_gives_the_light_of_half_brightness(layout):
    with ledfx.open(layout, sim=True) as display:
        display.play(Show([Item(layer=[Layer(effect="solid", opacity=0.5)])]), frames=1)
        by_opacity, display.brightness = display.light(), 0.5
        display.play("solid", frames=1)
        assert by_opacity == approx(display.light())
        assert by_opacity == approx(0.5**2.2, rel=0.01)


def test_a_group_lets_the_layers_below_show_through(play):
    group = Layer(layer=[paint("red", zone=["A"]), paint("lime", zone=["B"], opacity=0.5)])
    assert lit(play(stacked(paint("blue"), group)))[:3].tolist() == [[1, 0, 0], [0, 0.5, 0.5], [0, 0, 1]]


@pytest.mark.parametrize(
    ("zone", "members"),
    [
        ("TOP", [0, 1, 2, 3]),
        (["h", "A"], [0, 7]),
        ({"x": 1, "y": 0, "width": 2, "height": 2}, [1, 2, 5, 6]),
        ({"x": 3}, [3, 7]),
    ],
)
def test_zones(play, zone, members):
    assert np.flatnonzero(red(play(stacked(paint("blue"), paint("red", zone=zone))))).tolist() == members


def test_a_zone_has_its_own_coordinates(play):
    assert red(play(stacked(Layer(effect="place", zone={"x": 1, "width": 3}))))[:4].tolist() == [0, 0, 0.5, 1]


def test_a_zone_stays_in_place_inside_a_turned_group(play):
    assert red(play(stacked(paint("red", zone={"width": 1}), rotate=90))).tolist() == [1, 0, 0, 0] * 2


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"mirror": True}, np.fliplr),
        ({"mirror": "y"}, np.flipud),
        ({"rotate": 90}, lambda picture: np.rot90(picture, -1)),
        ({"rotate": 90, "mirror": "x"}, lambda picture: np.rot90(np.fliplr(picture), -1)),
        (
            {"rotate": {"keyframes": [[0, 0], [2, 180]]}, "mirror": "x"},
            lambda picture: np.rot90(np.fliplr(picture), -1),
        ),
    ],
)
def test_mirror_and_rotate(play, keys, expected):
    plain, changed = (play(stacked(Layer(effect="place", **given)), context=GRID) for given in ({}, keys))
    assert lit(changed, 1).reshape(8, 8, 3) == approx(expected(lit(plain).reshape(8, 8, 3)), abs=1e-4)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_spinning_layer_covers_any_layout(play, shape):
    show = play(stacked(paint(OWN, rotate={"keyframes": [[0, 0], [9, 360]]})), context=SHAPES[shape])
    assert all(np.allclose(show.frame(t), OWN) for t in range(9))


def test_masks(play, picture):
    assert red(play(stacked(paint("red", mask=picture("mask.png", "#333"))))) == approx([0.2] * 8, abs=1e-4)
    stencil = paint("white", zone="top")
    assert red(play(stacked(paint("red", mask=stencil)))) == approx([1] * 4 + [0] * 4)
    assert red(play(stacked(paint("red", mask=stencil, invert_mask=True)))) == approx([0] * 4 + [1] * 4, abs=1e-6)


def test_layer_speed_is_integrated(play):
    show = play(stacked(Layer(effect="watch", speed={"keyframes": [[0, 0], [4, 2]]}), speed=2))
    assert [red(show, t)[0] * 100 for t in (1, 2, 3)] == approx([1, 4, 8])


def test_layers_differ_by_seed_and_the_bottom_one_is_the_plain_effect(play):
    speckle = Layer(effect="speckle")
    assert (lit(play(stacked(speckle))) == lit(play("speckle"))).all()
    assert lit(play(stacked(speckle, Layer(effect="speckle", blend="difference")))).min() > 0
    assert not lit(play(stacked(speckle, Layer(effect="speckle", blend="difference", seed=0)))).any()


def test_presses_age_on_the_clock_of_a_sped_up_layer(play, context):
    @ledfx.effect
    def age(presses):
        return np.repeat((presses.age @ presses.hit)[:, None], 3, axis=1)

    show = play(Show([paint("red", Item, duration=5), Item(layer=[Layer(effect=age, speed=3, zone=["B", "C"])])]))
    context.live.press([2], 106)
    context.live.now = 106.25
    assert red(show, 6.25)[:4].tolist() == [0, 0, 0.75, 0]


FADE = {"type": "fade", "duration": 2}
HALF_CLEAR = ledfx.effect(lambda x: ledfx.with_alpha((1.0, 1.0, 1.0), x / 2))


@pytest.mark.parametrize(
    ("show", "colors"),
    [
        (stacked(paint("white", opacity=0.5)), [1] * 8),
        (stacked(paint("white", opacity=0.5, zone="top")), [1] * 4 + [0] * 4),
        (stacked(Layer(effect=HALF_CLEAR, opacity=0.5)), [0, 1 / 6, 1 / 3, 0.5] * 2),
        (stacked(paint("blue"), paint("white", zone="top"), opacity=0.5), [1] * 4 + [0] * 4),
        (stacked(Layer(effect="paint", params={"alpha": 0.5}, zone="top")), [1] * 4 + [0] * 4),
        (Show([Item(show=Show([Item(effect="paint", params={"alpha": 0.5})]))]), [1] * 8),
        (Show([Item(effect=HALF_CLEAR, duration=1), paint("blue", Item, transition=FADE)]), [0, 1 / 6, 1 / 3, 0.5] * 2),
    ],
)
def test_a_fade_of_the_whole_board_is_one_alpha_over_undimmed_colours(play, show, colors):
    frame = play(show).frame(1.5)
    assert frame[:, 3].tolist() == [0.5] * 8
    assert frame[:, 0] == approx(colors)


def test_keyframed_opacity_sleeps_while_it_holds(play):
    show = play(stacked(Layer(effect="watch", opacity={"keyframes": [[3, 0], [5, 1]]})))
    assert not lit(show, 1).any()
    assert show.next_change(1) == 3
    assert show.frame(4)[0, 3] == 0.5


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", TYPES[1:])
def test_transitions_lead_smoothly_from_one_item_to_the_next(play, kind, shape):
    for direction in get_args(ledfx.Direction):
        items = [paint("red", Item, duration=1), paint("blue", Item)]
        show = play(Show(items, transition={"type": kind, "direction": direction}), context=SHAPES[shape])
        frames = np.array([lit(show, t) for t in np.linspace(1, 2, 41)])
        assert frames.dtype == np.float32
        assert np.allclose(frames[0], [1, 0, 0], atol=1e-5)
        assert np.allclose(frames[-1], [0, 0, 1])
        assert abs(np.diff(frames, axis=0)).max() < 0.4


def test_transitions_differ(play):
    items = [Item(effect="place", duration=1), Item(effect="speckle")]
    assert len({lit(play(Show(items, transition=kind), context=GRID), 1.4).tobytes() for kind in TYPES}) == len(TYPES)


def test_push_moves_both_pictures(play):
    items = [Item(effect="place", duration=1), Item(effect="place")]
    assert red(play(Show(items, transition="push")), 1.25)[:4] * 3 == approx([3, 0, 1, 2])
    assert red(play(Show(items, transition={"type": "push", "direction": "left"})), 1.25)[:4] * 3 == approx(
        [1, 2, 3, 0], abs=1e-5
    )


def test_both_items_move_during_a_transition(play):
    show = play(Show([Item(effect="watch", duration=4)], loop=True, transition={"type": "crossfade", "duration": 2}))
    assert red(show, 1)[0] * 100 == approx(1)  # the very first item starts with a cut
    assert red(show, 4.5)[0] * 100 == approx(0.75 * 4.5 + 0.25 * 0.5)


def test_a_nested_show_keeps_moving_as_it_leaves(play):
    inner = Show([paint("red", Item, duration=1), Item(effect="watch", duration=1)], loop=True)
    show = play(Show([Item(show=inner), paint("black", Item)], transition="crossfade"))
    assert red(show, 2.5)[0] * 100 == approx(1.5 / 2)


def test_the_transition_of_an_item_overrides_that_of_the_show(play):
    items = [paint("red", Item), paint("black", Item, transition="cut"), paint("red", Item, duration=2)]
    show = play(Show(items, transition={"type": "crossfade", "duration": "4s"}))
    assert show.duration == 22
    assert red(show, 10)[0] == 0
    assert red(show, 21)[0] == 0.5  # shortened to the item's own 2 s
