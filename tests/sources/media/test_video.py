import sys
from fractions import Fraction

import numpy as np
import pytest

from ledfx.errors import InputError
from ledfx.model.frames import to_bytes
from ledfx.sources.media import is_media

av = pytest.importorskip("av")

FRAMES, RATE = 90, 30
CONTAINERS = [
    ("mp4", "libx264"),
    ("matroska", "libx264"),
    ("mpegts", "libx264"),
    ("flv", "libx264"),
    ("webm", "libvpx"),
    ("avi", "mpeg4"),
    ("avi", "mjpeg"),
    ("avi", "libx264"),
    ("mpegts", "mpeg2video"),
    ("asf", "wmv2"),
    ("ogg", "libvpx"),
]


def numbered(number):
    """Eight stripes that spell the number in binary."""
    return (np.unpackbits(np.uint8(number)) * 255).repeat(16)[None, :, None].repeat(16, 0).repeat(3, 2)


def number_at(media, t):
    return int(np.packbits(media.frame(t)[:, 1] > 0.5)[0])


@pytest.fixture
def record(tmp_path):
    def record(container="mp4", codec="libx264", rasters=None, ticks=None, prepare=lambda stream: None, **options):
        rasters = rasters or [numbered(n) for n in range(FRAMES)]
        path = tmp_path / "film.dat"
        with av.open(path, "w", container, options=options) as file:
            stream = file.add_stream(codec, RATE, options={"g": "12"})
            stream.height, stream.width = rasters[0].shape[:2]
            stream.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
            prepare(stream)
            for n, raster in enumerate(rasters):
                image = av.VideoFrame.from_ndarray(raster, "rgb24")
                image.pts = ticks[n] if ticks else n
                file.mux(stream.encode(image))
            file.mux(stream.encode())
        return path

    return record


@pytest.mark.parametrize(("container", "codec"), CONTAINERS)
def test_any_time_gives_its_frame(play, record, caplog, container, codec):
    media = play(record(container, codec), 8)
    assert is_media(media.path)
    assert media.exact_duration == Fraction(FRAMES, RATE)
    order = [*range(FRAMES + 3), 70, 13, 12, 11, 89, 0, 50, FRAMES * 800_000 + 37, *range(88, 0, -7)]
    assert [number_at(media, n / RATE) for n in order] == [n % FRAMES for n in order]
    assert [media.next_change(t) for t in (0, 2.99, 4)] == pytest.approx([1 / RATE, 3, 4 + 1 / RATE])
    media.close()
    assert number_at(media, 2) == 60
    assert not caplog.messages


def test_an_mpeg_program_stream_plays_in_order_and_seeks_to_within_a_frame(play, record):
    media = play(record("vob", "mpeg2video"), 8)
    assert [number_at(media, n / RATE) for n in range(FRAMES)] == list(range(FRAMES))
    assert [number_at(media, n / RATE) for n in (70, 13, 50)] == pytest.approx([70, 13, 50], abs=1)


def test_frames_keep_their_own_times(play, record):
    media = play(record("matroska", rasters=[numbered(n) for n in range(3)], ticks=[0, 3, 90]), 8)
    assert [number_at(media, t) for t in (0.09, 0.1, 2.9, 3)] == [0, 1, 1, 2]
    assert media.next_change(1) == pytest.approx(3)


def test_a_phones_upright_film_stands_upright(play, record):
    media = play(record(prepare=lambda stream: stream.set_display_rotation(-90)), 1, 8)
    assert number_at(media, 1) == 30


def test_wide_pixels_widen_the_picture(play, record):
    def widen(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(2)

    media = play(record(rasters=[np.full((32, 32, 3), 255, np.uint8)], prepare=widen), 4, 4)
    assert media.frame(0)[::4, 3].tolist() == [0, 1, 1, 0]


def test_the_streams_colour_matrix_and_range_are_used(play, tmp_path):
    with av.open(path := tmp_path / "hd.mkv", "w") as file:
        stream = file.add_stream("ffv1", RATE, width=16, height=16, pix_fmt="yuv444p")
        stream.codec_context.colorspace = stream.codec_context.color_range = 1  # Rec. 709, limited
        red = np.array([63, 102, 240], np.uint8)[:, None, None] * np.ones((16, 16), np.uint8)
        file.mux(stream.encode(av.VideoFrame.from_ndarray(red, "yuv444p")) + stream.encode())
    assert to_bytes(play(path, 1).frame(0))[0].tolist() == pytest.approx([255, 0, 0], abs=2)


@pytest.mark.parametrize(("container", "options"), [("matroska", {}), ("mp4", {"movflags": "faststart"})])
def test_a_film_that_is_cut_short_loops_what_is_there(play, record, caplog, container, options):
    data = record(container, "mjpeg", **options).read_bytes()
    media = play(data[: len(data) // 2], 8)
    assert 0.5 < media.duration < 2
    assert [number_at(media, t) for t in (0.5, media.duration + 0.1)] == [15, 3]
    media.frame(media.duration - 0.01)
    assert len(caplog.messages) == 1


def test_a_film_with_no_first_frame_is_refused_by_name(play, record):
    with pytest.raises(InputError, match=r"picture0.txt: damaged"):
        play(record().read_bytes()[:200], 8)


def test_sound_alone_is_refused(play, tmp_path):
    silence = av.AudioFrame.from_ndarray(np.zeros((1, 800), np.int16), "s16", "mono")
    silence.sample_rate = 8000
    with av.open(path := tmp_path / "tone.mka", "w") as file:
        file.mux(file.add_stream("pcm_s16le", 8000, layout="mono").encode(silence))
    with pytest.raises(InputError, match=r"tone.mka: it holds no video"):
        play(path, 1)


@pytest.mark.parametrize("text", ["ffconcat version 1.0\nfile film.dat\n", "#EXTM3U\n#EXTINF:3,\nfilm.dat\n"])
@pytest.mark.parametrize("disguise", [b"", b"\x1a\x45\xdf\xa3"])
def test_a_playlist_of_other_files_is_not_followed(play, record, text, disguise):
    record("mpegts")
    with pytest.raises(InputError, match=r"picture0.txt"):
        play(disguise + text.encode(), 8)


def test_without_pyav_it_says_what_to_install(play, record, monkeypatch):
    path = record()
    monkeypatch.setitem(sys.modules, "av", None)
    monkeypatch.delitem(sys.modules, "ledfx.sources.media.video", raising=False)
    with pytest.raises(InputError, match=r"film.dat: .*pip install '.\[video\]'"):
        play(path, 8)
