"""What holds for each effect in the catalog, whatever is in it."""

import itertools
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from ledfx import Pixels
from ledfx.layout.loading import load_layout
from ledfx.model.frames import flatten
from ledfx.model.source import SourceContext
from ledfx.parsing.files import bundled
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect_source import run_effect
from ledfx.sources.effect.live_pictures import use_samples

pytestmark = pytest.mark.filterwarnings("error")

MONTH_S = 30 * 86400
VISIBLE = 0.1  # with gamma 2.2 and 8 bits, an LED is all but off below this
PRESS_TIMES_S = (0.1, 0.32, 0.55, 0.61, 0.93, 1.21, 1.4, 1.72)


def folder_of(effect):
    return Path(effect.function.__code__.co_filename).parent.name


EFFECTS = Catalog([bundled("effects")]).all()
SHOW_EFFECTS = [name for name, effect in EFFECTS.items() if folder_of(effect) == "effects"]

BOARDS = {
    name: load_layout(name).pixels
    for name in ("pimoroni-11x7", "keyboard-tkl", "ring-12", "bar-6", "status-light", "all-five")
} | {
    "16 by 12": Pixels.at((x, y) for y in range(12) for x in range(16)),
    "one pixel": Pixels.at([(3, 4)]),
    "column": Pixels.at((0, y) for y in range(30)),
    "scattered": Pixels.at(np.random.default_rng(0).random((40, 2)) * (900, 300)),
}


def play(name, board, times, seed=0, start=0, **params):
    """Shape (times, pixels, 3), while someone types. Clocks and sound effects get their made-up day and drums."""
    context = SourceContext(BOARDS[board], seed)
    context.live.feed(65)
    use_samples(context)
    source = run_effect(EFFECTS[name], context, params)
    waiting, frames = list(enumerate(PRESS_TIMES_S)), []
    for t in times:
        context.live.now = start + t
        while waiting and waiting[0][1] <= t:
            number, time = waiting.pop(0)
            context.live.press([(38 + 13 * number) % len(context.pixels)], start + time)
        frames.append(flatten(source.frame(start + t)))
    source.close()
    return np.array(frames)


@cache
def sample(name, board):
    return play(name, board, np.arange(24) * 0.17)


def test_there_are_at_least_eighty_and_no_file_hides_anothers_effect():
    assert len(EFFECTS) >= 80
    catalog = Catalog()
    sources = [file.read_text() for file in bundled("effects").rglob("[!_]*.py")]
    for name, effect in EFFECTS.items():
        assert sum(f"\ndef {name}(" in source for source in sources) == 1, name
        assert catalog.get(name).description == effect.description != ""


@pytest.mark.parametrize("name", EFFECTS)
def test_it_runs_with_its_defaults_on_every_kind_of_board(name):
    for board, pixels in BOARDS.items():
        assert play(name, board, (0, 0.4, 1.5)).shape == (3, len(pixels), 3)


@pytest.mark.parametrize("name", EFFECTS)
def test_it_lights_a_matrix_and_a_keyboard(name):
    assert sample(name, "16 by 12").max() > 0.4
    assert sample(name, "keyboard-tkl").max() > 0.4


@pytest.mark.parametrize("name", SHOW_EFFECTS)
def test_a_show_effect_is_lit_from_its_first_frame(name):
    assert sample(name, "16 by 12")[0].max() > 2 * VISIBLE
    assert sample(name, "keyboard-tkl")[0].max() > 2 * VISIBLE


@pytest.mark.parametrize("name", sorted({*SHOW_EFFECTS} - {"solid", "rainbow"}))
def test_a_show_effect_moves_on_small_boards_of_one_colour(name):
    for board in ("ring-12", "bar-6", "status-light"):
        strongest = play(name, board, np.arange(30) * 0.31).max(axis=2)
        assert np.ptp(strongest, axis=0).max() > VISIBLE, board


def test_any_two_differ_visibly():
    frames = {name: (sample(name, "keyboard-tkl") * 255).astype(np.int16) for name in EFFECTS}
    alike = [
        (one, other)
        for one, other in itertools.combinations(frames, 2)
        if np.mean(abs(frames[one] - frames[other]) > 255 * VISIBLE) < 0.002
    ]
    assert not alike


@pytest.mark.parametrize("name", EFFECTS)
def test_it_is_the_same_in_every_run_at_any_frame_rate(name):
    at_20 = play(name, "keyboard-tkl", np.arange(21) / 20, seed=7)
    at_60 = play(name, "keyboard-tkl", np.arange(61) / 60, seed=7)
    np.testing.assert_allclose(at_20, at_60[::3], atol=1e-5)


@pytest.mark.parametrize("name", [name for name in EFFECTS if {"seed", "rng"} & {*EFFECTS[name].inputs}])
def test_another_seed_gives_another_picture(name):
    assert abs(play(name, "keyboard-tkl", np.arange(24) * 0.17, seed=2**70) - sample(name, "keyboard-tkl")).max() > 0.05


@pytest.mark.parametrize("name", [name for name in EFFECTS if folder_of(EFFECTS[name]) != "useful"])
def test_it_moves_as_smoothly_after_a_month(name):
    def changes(start):
        frames = play(name, "keyboard-tkl", 0.5 + np.arange(31) / 60, start=start)
        return np.count_nonzero(np.diff(frames, axis=0).any(axis=(1, 2)))

    # In float32 a month has steps of 0.25 s, so that the picture would change twice in these 30 frames.
    assert changes(MONTH_S) >= changes(0) // 2


@pytest.mark.parametrize("name", EFFECTS)
def test_the_ends_of_every_range_and_every_choice_run(name):
    for setting in EFFECTS[name].settings.values():
        for value in setting.choices or setting.range or [True, False] * (setting.type is bool):
            for board in ("keyboard-tkl", "status-light"):
                assert np.isfinite(play(name, board, (0, 0.35), **{setting.name: value})).all()


@pytest.mark.parametrize("name", SHOW_EFFECTS)
def test_every_setting_of_a_show_effect_changes_the_picture(name):
    others = {"palette": "red, lime", "color": "#123456"}
    times = (0.2, 0.9, 2.1) if EFFECTS[name].rate_hz else (0.2, 0.9, 3.7, 20.3)
    usual = play(name, "16 by 12", times)
    for setting in EFFECTS[name].settings.values():
        values = setting.choices or setting.range or [others.get(setting.name, not setting.default)]
        value = next(value for value in values if value != setting.default)
        assert abs(play(name, "16 by 12", times, **{setting.name: value}) - usual).max() > 0.05, setting.name
