"""What a released manual promised about shows, sound and the studio's page, and today's takes for granted."""

import wave

import numpy as np
import pytest
from PIL import Image

import ledfx
from tests.command import call_ledfx
from tests.serving import Served

RED, BLUE, BLACK = [255, 0, 0], [0, 0, 255], [0, 0, 0]
SOLID_RED, SOLID_BLUE = (f'effect = "solid", params.color = "{color}"' for color in ("red", "blue"))


@pytest.fixture
def render(tmp_path):
    """The frames of a show with these items, one a second unless the flags say otherwise."""

    def run(*items, flags=("--frames", 1), layout="matrix-8x8", top=""):
        tables = ", ".join(f"{{ {item} }}" for item in items)
        (tmp_path / "show.toml").write_text(f"{top}\nitem = [{tables}]")
        call_ledfx("render", tmp_path / "show.toml", "-l", layout, "--fps", 1, *flags, "-o", tmp_path / "out.npy")
        return np.load(tmp_path / "out.npy")

    return run


def test_slides_are_sorted_by_their_numbers_and_take_the_shows_transition(render, tmp_path):
    (tmp_path / "slides").mkdir()
    Image.new("RGB", (8, 8), "red").save(tmp_path / "slides/2.png")
    Image.new("RGB", (8, 8), "blue").save(tmp_path / "slides/10.png")
    top = 'transition = { type = "crossfade", duration = 2 }'
    first, between, second = render('media = "slides", each = 4', top=top, flags=("--frames", 8))[[0, 5, 7], 0]
    assert (first.tolist(), second.tolist()) == (RED, BLUE)
    assert min(between[0], between[2]) > 50


def test_an_item_that_is_not_due_takes_no_time(render):
    frames = render(f'{SOLID_RED}, duration = 5, days = "mon"', f"{SOLID_BLUE}, duration = 2", flags=())
    assert frames[:, 0].tolist() == [BLUE, BLUE]


def test_a_transition_is_no_longer_than_its_item(render):
    fading = f'{SOLID_BLUE}, duration = 2, transition = {{ type = "crossfade", duration = 100 }}'
    frames = render(f"{SOLID_RED}, duration = 1", fading, flags=())
    assert len(frames) == 3
    assert frames[2, 0, 2] > 100


@pytest.mark.parametrize("turning", ["", ", rotate = 90", ", mirror = true"])
def test_a_rectangle_leaves_out_its_far_edges_and_does_not_turn(render, turning):
    (frame,) = render(f"{SOLID_RED}, zone = {{ x = 0, y = 0, width = 2, height = 1 }}{turning}")
    assert np.flatnonzero(frame.any(axis=1)).tolist() == [0, 1]


def test_a_zone_that_is_left_empty_shows_nothing(render):
    assert not render(f'{SOLID_RED}, zone = ["F1"], skip_missing = true', layout="keyboard-60").any()


def test_a_scheme_takes_numbers_and_a_range_that_the_board_has_only_part_of(render):
    (frame,) = render('scheme = { "#0" = "blue", "F12-F24" = "red" }', layout="keyboard-tkl")
    assert frame[frame.any(axis=1)].tolist() == [BLUE, RED]


def test_a_held_item_is_black_until_its_key_is_down_even_one_with_no_led(render):
    flags = "--frames", 2, "--press", "0.5:F1", "--release", "5:F1"
    assert render(f'{SOLID_RED}, held = "F1"', flags=flags, layout="keyboard-60")[:, 0].tolist() == [BLACK, RED]


def test_a_sound_file_follows_the_start_and_not_a_layers_speed(render, tmp_path):
    t = np.arange(4 * 16_000) / 16_000
    with wave.open(str(tmp_path / "late.wav"), "wb") as file:
        file.setparams((1, 2, 16_000, 0, "NONE", ""))
        file.writeframes((20_000 * np.sin(2 * np.pi * 440 * t) * (t > 2.5)).astype("<i2").tobytes())
    sound = "--sound", tmp_path / "late.wav"
    through = render('effect = "level"', flags=(*sound, "--frames", 4))
    assert through[3].sum() > 2 * through[2].sum()
    assert np.array_equal(render('effect = "level"', flags=(*sound, "--start", 3, "--frames", 1))[0], through[3])
    assert np.array_equal(render('effect = "level", speed = 2', flags=(*sound, "--frames", 4)), through)


def test_the_service_finds_a_show_in_any_letter_case_and_refuses_one_with_nothing_left(tmp_path):
    (tmp_path / "files").mkdir()
    (tmp_path / "files/Daily.toml").write_text(f"item = [{{ {SOLID_RED} }}]")
    (tmp_path / "files/gone.toml").write_text('item = [{ media = "gone.gif" }]')
    with Served(tmp_path, layout="bar-6") as served:
        served.ctl("play", "dAILY")
        served.ask("POST", "play", {"source": "gone.toml"}, status=400)
        assert served.ask("GET", "status")["source"] == "Daily.toml"


def test_the_studios_page_may_load_only_from_its_own_origin(tmp_path):
    with Served(tmp_path, layout="bar-6") as served:
        policy = served.request("GET", "/").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'self'; img-src 'self' blob: data:;")
    assert "unsafe" not in policy


def test_a_mistake_in_a_later_item_is_reported_before_anything_plays():
    show = ledfx.Show([ledfx.Item(effect="solid", duration="1h"), ledfx.Item(effect="solid", zone="nowhere")])
    with ledfx.open("bar-6", sim=True) as display:
        with pytest.raises(ledfx.InputError, match="item 2"):
            display.start(show)
        assert not display.light().any()


def test_a_sudden_change_of_speed_makes_no_jump(render):
    slowing = 'effect = "cycle_all", duration = 9, speed = { keyframes = [[0, 1], [1, 0]], ease = "step" }'
    steady, stopped = (render(item, flags=("--frames", 4)) for item in ('effect = "cycle_all"', slowing))
    assert not np.array_equal(steady[1], steady[0])
    assert np.array_equal(stopped[3], steady[1])
