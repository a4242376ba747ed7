import numpy as np
import pytest
from PIL import Image

import ledfx
from ledfx.layout.loading import load_layout


@pytest.fixture
def display():
    with ledfx.open("keyboard-60", sim=True, gamma="linear", refresh=0) as opened:
        yield opened


def lit(display):
    return np.flatnonzero(display.light()[:, 0]).tolist()


@pytest.mark.parametrize(
    ("where", "pixels"),
    [
        ("Esc", [0]),
        ("digit", list(range(1, 11))),
        (-1, [60]),
        ((14.9, 0.5), [13]),
        (slice(2, 4), [2, 3]),
        (["1", "2"], [1, 2]),
    ],
)
def test_pixels_by_key_tag_number_or_position(display, where, pixels):
    display.fill("navy")
    display[where] = "red"
    assert lit(display) == []
    display.show()
    assert lit(display) == pixels
    assert display[where] == (1, 0, 0)


def test_show_sends_only_what_changed(display):
    display.fill((0, 0, 128))
    display.show()
    display.status()
    display["Esc"] = (0, 0, 129)
    display.show()
    display.show()
    assert (status := display.status()).frames == 2
    assert status.bits == 28


@pytest.mark.parametrize(
    ("where", "message"),
    [("Escc", "did you mean 'Esc'"), (61, "0 to 60"), ((99, 0), "no pixel at"), (1.5, "names no pixel")],
)
def test_a_wrong_place_says_why(display, where, message):
    with pytest.raises(ledfx.InputError, match=message):
        display[where] = "red"


def test_playing_a_gif_leaves_its_last_frame(tmp_path):
    first, second = (Image.new("RGB", (8, 8), color) for color in ("red", "#0000ff"))
    first.save(tmp_path / "cat.gif", save_all=True, append_images=[second], duration=100)
    with ledfx.open("matrix-8x8", sim=True) as display:
        display.play(tmp_path / "cat.gif", duration="150ms", fps=0)
        assert display.light() == pytest.approx(np.tile([0, 0, 1], (64, 1)))
        assert display[3, 4] == (0, 0, 1)


def test_an_effect_of_ones_own_plays(display):
    @ledfx.effect
    def left_half(x, color: ledfx.Color = "white"):
        return color.shade(x < 0.02)

    display.play(left_half, frames=1, params={"color": "red"})
    assert lit(display) == [0, 14, 53]


@pytest.mark.parametrize("keep", [False, True])
def test_closing_goes_dark_unless_kept(kernel, keep):
    kernel.fit(load_layout("all-five"))
    with ledfx.open("all-five", keep=keep) as display:
        display.fill("white")
        display.show()
    assert kernel.milliamps().all() if keep else not kernel.milliamps().any()
    with pytest.raises(ledfx.InputError, match="closed"):
        display.show()


def test_every_public_name_is_there():
    assert all(getattr(ledfx, name) is not None for name in ledfx.__all__)


def test_the_framebuffer_can_be_assigned_and_faded_in_place(display):
    display.frame = np.ones((len(display), 3))
    display.frame *= 0.2
    display.show()
    assert display.light() == pytest.approx(0.2)
    with pytest.raises(ledfx.InputError, match=r"expected \(61, 3\)"):
        display.frame = np.ones((8, 8, 3))


def test_numpy_numbers_will_do(display):
    display.play("plasma", frames=np.int64(3), fps=np.float32(0))
    assert display.status().frames == 3


@pytest.fixture
def matrix():
    with ledfx.open("matrix-16x12", sim=True, gamma="linear", refresh=0) as opened:
        yield opened


def drawn(display):
    """The framebuffer as a picture of bytes."""
    picture = np.zeros((display.height, display.width, 3), int)
    picture[display.pixels.row, display.pixels.column] = np.rint(display.frame * 255)
    return picture


@pytest.mark.parametrize(
    "convert",
    [
        Image.fromarray,
        lambda a: a,
        lambda a: a / 255,
        lambda a: a.tolist(),
        lambda a: Image.fromarray(a).convert("RGBA"),
    ],
)
def test_a_picture_of_the_boards_size_lands_pixel_for_pixel(matrix, convert):
    assert (matrix.width, matrix.height) == (16, 12)
    picture = np.random.default_rng(1).integers(0, 256, (12, 16, 3), np.uint8)
    matrix.image(convert(picture))
    assert (drawn(matrix) == picture).all()


@pytest.mark.parametrize("mode", ["1", "L", "P", "LA", "CMYK"])
def test_a_picture_of_another_size_and_mode_is_fitted(matrix, mode):
    square = Image.new("RGB", (48, 48), "white").convert(mode)
    matrix.fill("red")
    matrix.image(square)
    assert drawn(matrix)[0, :, 0].tolist() == [0] * 2 + [255] * 12 + [0] * 2
    matrix.image(square, fit="cover")
    assert (drawn(matrix) == 255).all()


@pytest.mark.parametrize(
    ("picture", "message"),
    [
        ("cat.gif", "not a picture"),
        (np.zeros((4, 4, 5)), "shape"),
        (np.zeros((0, 4, 3)), "shape"),
        (np.full((4, 4, 3), 300), "0 to 255"),
        (np.full((4, 4, 3), np.nan), "NaN"),
    ],
)
def test_a_wrong_picture_says_why(matrix, picture, message):
    with pytest.raises(ledfx.InputError, match=message):
        matrix.image(picture)


def test_slices_of_columns_and_rows(matrix):
    expected = np.zeros((12, 16, 3), int)
    matrix[0:4, 1:3], expected[1:3, 0:4] = 0xFF8000, (255, 128, 0)
    matrix[-1, :], expected[:, -1] = (0, 0, 9), (0, 0, 9)
    matrix[7:4:-1, 5], expected[5, 7:4:-1] = [0xFF0000, 0x00FF00, 0x0000FF], np.eye(3) * 255
    block = np.arange(12, dtype=np.uint8).reshape(2, 2, 3)
    matrix[8:10, 8:10], expected[8:10, 8:10] = block, block
    assert (drawn(matrix) == expected).all()
    with pytest.raises(IndexError, match="no row 12"):
        matrix[:, 12] = "red"


def test_a_list_of_colours_for_a_slice(display):
    display[0:3] = ["red", (0, 255, 0), 0x0000FF]
    assert display.frame[:3].tolist() == np.eye(3).tolist()
    display[0:3] = [255, 0, 0]
    assert display.frame[:3].tolist() == [[1, 0, 0]] * 3
    with pytest.raises(ledfx.InputError, match="2 colours for 3 pixels"):
        display[0:3] = ["red", "blue"]
    with pytest.raises(ledfx.InputError, match="not a colour"):
        display[0:4] = (255, 0, 0, 255)


def test_bytes_assigned_to_the_framebuffer_run_to_255(display):
    display.frame = np.full((len(display), 3), (40, 10, 2), np.uint8)
    assert str(display[0]) == "#280a02"


def test_a_bare_chip_at_a_given_place(kernel):
    kernel.fit(load_layout("IS31FL3236", bus=3, address=0x3F))
    with ledfx.open("is31fl3236", bus=3, address=0x3F) as chip:
        assert (chip.width, chip.height) == (36, 1)
        chip["OUT7"] = "white"
        chip.show()
        assert np.flatnonzero(kernel.milliamps()).tolist() == [6]
    with pytest.raises(ledfx.HardwareError):
        ledfx.open("IS31FL3236", bus=3)


def test_a_bare_matrix_chip_has_a_row_for_each_sw_line():
    with ledfx.open("3733A", sim=True) as chip:
        chip["SW2_CS5"] = "white"
        assert np.argwhere(drawn(chip)[..., 0]).tolist() == [[1, 4]]


def test_a_dict_is_a_layout():
    table = {"chip": [{"type": "IS31FL3238", "address": 0x34}], "pixel": [{"shape": "strip", "count": 2}]}
    with ledfx.open(table, sim=True) as display:
        assert len(display) == 2


@pytest.mark.parametrize(
    ("layout", "place", "message"),
    [("all-five", {"bus": 2}, "only a layout of one chip"), ("bar-6", {"address": 0x50}, "not an address of")],
)
def test_a_wrong_move_says_why(layout, place, message):
    with pytest.raises(ledfx.InputError, match=message):
        ledfx.open(layout, sim=True, **place)


@pytest.mark.parametrize("place", [0, 30, -1])
def test_a_framebuffer_shows_within_0_and_1_wherever_it_strays(matrix, place):
    def light_of(value):
        matrix.frame[place, 1] = value
        matrix.show()
        assert matrix.frame[place, 1] == value
        return matrix.light()[place, 1]

    assert light_of(7) == light_of(1) > light_of(-7) == 0
    for value in (np.nan, np.inf, -np.inf):
        with pytest.raises(ledfx.InputError, match="NaN or infinity"):
            light_of(value)
