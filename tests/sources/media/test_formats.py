import io
import struct
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from ledfx import InputError
from ledfx.sources.media import is_media, playable

HEIC = Path(__file__).with_name("turned.heic")  # red beside blue, 64 × 32, to be turned a quarter clockwise
RED, GREEN, BLUE = [1, 0, 0], [0, 1, 0], [0, 0, 1]


def saved(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def halves():
    image = Image.new("RGB", (64, 32), "red")
    image.paste("blue", (32, 0, 64, 32))
    return image


@pytest.mark.parametrize("kind", ["HEIC", "AVIF", "TIFF"])
def test_a_photograph_is_shown_upright(play, kind):
    (exif := Image.Exif())[0x0112] = 6
    content = HEIC if kind == "HEIC" else saved(halves(), kind, exif=exif)
    assert play(content, 1, 2).frame(0) == pytest.approx(np.array([RED, BLUE]), abs=0.2)


@pytest.mark.parametrize(
    "content",
    [
        b"P2\n# a comment\n2 1\n1000\n200 1000\n",
        b"P3 2 1 255 51 51 51 255 255 255\n",
        b"P5 2 1 65535\n\x33\x33\xff\xff",
        b"P6\r\n2 1\r\n255\n\x33\x33\x33\xff\xff\xff",
        saved(Image.fromarray(np.array([[0x3333, 0xFFFF]], np.uint16)), "TIFF", compression="tiff_lzw"),
        saved(Image.fromarray(np.array([[0.2, 1]], np.float32)), "TIFF"),
        saved(Image.fromarray(np.array([[51, 255]], np.uint8)).convert("CMYK"), "TIFF"),
    ],
)
def test_greys_of_any_depth(play, content):
    assert play(content, 2).frame(0) == pytest.approx(np.array([[0.2] * 3, [1] * 3]), abs=1e-3)


def test_further_pages_are_not_dropped_in_silence(play, caplog):
    content = saved(Image.new("RGB", (1, 1), "red"), "TIFF", save_all=True, append_images=[halves()])
    assert play(content, 1).frame(0).tolist() == [RED]
    assert "only its first page" in caplog.text


def test_a_cameras_raw_file_is_no_slide(tmp_path):
    (raw := tmp_path / "DSC_1.NEF").write_bytes(saved(halves(), "TIFF"))
    assert not is_media(raw)


def test_a_photograph_beside_its_converted_copy_is_one_slide(tmp_path):
    kinds = {"a.tif": "TIFF", "A.jpg": "JPEG", "b.ppm": "PPM", "b.ppm.png": "PNG", "c.tif": "TIFF", "A.png": "PNG"}
    for name, kind in kinds.items():
        halves().convert("RGB").save(tmp_path / name, kind)
    assert [file.name for file in playable(tmp_path / name for name in kinds)] == [
        "A.jpg",
        "b.ppm.png",
        "c.tif",
        "A.png",
    ]


def test_heic_without_its_extra(play, tmp_path, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "pi_heif", None)
    monkeypatch.setitem(sys.modules, "pi_heif.as_plugin", None)
    with pytest.raises(InputError, match=r"\[heic\]"):
        play(HEIC, 1)
    halves().save(png := tmp_path / "a.png")
    assert playable([HEIC, png]) == [png]
    assert "leaving out 1 file" in caplog.text


def chunk(name, data, error=0):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data) ^ error)


@pytest.mark.parametrize("place", [33, -12])
@pytest.mark.parametrize(
    "damaged",
    [
        chunk(b"tEXt", b"a\0b", error=1),
        chunk(b"iCCP", b"a\0\0junk", error=1),
        chunk(b"pHYs", b"\0"),
        chunk(b"zTXt", b"a\0\0" + zlib.compress(bytes(2 * PngImagePlugin.MAX_TEXT_CHUNK))),
    ],
    ids=["text", "profile", "short", "long"],
)
def test_damaged_metadata_does_not_hide_a_png(play, damaged, place):
    png = saved(halves(), "PNG", transparency=(0, 0, 255))
    assert play(png[:place] + damaged + png[place:], 2).frame(0).tolist() == [[*RED, 1], [0, 0, 0, 0]]


def test_a_damaged_header_is_still_refused(play):
    png = saved(halves(), "PNG")
    with pytest.raises(InputError, match="damaged"):
        play(png[:29] + bytes(4) + png[33:], 2)


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WebP"])
@pytest.mark.parametrize("delays", [[0, 100, 100], [100, 0, 100], [100, 0, 0]])
def test_an_image_that_the_next_one_covers_is_a_frame(play, kind, delays):
    first, *rest = (Image.new("RGB", (2, 2), color) for color in ("red", "lime", "blue"))
    media = play(saved(first, kind, save_all=True, append_images=rest, duration=delays, lossless=True), 1)
    assert media.duration == pytest.approx(0.3)
    assert [media.frame(t)[0].round(3).tolist() for t in (0.05, 0.15, 0.25)] == [RED, GREEN, BLUE]


def test_a_gif_that_says_nothing_of_time_is_a_still(play):
    red, blue = (Image.new("RGB", (2, 2), color) for color in ("red", "blue"))
    media = play(saved(red, "GIF", save_all=True, append_images=[blue]), 1)
    assert (media.duration, media.frame(0).round(3).tolist()) == (None, [BLUE])
