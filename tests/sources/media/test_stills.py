import math
import struct
import subprocess
import sys
import zlib
from io import BytesIO

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps

from ledfx.errors import InputError
from ledfx.model.frames import to_bytes
from ledfx.sources.media import is_media
from ledfx.sources.media.stills import DecodedImage

pytestmark = pytest.mark.filterwarnings("error")

BLOCKS = np.array([[[250, 0, 0], [0, 250, 0], [0, 0, 250]], [[250, 250, 0], [0, 0, 0], [250, 250, 250]]], np.uint8)
PICTURE = Image.fromarray(BLOCKS.repeat(8, 0).repeat(8, 1))
FAITHFUL = {"PNG": {}, "BMP": {}, "GIF": {}, "WEBP": {"lossless": True}, "JPEG": {"quality": 100, "subsampling": 0}}


def saved(image, kind, **options):
    image.save(file := BytesIO(), kind, **FAITHFUL.get(kind, {}) | options)
    return file.getvalue()


def png(width, height, depth, color_type, row, **chunks):
    header = struct.pack(">IIBB3x", width, height, depth, color_type)
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name.encode() + data + struct.pack(">I", zlib.crc32(name.encode() + data))
        for name, data in {"IHDR": header, **chunks, "IDAT": zlib.compress(b"\0" + row), "IEND": b""}.items()
    )


def words(*values):
    return struct.pack(f">{len(values)}H", *values)


@pytest.mark.parametrize("kind", FAITHFUL)
def test_each_format_is_known_by_its_content(play, kind):
    media = play(saved(PICTURE, kind), 3, 2)
    assert is_media(media.path)
    assert to_bytes(media.frame(99)) == pytest.approx(BLOCKS.reshape(-1, 3).astype(int), abs=3)
    assert (media.duration, media.exact_duration, media.next_change(1)) == (None, None, math.inf)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(("kind", "moving"), [("JPEG", 0), ("PNG", 0), ("WEBP", 0), ("PNG", 1), ("WEBP", 1)])
def test_exif_sets_a_picture_upright(play, kind, moving, orientation):
    tagged = PICTURE.copy()
    tagged.getexif()[0x0112] = orientation
    upright = np.asarray(ImageOps.exif_transpose(tagged))[::8, ::8]
    more = {"save_all": True, "append_images": [ImageOps.invert(PICTURE)], "duration": 50} if moving else {}
    media = play(saved(PICTURE, kind, exif=tagged.getexif(), **more), *upright.shape[1::-1])
    assert to_bytes(media.frame(0)) == pytest.approx(upright.reshape(-1, 3).astype(int), abs=3)


def test_broken_metadata_is_passed_over_in_silence(play):
    data = saved(PICTURE, "JPEG", exif=b"Exif\0\0II*\0\x08\0\0\0\xff\xff\x12", icc_profile=b"nonsense")
    assert to_bytes(play(data, 3, 2).frame(0))[0].tolist() == pytest.approx([250, 0, 0], abs=3)


@pytest.mark.parametrize(
    ("color_type", "samples", "chunks", "expected"),
    [
        (0, (258, 259), {}, [[258] * 3, [259] * 3]),
        (0, (258, 259), {"tRNS": words(258)}, [[0] * 4, [259, 259, 259, 65535]]),
        (2, (1, 2, 300, 1, 2, 301), {"tRNS": words(1, 2, 300)}, [[0] * 4, [1, 2, 301, 65535]]),
        (4, (258, 65535, 9, 40001), {}, [[258, 258, 258, 65535], [9, 9, 9, 40001]]),
        (6, (1, 2, 3, 4, 60001, 6, 7, 65535), {}, [[1, 2, 3, 4], [60001, 6, 7, 65535]]),
    ],
)
def test_a_16_bit_png_keeps_every_bit(play, color_type, samples, chunks, expected):
    frame = play(png(2, 1, 16, color_type, words(*samples), **chunks), 2).frame(0)
    assert np.rint(frame * 65535).tolist() == expected


@pytest.mark.parametrize(("depth", "row"), [(1, b"\x80"), (2, b"\x70"), (4, b"\x1f"), (8, b"\x01\xff")])
def test_one_grey_may_be_clear_at_any_depth(play, depth, row):
    assert play(png(2, 1, depth, 0, row, tRNS=words(1)), 2).frame(0)[:, 3].tolist() == [0, 1]


def test_cmyk_jpeg(play):
    data = saved(Image.new("CMYK", (8, 8), (0, 255, 255, 0)), "JPEG")
    assert to_bytes(play(data, 1).frame(0))[0].tolist() == pytest.approx([255, 0, 0], abs=2)


def test_a_colour_profile_is_applied(play):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    renamed = profile.replace("sRGB".encode("utf-16-be"), "Swap".encode("utf-16-be"))
    red_is_green = renamed.replace(b"rXYZ", b"____").replace(b"gXYZ", b"rXYZ").replace(b"____", b"gXYZ")
    data = saved(Image.new("RGB", (1, 1), "red"), "PNG", icc_profile=red_is_green)
    assert to_bytes(play(data, 1).frame(0))[0].tolist() == pytest.approx([0, 255, 0], abs=2)


def test_a_phones_second_picture_is_not_a_frame(play):
    media = play(saved(PICTURE, "MPO", save_all=True, append_images=[Image.new("RGB", (4, 4))]), 3, 2)
    assert media.duration is None
    assert to_bytes(media.frame(5))[0, 0] > 200


def test_a_jpeg_over_the_limit_is_decoded_small(play):
    data = saved(Image.new("L", (8000, 6400), 90), "JPEG")
    assert DecodedImage(BytesIO(data), "JPEG").size == (1000, 800)
    assert to_bytes(play(data, 1).frame(0)).tolist() == [[90] * 3]


@pytest.mark.parametrize(
    "data",
    [
        png(9000, 9000, 8, 2, b""),
        b"GIF89a" + struct.pack("<HH3x", 9000, 9000) + b",\0\0\0\0\1\0\1\0\0\2\2\x44\1\0;",
        b"GIF89a\1\0\1\0\0\0\0,\0\0\0\0" + struct.pack("<HH", 9000, 9000) + b"\0\2\2\x44\1\0;",
        b"RIFF\x16\0\0\0WEBPVP8X\x0a\0\0\0\0\0\0\0" + (8999).to_bytes(3, "little") * 2,
        b"BM" + struct.pack("<I4xIIiiHH24x", 54, 54, 40, 9000, 9000, 1, 24),
    ],
    ids=["png", "gif canvas", "gif image", "webp", "bmp"],
)
def test_a_huge_picture_is_refused_from_its_header(play, data):
    with pytest.raises(InputError, match=r"picture0.txt: 9000×9000 pixels is over the limit of 50 megapixels"):
        play(data, 1)


@pytest.mark.parametrize("kind", FAITHFUL)
@pytest.mark.parametrize("share", [0.25, 0.7])
def test_a_picture_that_is_cut_short_is_refused_by_name(play, kind, share):
    data = saved(PICTURE, kind)
    with pytest.raises(InputError, match=r"picture0.txt: .*cut short"):
        play(data[: int(len(data) * share)], 1)


@pytest.mark.parametrize("data", [b"", b"format = 1\n", b"BMW = 1\n" * 9, b"G" * 999, b"\0\0\0\x18ftypM4A "])
def test_other_files_are_not_media(play, tmp_path, data):
    (path := tmp_path / "cat.gif").write_bytes(data)
    assert not is_media(path)
    with pytest.raises(InputError, match=r"cat.gif: (not a picture|the file is empty)"):
        play(path, 1)


@pytest.mark.parametrize(("name", "cause"), [("gone.png", "No such file"), (".", "not a regular file")])
def test_a_path_that_is_no_file(play, tmp_path, name, cause):
    assert not is_media(tmp_path / name)
    with pytest.raises(InputError, match=cause):
        play(tmp_path / name, 1)


def test_importing_loads_no_decoder():
    code = "import sys, ledfx.sources.media, ledfx.sources.media.scaling; print({'PIL', 'av'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_huge_jpeg_is_refused_with_its_real_size(play):
    data = saved(PICTURE, "JPEG")
    size = data.index(b"\xff\xc0") + 5
    with pytest.raises(InputError, match="65000×65000 pixels is over the limit"):
        play(data[:size] + (65000).to_bytes(2) * 2 + data[size + 4 :], 1)
