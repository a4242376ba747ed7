import math
from functools import cache

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from ledfx import Palette, Pixels
from ledfx.layout.loading import load_layout
from ledfx.model.frames import flatten
from ledfx.model.source import SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect_source import run_effect
from tests.command import run_ledfx

SIDE = 21
MONTH_S = 30 * 86400
GRID = Pixels.at((x, y) for y in range(SIDE) for x in range(SIDE))
KEYBOARD = load_layout("keyboard-tkl").pixels
SINGLE_AND_MULTI = [
    ("solid_reactive_wide", "solid_reactive_multiwide"),
    ("solid_reactive_cross", "solid_reactive_multicross"),
    ("solid_reactive_nexus", "solid_reactive_multinexus"),
    ("splash", "multisplash"),
    ("solid_splash", "solid_multisplash"),
]
STARLIGHTS = ["starlight", "starlight_smooth", "starlight_dual_hue", "starlight_dual_sat"]
RANDOM = ["raindrops", "jellybean_raindrops", "pixel_rain", "pixel_flow", "pixel_fractal", "digital_rain", *STARLIGHTS]


@cache
def find(name):
    return Catalog().get(name)


def frame(name, t, pixels=GRID, presses=(), seed=0, **settings):
    """A press is a time and a key's name, or a time and an (x, y) of the grid."""
    context = SourceContext(pixels, seed)
    for when, key in presses:
        context.live.press(pixels.board.find(key) if isinstance(key, str) else [key[1] * SIDE + key[0]], when)
    context.live.now = t
    return run_effect(find(name), context, settings).frame(t)


def picture(name, t, **options):
    """Shape (y, x, 3), over black."""
    return flatten(frame(name, t, **options)).reshape(SIDE, SIDE, 3)


def alpha(name, t, **options):
    return frame(name, t, **options)[:, 3].reshape(SIDE, SIDE)


def alike(one, other):
    return np.abs(one - other).max() < 0.02


def key(name):
    return KEYBOARD.board.find(name)[0]


def test_modifiers_have_their_own_colour():
    colors = frame("alphas_mods", 0, KEYBOARD, color="blue", modifier_color="red")
    assert np.flatnonzero(colors[:, 0]).tolist() == KEYBOARD.board.find("modifier")
    assert colors[key("G")].tolist() == [0, 0, 1]


@pytest.mark.parametrize(("count", "expected"), [(1, [0]), (2, [0, 1]), (6, [1, 0, 0, 0, 0, 1])])
def test_the_ends_stand_in_for_missing_modifiers(count, expected):
    bar = Pixels.at((x, 0) for x in range(count))
    assert frame("alphas_mods", 0, bar, color="blue", modifier_color="red")[:, 0].tolist() == expected


def test_gradients_run_through_the_palette_from_edge_to_edge():
    rightward = picture("gradient_left_right", 0, palette="red, blue")
    assert alike(rightward[:, 0], [1, 0, 0])
    assert alike(rightward[:, -1], [0, 0, 1])
    assert alike(picture("gradient_up_down", 0, palette="red, blue"), rightward.swapaxes(0, 1))


@pytest.mark.parametrize(
    ("name", "heading"),
    [
        ("band_sat", "right"),
        ("band_val", "right"),
        ("cycle_left_right", "right"),
        ("cycle_up_down", "down"),
        ("rainbow_moving_chevron", "right"),
        ("hue_wave", "right"),
        ("wave_left_right", "right"),
        ("wave_up_down", "down"),
        ("riverflow", "left"),
        ("digital_rain", "down"),
    ],
)
@pytest.mark.parametrize("direction", [None, "right", "left", "up", "down"])
def test_patterns_travel_in_their_direction(name, heading, direction):
    settings = {"direction": direction} if direction else {}
    before, after = (picture(name, t, **settings) for t in (0.9, 1.05))
    quarter_turns = {"right": 0, "down": 1, "left": 2, "up": 3}[direction or heading]
    before, after = np.rot90(before, quarter_turns), np.rot90(after, quarter_turns)
    misfit = {shift: np.abs(np.roll(before, shift, axis=1) - after)[:, 4:-4].mean() for shift in range(-4, 5)}
    assert min(misfit, key=misfit.get) > 0


@pytest.mark.parametrize(
    ("name", "quarter_turn_s", "anticlockwise"),
    [
        ("band_pinwheel_val", 0.75, 1),
        ("band_spiral_val", 0.25, 1),
        ("cycle_pinwheel", 0.25, 1),
        ("cycle_spiral", 0.25, 1),
        ("dual_beacon", 0.5, -1),
        ("rainbow_beacon", 0.5, -1),
    ],
)
@pytest.mark.parametrize("reverse", [False, True])
def test_wheels_spin(name, quarter_turn_s, anticlockwise, reverse):
    before, after = (picture(name, MONTH_S + t, reverse=reverse) for t in (0.1, 0.1 + quarter_turn_s))
    off_centre = (GRID.radius > 0).reshape(SIDE, SIDE)
    turn = -anticlockwise if reverse else anticlockwise
    assert alike(np.rot90(before, turn)[off_centre], after[off_centre])
    assert not alike(np.rot90(before, -turn)[off_centre], after[off_centre])


@pytest.mark.parametrize("shape", ["band", "band_pinwheel", "band_spiral"])
def test_sat_is_val_over_white(shape):
    level = alpha(f"{shape}_val", 0.7)[..., None]
    assert np.ptp(level) > 0.9
    assert alike(picture(f"{shape}_sat", 0.7, color="red"), 1 - level * [0, 1, 1])


def test_rings_close_in_and_are_round_on_a_wide_board():
    wide = Pixels.at((x, y) for y in range(11) for x in range(41))
    colors = frame("cycle_out_in", 0.3, wide).reshape(11, 41, 3)
    assert alike(colors[5, 25], colors[0, 20])
    assert alike(colors[5, 25], colors[9, 23])
    five_pixels_s = 0.8 * 5 / math.hypot(20, 5)
    assert alike(frame("cycle_out_in", 0.3 + five_pixels_s, wide).reshape(11, 41, 3)[5, 20], colors[5, 25])


@pytest.mark.parametrize("name", ["cycle_out_in_dual", "rainbow_pinwheels", "pixel_fractal"])
def test_the_two_halves_mirror_each_other(name):
    colors = picture(name, 0.3)
    assert alike(colors, colors[:, ::-1])
    assert not alike(colors, colors[:, :1])


def test_the_flower_halves_slide_opposite_ways():
    before, after = picture("flower_blooming", 0, repeats=2), picture("flower_blooming", 0.5, repeats=2)
    assert alike(after[:10, 1:], before[:10, :-1])
    assert alike(after[11:, :-1], before[11:, 1:])


def test_breathing_changes_only_brightness_and_hue_breathing_only_hue():
    assert [frame("breathing", t)[0].tolist() for t in (0, 1.1)] == [[1, 0, 0, 0], [1, 0, 0, 1]]
    assert alike(picture("hue_breathing", 0, hue_shift_deg=60), [1, 0, 0])
    assert alike(picture("hue_breathing", 1.1, hue_shift_deg=60), [1, 1, 0])


def test_the_pendulum_swings_there_and_back():
    greens = [picture("hue_pendulum", t, color="red")[0, :, 1] for t in (0, 0.5, 1, 1.5, 2)]
    assert [green.argmax() for green in greens] == [0, 10, 20, 10, 0]


@pytest.mark.parametrize("name", RANDOM)
def test_random_effects_follow_the_seed_and_never_jump(name):
    assert alike(picture(name, 3, seed=2**70), picture(name, 3, seed=2**70))
    assert not alike(picture(name, 3, seed=1), picture(name, 3, seed=2))
    film = np.array([picture(name, MONTH_S + step / 100) for step in range(60)])
    assert 0 < np.abs(np.diff(film, axis=0)).max() < 0.35


def test_raindrops_change_a_few_at_a_time_among_three_hues():
    before, after = (frame("raindrops", t, color="red", hue_shift_deg=120) for t in (7, 7.2))
    assert 0 < (before != after).any(axis=1).mean() < 0.15
    colors, counts = np.unique(after.round(3), axis=0, return_counts=True)
    assert colors[counts > 50].tolist() == [[0, 1, 0], [1, 0, 0], [1, 1, 0]]


@pytest.mark.parametrize("name", ["pixel_rain", "pixel_flow", "pixel_fractal"])
@pytest.mark.parametrize("coverage", [0, 0.3, 1])
def test_coverage_is_the_share_that_is_lit(name, coverage):
    assert (alpha(name, 5, coverage=coverage) > 0).mean() == approx(coverage, abs=0.08)


def test_beads_march_along_the_pixels_and_the_fractal_outward():
    assert alike(frame("pixel_flow", 1.25)[:-1], frame("pixel_flow", 1)[1:])
    assert alike(frame("pixel_flow", 1.25, reverse=True)[1:], frame("pixel_flow", 1, reverse=True)[:-1])
    assert alike(alpha("pixel_fractal", 1.25)[:, 11:], alpha("pixel_fractal", 1)[:, 10:-1])


def test_dual_starlights_vary_hue_or_saturation_alone():
    red, green, blue, _ = frame("starlight_dual_hue", 1, color="red").T
    assert red.min() == 1
    assert min(green.max(), blue.max()) > 0.5
    assert not (green * blue).any()
    red, green, blue, _ = frame("starlight_dual_sat", 1, color="red").T
    assert red.min() == 1
    assert alike(green, blue)
    assert np.ptp(green) > 0.5


def test_rain_comes_out_below_a_missing_row():
    kept = GRID.position[:, 1] != 10
    holed = frame("digital_rain", 2, GRID.subset(kept))
    assert holed[-SIDE:, 3].any()
    assert alike(holed, frame("digital_rain", 2)[kept])


@pytest.mark.parametrize("name", ["solid_reactive_simple", "typing_heatmap", *np.ravel(SINGLE_AND_MULTI).tolist()])
def test_a_press_lights_its_key_at_once_and_leaves_nothing_behind(name):
    assert not frame(name, 1, KEYBOARD)[:, 3].any()
    level = frame(name, 1, KEYBOARD, [(1, "G")])[:, 3]
    assert level[key("G")] == 1
    assert level[key("Pause")] == 0
    assert not frame(name, 9.5, KEYBOARD, [(1, "G")])[:, 3].any()


@pytest.mark.parametrize(("single", "multi"), SINGLE_AND_MULTI)
def test_single_follows_the_latest_press_and_multi_all(single, multi):
    first, second = (0, (4, 4)), (0.1, (15, 16))
    alone = [alpha(single, 0.3, presses=[press]) for press in (first, second)]
    assert alike(alpha(single, 0.3, presses=[first, second]), alone[1])
    assert alike(alpha(multi, 0.3, presses=[first, second]), np.minimum(1, sum(alone)))
    assert alone[0].max() > 0.5


def test_solid_reactive_changes_the_pressed_key_alone():
    colors = frame("solid_reactive", 0, KEYBOARD, [(0, "G")], color="blue")
    assert alike(colors[key("G")], [1, 1, 0])
    assert alike(np.delete(colors, key("G"), axis=0), [0, 0, 1])


@pytest.mark.parametrize("name", ["solid_reactive_cross", "solid_reactive_nexus"])
def test_crosses_keep_to_the_row_and_column(name):
    y, x = np.nonzero(alpha(name, 0.3, presses=[(0, (8, 12))]))
    assert ((x == 8) | (y == 12)).all()
    assert x.min() < 8 < x.max()
    assert y.min() < 12 < y.max()


def test_a_cross_has_no_gap_in_staggered_rows():
    lit = frame("solid_reactive_cross", 0, KEYBOARD, [(0, "G")])[:, 3] > 0.5
    assert {KEYBOARD.row[key(name)] for name in ("5", "T", "G", "B")} <= set(KEYBOARD.row[lit])


@pytest.mark.parametrize("name", ["splash", "solid_splash", "solid_reactive_nexus"])
def test_light_leaves_the_key_and_travels_outward(name):
    early, late = (alpha(name, t, presses=[(0, (0, 0))])[0] for t in (0.2, 0.6))
    assert 0 < early.argmax() < late.argmax()
    assert late[0] == 0


def test_a_ring_reaches_a_zone_from_a_distant_key():
    zone = KEYBOARD.subset(np.array([key(name) for name in "WASD"]))
    levels = [frame("solid_splash", t, zone, [(0, "Enter")])[:, 3].max() for t in np.arange(0, 8, 0.1)]
    assert (levels[0], max(levels), levels[-1]) == (0, 1, 0)


def test_typing_warms_a_key_and_its_neighbours_and_they_cool():
    def heat(t, count):
        colors = frame("typing_heatmap", t, KEYBOARD, [(0, "G")] * count, palette="grey")
        return colors[[key("G"), key("H"), key("L")], 0]

    assert heat(0, 1)[0] == approx(Palette("grey")(0.2)[0, 0], abs=0.01)
    pressed, neighbour, distant = heat(0, 4)
    assert pressed > neighbour > distant == 0
    assert pressed > heat(4, 4)[0] > heat(4, 1)[0] > 0


def test_scripted_presses_reach_an_effect_from_the_command_line(tmp_path):
    options = ["--layout", "keyboard-tkl", "--fps", 10, "--frames", 7, "--press", "0.5:G", "-o", tmp_path / "out.npy"]
    run_ledfx("render", "solid_reactive_simple", *options)
    film = np.load(tmp_path / "out.npy")
    assert np.argwhere(film.any(axis=2)).tolist() == [[5, key("G")], [6, key("G")]]
