import weakref

import numpy as np
import pytest
from PIL import Image, ImageSequence

from ledfx.errors import InputError
from ledfx.model.color.spaces import hsv, srgb_to_linear
from ledfx.tools.preview.picture import BoardPicture
from ledfx.tools.preview.recording import save_animation, save_frames

each_format = pytest.mark.parametrize("name", ["out.gif", "out.WebP", "out.PNG"])


def moving_square(count):
    for number in range(count):
        image = Image.new("RGB", (64, 32), (20, 20, 20))
        image.paste((230, 230, 230), (number + 1, 9, number + 12, 20))
        yield image


def read(path):
    with Image.open(path) as file:
        frames = [frame.convert("RGB") for frame in ImageSequence.Iterator(file)]
    return np.array(frames, int), [frame.info.get("duration") for frame in frames]


@each_format
def test_every_frame_comes_back_and_the_time_is_exact(tmp_path, name):
    save_animation(tmp_path / name, moving_square(30), 30)
    frames, delays_ms = read(tmp_path / name)
    assert np.abs(frames - np.array(list(moving_square(30)))).max() <= (20 if "WebP" in name else 0)
    assert sum(delays_ms) == pytest.approx(1000)
    assert np.abs(np.cumsum(delays_ms) - np.arange(1, 31) * 1000 / 30).max() <= 5


@each_format
def test_one_image_is_a_still_at_any_rate(tmp_path, name):
    save_animation(tmp_path / name, moving_square(1), 5000)
    assert np.array_equal(read(tmp_path / name)[0], list(moving_square(1)))


@each_format
def test_a_frame_that_repeats_keeps_its_time_and_costs_little(tmp_path, name):
    save_animation(tmp_path / name, [*moving_square(1)] * 50, 25)
    assert read(tmp_path / name)[1] == [40] * 50
    assert (tmp_path / name).stat().st_size < 6000


@each_format
def test_images_are_not_held(tmp_path, name):
    seen = []

    def watched():
        for image in moving_square(30):
            seen.append(weakref.ref(image))
            yield image
        assert sum(image() is not None for image in seen) <= 4

    save_animation(tmp_path / name, watched(), 25)
    assert len(seen) == 30


def test_a_gif_is_close_to_a_rainbow_and_does_not_flicker_where_it_is_still(tmp_path, grid):
    pixels = grid(16, 4)
    picture = BoardPicture(pixels, 400)
    images = [picture.draw(srgb_to_linear(hsv(pixels.x + (pixels.x > 0.6) * step / 7))) for step in range(5)]
    save_animation(tmp_path / "out.gif", images, 25)
    frames, wanted = read(tmp_path / "out.gif")[0], np.array(images, int)
    still = (wanted == wanted[0]).all(axis=(0, 3))
    assert still.mean() > 0.3
    assert (frames[:, still] == frames[0, still]).all()
    assert np.abs(frames - wanted).mean() < 4


@pytest.mark.parametrize(
    ("name", "count", "fps", "message"),
    [
        ("out.gif", 2, 60, "to 50 frames a second, not 60; lower --fps, or save a .webp"),
        ("out.png", 2, 0.001, "raise --fps"),
        ("out.webp", 2, float("nan"), "not nan"),
        ("out.gif", 0, 25, "no frame"),
        ("out.jpg", 1, 25, "unknown picture format '.jpg'"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, name, count, fps, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        save_animation(tmp_path / name, moving_square(count), fps)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("count", [0, 1, 1234])
def test_frames_load_as_an_array_over_black(tmp_path, count):
    frame = np.array([[1, 0.5, 0, 1], [1, 1, 1, 0.2]], np.float32)
    save_frames(tmp_path / "out.npy", (frame for _ in range(count)), 2)
    array = np.load(tmp_path / "out.npy")
    assert (array.shape, array.dtype) == ((count, 2, 3), np.uint8)
    assert array.tolist() == [[[255, 128, 0], [51, 51, 51]]] * count
