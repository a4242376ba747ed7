import math
from unittest.mock import Mock

import numpy as np
import pytest
from PIL import Image

import ledfx
from ledfx import InputError, Item, Layer, Show
from ledfx.model.frames import to_bytes
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.sources.shows import pictures
from tests.command import run_ledfx

COLORS = {".": (0, 0, 0, 0), "R": (255, 0, 0, 255), "G": (0, 255, 0, 255), "B": (0, 0, 255, 255)}
LETTERS = {color[:3]: letter for letter, color in COLORS.items()}


@pytest.fixture
def draw(tmp_path):
    def draw(art, name="art.png", scale=1):
        cells = np.array([[COLORS[letter] for letter in row] for row in art.split()], np.uint8)
        image = Image.fromarray(cells.repeat(scale, 0).repeat(scale, 1))
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (image.convert("RGB") if name.endswith("jpg") else image).save(tmp_path / name)
        return tmp_path / name

    return draw


@pytest.fixture(params=["alone", "layer"])
def adjusted(request, play, context):
    """Opens a file with these keys, as the command line does or in a show."""

    def adjusted(path, context=context, **keys):
        if request.param == "alone":
            return play(path, context=context, picture=keys)
        return play(Show([Item(layer=[Layer(media=path, **keys)])], loop=True), context=context)

    return adjusted


def art(source, t=0, columns=4):
    letters = "".join(LETTERS.get(tuple(color), "?") for color in to_bytes(source.frame(t)).tolist())
    return " ".join(letters[n : n + columns] for n in range(0, len(letters), columns))


def grid(columns, rows):
    return SourceContext(Pixels.at([(x, y) for y, x in np.ndindex(rows, columns)]))


def test_pixel_enlarges_by_a_whole_number(adjusted, draw):
    shown = adjusted(draw("RG"), grid(7, 5), fit="pixel")
    assert art(shown, columns=7) == "....... RRRGGG. RRRGGG. RRRGGG. ......."


def test_pixel_shows_all_of_a_picture_that_is_too_large(adjusted, draw):
    assert art(adjusted(draw("RG", scale=10), fit="pixel")) == "RRGG RRGG"


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"crop": [10, 0, 20, 10]}, "GGBB GGBB"),
        ({"crop": {"x": 30, "width": 99}, "fit": "stretch"}, "RRRR RRRR"),
        ({"fit": "cover"}, "GGBB GGBB"),
        ({"fit": "cover", "focus": "left"}, "RRGG RRGG"),
        ({"fit": "cover", "focus": [0.9, 0.5]}, "BBRR BBRR"),
        ({"fit": "stretch", "offset": [1, -1]}, ".RGB ...."),
        ({"fit": "stretch", "zoom": 2, "focus": "top right"}, "BBRR BBRR"),
        ({"fit": "stretch", "offset": {"x": 50}}, ".... ...."),
    ],
)
def test_crop_focus_offset_and_zoom(adjusted, draw, keys, expected):
    assert art(adjusted(draw("RGBR", scale=10), **keys)) == expected


def test_a_crop_is_in_the_pixels_of_a_jpeg_that_is_decoded_smaller(adjusted, draw):
    photo = draw("RG BR", "large.jpg", scale=1000)
    assert art(adjusted(photo, crop={"y": 1200}, fit="stretch", contrast=9)) == "BBRR BBRR"


def test_a_sheet_is_read_row_by_row(adjusted, draw):
    shown = adjusted(draw("RGB GR."), sheet={"width": 1, "height": 1, "fps": 4}, fit="pixel")
    assert [art(shown, n / 4)[1] for n in range(7)] == list("RGBGRRG")
    assert shown.duration == 1.25
    shown.frame(0.3)
    assert shown.next_change(0.3) == pytest.approx(0.5)


def test_a_sheets_first_and_frames_choose_cells(adjusted, draw):
    shown = adjusted(draw("RGB GR."), sheet={"width": 1, "height": 1, "first": 5, "frames": 2}, fit="pixel")
    assert [art(shown, n / 10)[1] for n in range(3)] == list("R.R")


def test_pixels_outside_a_sheets_cells_are_told_of(adjusted, draw, caplog):
    adjusted(draw("RGBRG RGBRG"), sheet="2x2@5")
    assert "1 at the right" in caplog.text


@pytest.mark.parametrize(
    "offset", [{"keyframes": [[0, [-1, 0]], [2, [1, 0]]]}, {"x": {"keyframes": [[0, -1], [2, 1]]}}]
)
def test_a_sprite_walks(adjusted, draw, offset):
    shown = adjusted(draw("RRGG RRGG"), sheet="2x2@1", fit="pixel", offset=offset)
    assert [art(shown, t)[:4] for t in (0, 1, 2)] == ["RR..", ".GG.", "..RR"]


def test_a_photograph_drifts_smoothly_and_then_rests(adjusted, draw):
    shown = adjusted(draw("RGBR", scale=200), fit="cover", offset={"x": {"keyframes": [[0, 0], [2, 2]]}})
    assert [art(shown, t)[:4] for t in (0, 0.5, 1, 2)] == ["GGBB", "?G?B", "RGGB", "RRGG"]
    assert shown.next_change(2.5) == math.inf


def test_an_animation_zooms_on_every_pass(adjusted, picture):
    shown = adjusted(picture("a.gif", "red", "blue"), zoom={"keyframes": [[0, 1], [1, 0.5]], "ease": "step"})
    assert [art(shown, t)[:4] for t in (0, 0.1)] == ["RRRR", "BBBB"]
    assert to_bytes(shown.frame(1))[:2].tolist() == [[0, 0, 0], [128, 0, 0]]
    assert to_bytes(shown.frame(1.1))[:2].tolist() == [[0, 0, 0], [0, 0, 128]]


def test_contrast_and_saturation(adjusted, picture):
    path = picture("a.png", (153, 102, 102))
    assert to_bytes(adjusted(path, contrast=3).frame(0))[0].tolist() == [204, 51, 51]
    assert to_bytes(adjusted(path, saturation=0).frame(0))[0].tolist() == [113] * 3


@pytest.mark.parametrize("zoom", [1, {"keyframes": [[0, 1], [9, 2]]}])
def test_automatic_levels_hold_steady_over_an_animation(adjusted, picture, zoom):
    shown = adjusted(picture("a.gif", (100,) * 3, (60,) * 3, (160,) * 3), auto_levels=True, zoom=zoom)
    assert [to_bytes(shown.frame(t))[0, 0] for t in (0, 0.1, 0.2, 0.3)] == [102, 0, 255, 102]


def test_automatic_levels_leave_a_flat_picture(adjusted, picture):
    assert to_bytes(adjusted(picture("a.png", (90,) * 3), auto_levels=True).frame(0))[0].tolist() == [90] * 3


def test_an_effect_takes_the_same_keys(play):
    def reds(**keys):
        alone, layer = play("place", picture=keys), play(Show([Item(effect="place", **keys)]))
        assert (to_bytes(alone.frame(0)) == to_bytes(layer.frame(0))).all()
        return to_bytes(layer.frame(0))[:4, 0].tolist()

    assert reds(offset=[-1, 0]) == [85, 170, 255, 0]
    assert reds(zoom=2) == [85, 85, 170, 170]
    assert reds(crop=[2, 0, 2, 1]) == [170, 170, 255, 255]
    assert reds(contrast=3) == [0, 0, 255, 255]
    dim = Item(layer=[Layer(effect="place"), Layer(effect="paint", opacity=0.6)], auto_levels=True)
    assert to_bytes(play(Show([dim])).frame(0))[:4, 0].tolist() == [0, 85, 170, 255]


def test_each_slide_of_a_folder_is_adjusted_by_itself(adjusted, draw):
    draw("RGBR", "slides/1.png", scale=10)
    folder = draw("BRGB", "slides/2.png", scale=10).parent
    shown = adjusted(folder, crop=[10, 0, 20, 10], offset={"x": {"keyframes": [[0, 0], [1, 1]]}})
    assert [art(shown, t)[:4] for t in (0, 1, 5, 6)] == ["GGBB", ".GGB", "RRGG", ".RRG"]


def test_a_large_folder_starts_with_few_slides_decoded(play, picture, monkeypatch, caplog):
    paths = [picture(f"slides/{n}.png", (n, 0, 0)) for n in range(100)]
    paths[90].write_bytes(paths[90].read_bytes()[:45])
    opened = Mock(wraps=pictures.open_media)
    monkeypatch.setattr(pictures, "open_media", opened)
    show = play(paths[0].parent)
    assert opened.call_count < 40
    assert [to_bytes(show.frame(5 * n))[0, 0] for n in range(100)] == [*range(90), 0, *range(91, 100)]
    assert caplog.text.count("90.png") == 1
    assert sum(call.args[0] == paths[70] for call in opened.call_args_list) == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"crop": [9, 0, 1, 1]}, "crop: it starts at 9, 0, outside the picture's 4×1"),
        ({"crop": [1, 2]}, "crop: expected x, y, width and height"),
        ({"sheet": "8x8"}, "a cell of 8×8 is larger"),
        ({"sheet": {"width": 1, "height": 1, "frames": 5}}, "no cell 5"),
        ({"focus": "tpo"}, "did you mean 'top'"),
        ({"focus": [50, 50]}, "focus: x = 50: expected a number from 0 to 1"),
        ({"offset": {"keyframes": [[0, 1]]}}, "offset: expected two numbers"),
        ({"zoom": 0}, "zoom = 0: expected a number from 0.01"),
    ],
)
def test_bad_keys_are_named(adjusted, draw, keys, message):
    with pytest.raises(InputError, match=message):
        adjusted(draw("RGBR"), **keys)


def test_a_sheet_must_be_a_still(play, picture):
    for source in ("place", picture("a.gif", "red", "blue")):
        with pytest.raises(InputError, match="sheet is for a still picture"):
            play(source, picture={"sheet": "1x1"})


def test_python_and_the_command_line(draw, tmp_path):
    path = draw("RGB")
    with ledfx.open("matrix-8x8", sim=True) as display:
        display.play(path, sheet={"width": 1, "height": 1}, fit="pixel", start=0.1, frames=1)
        assert display.light().round().tolist() == [[0, 1, 0]] * 64
        display.image(Image.open(path), crop=(2, 0, 1, 1))
        assert display.frame.tolist() == [[0, 0, 1]] * 64
    walk = "{ x = { keyframes = [[0, 0], [1, 4]] } }"
    flags = ["--sheet", "1x1@1", "--fit", "pixel", "--offset", walk, "--start", 1, "--frames", 1]
    run_ledfx("render", path, "--layout", "matrix-8x8", *flags, "-o", tmp_path / "out.npy")
    assert (np.load(tmp_path / "out.npy").reshape(-1, 3) > 0).tolist() == ([[0, 0, 0]] * 4 + [[0, 1, 0]] * 4) * 8


@pytest.mark.parametrize(
    ("flags", "moves"), [(["--contrast", 2], False), (["--zoom", "{ keyframes = [[0, 1], [1, 2]] }"], True)]
)
def test_a_still_renders_as_one_frame_unless_it_moves(draw, tmp_path, flags, moves):
    run_ledfx("render", draw("RGB"), "--layout", "matrix-8x8", "--fps", 2, *flags, "-o", tmp_path / "out.npy")
    assert (len(np.load(tmp_path / "out.npy")) > 1) == moves
