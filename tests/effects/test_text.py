import numpy as np
import pytest

from ledfx import typeset
from tests.command import run_ledfx
from tests.playing import Playing


def test_a_text_that_fits_is_centred_clear_behind_and_costs_one_frame():
    playing = Playing("text", (9, 5), text="Hi", color="red")
    assert np.array_equal(playing.raster(), np.pad(typeset("Hi", 5), ((0, 0), (1, 1))))
    assert {tuple(pixel) for pixel in playing.frame()} == {(1, 0, 0, 0), (1, 0, 0, 1)}
    assert playing.changes(3) == 1


@pytest.mark.parametrize(("direction", "edge", "order"), [("left", -1, 1), ("right", 0, -1)])
def test_every_column_scrolls_past_in_order(direction, edge, order):
    ink = typeset("Scroll me", 5)[:, ::order]
    playing = Playing("text", (8, 5), text="Scroll me", direction=direction)
    seen = [playing.raster(0.8 + (step + 0.5) / 6.25)[:, edge] for step in range(ink.shape[1] - 7)]
    assert np.array_equal(np.transpose(seen), ink[:, 7:])


def test_scrolling_comes_round_again_and_sleeps_between_steps():
    playing = Playing("text", (8, 5), text="Scroll me", speed=2)
    lap_s = (typeset("Scroll me", 5).shape[1] + 8) / 6.25
    assert np.array_equal(playing.raster((0.85 + lap_s) / 2), playing.raster(0))
    assert 30 < playing.changes(3) < 40


def test_scroll_can_be_forced_and_forbidden():
    assert Playing("text", (9, 5), text="Hi", scroll="always").changes(2) > 5
    assert Playing("text", (9, 5), text="Far too long", scroll="never").changes(2) == 1


def test_on_a_keyboard_each_key_is_fully_on_or_off():
    frame = Playing("text", "keyboard-60", text="HI", palette="red, blue").frame()
    assert set(frame[:, 3]) == {0, 1}
    assert len({tuple(pixel) for pixel in frame[frame[:, 3] > 0]}) > 3


def test_size_caps_the_letters():
    assert len(Playing("text", (32, 32), text="A").ink()) == 30
    assert len(Playing("text", (32, 32), text="A", size=7).ink()) == 7


def test_a_bad_font_stops_the_command(tmp_path):
    (tmp_path / "notes.ttf").write_text("not a font")
    done = run_ledfx("play", "text", "-l", "matrix-8x8", "--sim", "--set", f"font={tmp_path}/notes.ttf", status=2)
    assert "notes.ttf: not a TTF, OTF or BDF font" in done.stderr


def test_a_font_that_is_gone_is_called_missing(tmp_path):
    done = run_ledfx("play", "text", "-l", "matrix-8x8", "--sim", "--set", f"font={tmp_path}/gone.ttf", status=2)
    assert "gone.ttf: there is no such file" in done.stderr


def test_a_bad_font_stops_a_show_before_it_starts(tmp_path):
    (tmp_path / "notes.ttf").write_text("not a font")
    (tmp_path / "show.toml").write_text(
        'format = 1\n[[item]]\neffect = "solid"\n[[item]]\neffect = "text"\nparams = { font = "notes.ttf" }'
    )
    done = run_ledfx("play", tmp_path / "show.toml", "-l", "matrix-8x8", "--sim", "--frames", 1, status=2)
    assert "notes.ttf: not a TTF, OTF or BDF font" in done.stderr


@pytest.mark.parametrize(
    "board", ["keyboard-60", "ring-12", "status-light", "all-five", (1, 1), (1, 9), (30, 1), (3, 3)]
)
def test_defaults_show_something_of_their_own_on_any_board(board):
    names = ("text", "progress", "countdown", "clock", "meter", "spectrum", "level", "beat")
    films = [np.array([playing.frame(t) for t in (0, 1.3, 2.6)]) for playing in (Playing(n, board) for n in names)]
    assert all((film[0, :, :3] * film[0, :, 3:]).max() > 0.1 for film in films)
    assert len({film.tobytes() for film in films}) == len(names)


def test_the_help_lists_the_palettes_and_its_flags_work_as_printed(tmp_path):
    printed = run_ledfx("effects", "text").stdout
    assert "Palettes: rainbow, party" in printed
    flags = [f"--set={line.removeprefix('  --set ')}" for line in printed.splitlines() if "--set" in line]
    assert {"--set=font=", "--set=palette="} < set(flags)
    for name, given in (("a.npy", flags), ("b.npy", [])):
        run_ledfx("render", "text", *given, "-l", "matrix-8x8", "--frames", 1, "-o", tmp_path / name)
    assert np.array_equal(np.load(tmp_path / "a.npy"), np.load(tmp_path / "b.npy"))


def test_a_refused_font_names_the_users_file_and_none_of_ours(tmp_path):
    (tmp_path / "notes.txt").write_text("no font")
    flags = "--set", "font=notes.txt", "-l", "matrix-8x8", "-o", "out.npy"
    said = run_ledfx("render", "text", *flags, cwd=tmp_path, status=2).stderr
    assert "notes.txt: not a TTF" in said
    assert ".py" not in said
