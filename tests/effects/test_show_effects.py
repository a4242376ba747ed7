"""What some of the effects for shows promise beyond the rest."""

import numpy as np
import pytest

import ledfx
from effects._scene import scene_of
from ledfx.model.frames import flatten
from ledfx.model.source import SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect_source import run_effect
from tests.command import run_ledfx

PANEL = """
format = 1
[output]
gamma = "linear"
{balance}
[[chip]]
type = "IS31FL3733A"
bus = 1
address = 0x50
[[pixel]]
shape = "grid"
columns = 8
rows = 8
"""


def grid(columns, rows):
    return ledfx.Pixels.at((x, y) for y in rows for x in range(columns))


def frames(name, pixels, times, **params):
    source = run_effect(Catalog().get(name), SourceContext(pixels), params)
    return np.array([flatten(source.frame(t)) for t in times])


def brightness(name, side, times, **params):
    return frames(name, grid(side, range(side)), times, **params).max(axis=2).reshape(-1, side, side)


@pytest.mark.parametrize("name", ["rain", "snow", "sand"])
def test_what_falls_comes_out_below_a_missing_row(name):
    rows, times = [0, 1, 2, 4, 5, 6, 7], np.arange(90) / 30
    whole = frames(name, grid(8, range(8)), times).reshape(90, 8, 8, 3)
    holed = frames(name, grid(8, rows), times).reshape(90, 7, 8, 3)
    assert np.ptp(holed[:, 3], axis=0).max() > 0.7
    if name != "snow":  # fewer pixels get fewer flakes
        np.testing.assert_allclose(holed, whole[:, rows], atol=1e-6)


@pytest.mark.parametrize("name", ["life", "comet"])
def test_white_balance_only_tints_an_effect_with_trails(name, tmp_path):
    def light(balance):
        (tmp_path / "panel.toml").write_text(PANEL.format(balance=balance))
        with ledfx.open(tmp_path / "panel.toml", sim=True) as display:
            display.play(name, frames=40, fps=0)
            return display.light()

    plain, tinted = light(""), light("white_balance = [1, 0.8, 0.5]")
    assert ((plain > 0.05) & (plain < 0.5)).sum() > 10
    np.testing.assert_allclose(tinted, plain * [1, 0.8, 0.5], atol=0.01)


@pytest.mark.parametrize("name", ["rain", "snow", "bubbles", "meteors", "comet", "wipe", "ocean", "fire"])
@pytest.mark.parametrize(
    ("direction", "axis", "step"), [("down", 1, 1), ("up", 1, -1), ("right", 2, 1), ("left", 2, -1)]
)
def test_things_move_in_their_direction(name, direction, axis, step):
    light = brightness(name, 24, np.arange(40) / 20, direction=direction)
    light -= light.mean(axis=0)
    forward, backward = ((np.roll(light[:-1], shift, axis) * light[1:]).sum() for shift in (step, -step))
    assert forward > backward


@pytest.mark.parametrize("name", ["rain", "snow", "fireworks", "twinkles", "meteors", "starfield", "comet", "life"])
def test_the_layers_below_show_through_the_background(name):
    alpha = run_effect(Catalog().get(name), SourceContext(grid(32, range(32))), {}).frame(2)[:, 3]
    assert np.mean(alpha < 0.1) > 0.4
    assert alpha.max() > 0.8


@pytest.mark.parametrize(("mono", "moves"), [("max", False), ("luminance", True)])
def test_a_change_of_hue_alone_shows_on_single_colour_leds_by_luminance(mono, moves, tmp_path):
    chip = '[[chip]]\ntype = "IS31FL3236"\nbus = 1\naddress = 0x3C\n[[pixel]]\nx = 0\ny = 0\nw = "OUT1"'
    (tmp_path / "one.toml").write_text(f'[output]\nmono = "{mono}"\n{chip}')
    with ledfx.open(tmp_path / "one.toml", sim=True) as display:
        levels = [display.play("rainbow", start=t, frames=1) or display.light()[0, 0] for t in range(4)]
    assert (np.ptp(levels) > 0.5) == moves


def test_dots_add_up_as_bells_of_light():
    scene, rng = scene_of(grid(40, range(24))), np.random.default_rng(0)
    (u, v), colors = rng.uniform(-1, 1, (2, 400)), rng.random((400, 3))
    bells = np.exp(-((scene.u[:, None] - u) ** 2 + (scene.v[:, None] - v) ** 2) / 0.3**2)
    np.testing.assert_allclose(scene.dots(u, v, 0.3, colors), bells @ colors, rtol=0.05)


def test_a_comet_goes_round_a_ring(tmp_path):
    run_ledfx("render", "comet", "--layout", "ring-12", "--duration", 2.5, "-o", tmp_path / "ring.npy")
    heads = np.load(tmp_path / "ring.npy").sum(axis=2).argmax(axis=1)
    assert set(heads) == set(range(12))
    assert set(np.diff(heads) % 12) == {0, 1}


def test_a_wake_up_light_only_brightens_and_then_stays():
    light = frames("sunrise", grid(8, range(8)), np.arange(0, 3601, 200), rise_s=1800, sets=False).mean(axis=(1, 2))
    assert (np.diff(light[:10]) > 0).all()
    assert (light[9:] == light[9]).all()
    assert light[0] < 0.15 < 0.6 < light[9]


@pytest.mark.parametrize("name", ["life", "sand"])
def test_a_simulation_never_comes_to_rest(name):
    light = brightness(name, 12, range(0, 60, 2))
    assert (abs(np.diff(light, axis=0)).max(axis=(1, 2)) > 0.5).all()


def test_lightning_flashes_at_most_three_times_a_second():
    light = brightness("lightning", 16, np.arange(600) / 60, interval_s=1).mean(axis=(1, 2))
    rising = np.diff(light) > 0.01
    starts = rising[1:] & ~rising[:-1]
    assert 1 <= np.convolve(starts, np.ones(60)).max() <= 3
