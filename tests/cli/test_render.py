import json

import numpy as np
import pexpect
import pytest
from PIL import Image

from tests.command import LEDFX, run_ledfx


@pytest.fixture
def film(tmp_path):
    frames = np.random.default_rng(0).integers(0, 4, (3, 8, 8, 3), np.uint8) * 85
    first, *rest = map(Image.fromarray, frames)
    first.save(tmp_path / "film.gif", save_all=True, append_images=rest, duration=100)
    return tmp_path / "film.gif", frames.reshape(3, 64, 3)


def framebuffer(tmp_path, source, *args, **options):
    run_ledfx("render", source, "--layout", "matrix-8x8", "-o", tmp_path / "out.npy", *args, **options)
    return np.load(tmp_path / "out.npy")


def test_media_lands_pixel_for_pixel_for_one_pass_or_loops_to_an_end(tmp_path, film):
    path, frames = film
    assert (framebuffer(tmp_path, path, "--brightness", 0.1) == frames.repeat(6, axis=0)).all()
    assert (framebuffer(tmp_path, path, "--fps", 10, "--start", "200ms", "--frames", 3) == frames[[2, 0, 1]]).all()


def test_an_effect_takes_five_seconds_and_a_still_one_frame(tmp_path):
    Image.new("RGB", (3, 3), "teal").save(tmp_path / "still.png")
    assert framebuffer(tmp_path, "solid").shape == (300, 64, 3)
    assert framebuffer(tmp_path, tmp_path / "still.png").tolist() == [[[0, 128, 128]] * 64]


def test_a_raster_on_standard_input_is_scaled(tmp_path, film):
    doubled = film[1].reshape(3, 8, 8, 3).repeat(2, axis=1).repeat(2, axis=2)
    assert (framebuffer(tmp_path, "-", "--size", "16x16", input=doubled.tobytes()) == film[1]).all()


def test_a_users_own_effect_wins_over_ours(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import ledfx\n@ledfx.effect\ndef rainbow():\n    'Mine.'\n    return (0, 1, 0)\n"
    )
    assert framebuffer(tmp_path, "rainbow", "--effects-dir", tmp_path, "--frames", 1).tolist() == [[[0, 255, 0]] * 64]
    listed = json.loads(run_ledfx("effects", "--json", "--effects-dir", tmp_path).stdout)
    assert {"name": "rainbow", "description": "Mine.", "params": {}} in listed


def test_a_picture_shows_the_chips_light_and_a_terminal_shows_progress(tmp_path):
    args = ["render", "solid", "--set", "color=red", "-l", "matrix-8x8", "--width", "160", "-o"]
    assert b"Rendering" in pexpect.spawn(LEDFX[0], [*LEDFX[1:], *args, str(tmp_path / "a.png")], timeout=60).read()
    run_ledfx(*args, tmp_path / "b.GIF", "--brightness", 0.5, "--frames", 2)
    full, half = (
        np.asarray(Image.open(tmp_path / name).convert("RGB")).max(axis=(0, 1)) for name in ("a.png", "b.GIF")
    )
    assert full[0] > 250 > 2 * int(full[1])
    assert int(half[0]) == pytest.approx(128, abs=12)


@pytest.mark.parametrize(
    ("name", "message"), [("a.avi", "unknown file type"), ("no/a.npy", "cannot write"), ("film.gif", "itself")]
)
def test_an_impossible_output_is_refused(tmp_path, film, name, message):
    assert message in run_ledfx("render", film[0], "-l", "bar-6", "-o", tmp_path / name, status=2).stderr


def test_layouts_are_listed_checked_and_shown(tmp_path):
    assert "keyboard-tkl" in run_ledfx("layout", "list").stdout
    assert "1024 pixels on 16 chips" in run_ledfx("layout", "check", "matrix-32x32").stdout
    assert "Esc" in run_ledfx("layout", "show", "keyboard-60").stdout
    shown = json.loads(run_ledfx("layout", "show", "ring-12", "--json").stdout)
    assert (shown["chip"][0]["address"], shown["pixel"][11]["b"]) == (0x3C, "ring.OUT36")


def test_a_name_cannot_steer_the_terminal(tmp_path):
    (tmp_path / "a.toml").write_text(
        'name = "\\u001b[2J"\n[[chip]]\ntype = "3296"\nad = "GND"\n[[pixel]]\nx = 0\nw = "OUT1"'
    )
    assert run_ledfx("layout", "check", tmp_path / "a.toml").stdout.startswith("\\x1b[2J: 1 pixel")


@pytest.mark.parametrize(
    ("duration", "name", "limit"), [("7d", "out.gif", "limit of 1,000,000"), ("4h", "out.npy", "limit of 4 GB")]
)
def test_a_render_past_a_limit_is_refused(tmp_path, duration, name, limit):
    layout = tmp_path / "wall.toml"
    remote = '[[remote]]\nname = "a"\nprotocol = "ddp"\nhost = "127.0.0.1"\n'
    layout.write_text(remote + '[[pixel]]\nshape = "grid"\ncolumns = 64\nrows = 64\nremote = "a"')
    done = run_ledfx("render", "fire", "--layout", layout, "--duration", duration, "-o", tmp_path / name, status=2)
    assert limit in done.stderr
    assert list(tmp_path.iterdir()) == [layout]
