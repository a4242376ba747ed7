import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledfx.model.color.spaces import linear_to_srgb, srgb_to_linear
from ledfx.model.frames import to_bytes
from ledfx.model.pixels import Board, Pixels
from ledfx.sources.media.placement import Placement
from ledfx.sources.media.scaling import Scaler

HALF_LIGHT = 188


def grid(columns, rows):
    return Pixels.at([(x, y) for y, x in np.ndindex(rows, columns)])


def noise(*shape, dtype=np.uint8):
    return np.random.default_rng(1).integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def scale(raster, pixels, fit="stretch"):
    return Scaler(pixels, raster.shape[1], raster.shape[0], Placement(fit))(raster)


@pytest.mark.parametrize("fit", ["contain", "cover", "stretch"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_an_image_of_the_grids_size_lands_pixel_for_pixel(fit, dtype):
    pixels = Pixels.at([(10 + 3 * x, 2 * y - 4) for y, x in np.ndindex(4, 5) if (x + y) % 4 != 1])
    raster = noise(4, 5, 3, dtype=dtype)
    frame = scale(raster, pixels, fit)
    assert frame.dtype == np.float32
    assert np.array_equal(np.rint(frame * np.iinfo(dtype).max), raster[pixels.row, pixels.column])


def test_black_and_white_average_to_half_the_light():
    board = (np.indices((360, 640)).sum(axis=0) % 2 * 255).astype(np.uint8)
    assert (to_bytes(scale(np.dstack([board] * 3), grid(4, 4))) == HALF_LIGHT).all()


def test_the_colour_of_clear_pixels_does_not_bleed():
    raster = np.array([[[255, 0, 0, 255], [0, 255, 0, 0]]], np.uint8)
    assert scale(raster, grid(1, 1))[0] == pytest.approx([1, 0, 0, 0.5])


def test_enlarged_pixel_art_has_no_new_colours():
    art = noise(5, 5, 3)
    assert {*map(tuple, to_bytes(scale(art, grid(32, 32), "contain")))} == {*map(tuple, art.reshape(-1, 3))}


@pytest.mark.parametrize("zoom", [1, 10])
def test_contain_leaves_clear_bars_and_cover_crops(zoom):
    raster = np.array([[10, 20, 30, 40]] * 2, np.uint8)[..., None].repeat(3, 2).repeat(zoom, 0).repeat(zoom, 1)
    assert scale(raster, grid(4, 4), "contain")[::4, 3].tolist() == [0, 1, 1, 0]
    assert to_bytes(scale(raster, grid(4, 4), "cover"))[:4, 0].tolist() == [20, 20, 30, 30]
    assert scale(raster, grid(4, 4), "cover").shape == (16, 3)


def test_a_lone_led_shows_the_whole_picture_at_full_strength():
    assert scale(np.full((9, 16, 3), 255, np.uint8), grid(1, 1), "contain").tolist() == [[1, 1, 1]]


def test_a_wide_key_shows_all_that_lies_under_it():
    board = Board(np.array([[0.5, 0], [3.0, 0]]), np.array([[1.0, 1], [4, 1]]), [None] * 2, [()] * 2)
    raster = np.zeros((10, 50, 3), np.uint8)
    raster[:, 30:] = 255
    assert to_bytes(scale(raster, Pixels(board)))[:, 0].tolist() == [0, HALF_LIGHT]


def overlap(low, high, length):
    cells = np.arange(length)
    return (np.minimum(high[:, None], cells + 1) - np.maximum(low[:, None], cells)).clip(0) / (high - low)[:, None]


def slow_average(raster, pixels):
    low, high = pixels.position - pixels.size / 2, pixels.position + pixels.size / 2
    origin, zoom = low.min(axis=0), raster.shape[1::-1] / (high.max(axis=0) - low.min(axis=0))
    across, down = (
        overlap((low - origin)[:, n] * zoom[n], (high - origin)[:, n] * zoom[n], raster.shape[1 - n]) for n in (0, 1)
    )
    values = raster / np.iinfo(raster.dtype).max
    alpha = values[..., 3:] if raster.shape[2] == 4 else np.ones_like(values[..., :1])
    light = np.dstack([srgb_to_linear(values[..., :3]) * alpha, alpha])
    mean = np.einsum("px,pxc->pc", across, np.tensordot(down, light, 1))
    return np.column_stack([linear_to_srgb(mean[:, :3] / mean[:, 3:]), mean[:, 3]])[:, : raster.shape[2]]


def scattered(count, seed):
    random = np.random.default_rng(seed)
    return Pixels(Board(random.random((count, 2)) * 5, 1 + random.random((count, 2)), [None] * count, [()] * count))


@given(
    st.tuples(st.integers(9, 300), st.integers(9, 90), st.sampled_from([3, 4])),
    st.sampled_from([np.uint8, np.uint16]),
    st.integers(1, 30),
)
def test_any_layout_gets_the_exact_mean(shape, dtype, count):
    raster, pixels = noise(*shape, dtype=dtype), scattered(count, seed=shape[0])
    assert scale(raster, pixels) == pytest.approx(slow_average(raster, pixels), abs=2e-5)


def test_many_scattered_leds_are_right_to_one_code():
    raster, pixels = noise(40, 40, 3).repeat(15, 0).repeat(15, 1), scattered(300, seed=0)
    assert scale(raster, pixels) == pytest.approx(slow_average(raster, pixels), abs=1 / 255)
