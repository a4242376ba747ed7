import struct
from fractions import Fraction
from io import BytesIO

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image

from ledfx.errors import InputError
from ledfx.model.frames import to_bytes
from ledfx.sources.media import canvas, picture

pytestmark = pytest.mark.filterwarnings("error")
shared_fixtures = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])

LETTERS = {(0, 0, 0): ".", (255, 0, 0): "r", (0, 255, 0): "g", (0, 0, 255): "b"}
KEEP, CLEAR, RESTORE = 1, 2, 3


def part(text, left=0, delay_cs=10, disposal=KEEP):
    """One row of a GIF. A dot is transparent."""
    codes = [code for letter in text for code in (4, ".rgb".index(letter))] + [5]  # 4 clears the LZW table; 5 ends
    data = sum(code << 3 * n for n, code in enumerate(codes)).to_bytes(len(codes) * 3 // 8 + 1, "little")
    control = b"!\xf9\4" + struct.pack("<BHxx", disposal << 2 | ("." in text), delay_cs)
    return control + b"," + struct.pack("<4HxBB", left, 0, len(text), 1, 2, len(data)) + data + b"\0"


def damaged(block):
    return block[:20] + b"\xff" * (len(block) - 21) + b"\0"


def gif(width, *parts, loops=True):
    screen = b"GIF89a" + struct.pack("<HHBBx", width, 1, 0x81, 3) + b"\x80\x80\x80\xff\0\0\0\xff\0\0\0\xff"
    return screen + b"!\xff\x0bNETSCAPE2.0\3\1\0\0\0" * loops + b"".join(parts) + b";"


def film(kind, colors=("red", "lime", "blue"), **options):
    first, *rest = (Image.new("RGBA", (1, 1), color) for color in colors)
    first.save(file := BytesIO(), kind, save_all=True, append_images=rest, lossless=True, loop=0, **options)
    return file.getvalue()


def seen(media, *times):
    return " ".join("".join(LETTERS[tuple(color)] for color in to_bytes(media.frame(t))) for t in times)


@pytest.fixture
def decoded(monkeypatch):
    """A list that grows by one for each image that is decoded."""
    calls = []
    still = canvas.DecodedImage
    monkeypatch.setattr(canvas, "DecodedImage", lambda *arguments: calls.append(1) or still(*arguments))
    return calls


def test_a_dot_that_restores_to_background_leaves_no_trail(play):
    media = play(gif(3, *(part("r", left, disposal=CLEAR) for left in range(3))), 3)
    assert seen(media, 0, 0.1, 0.2, 0.3) == "r.. .r. ..r r.."
    assert media.frame(0.1)[:, 3].tolist() == [0, 1, 0]


@pytest.mark.parametrize("count", [2, 3, 7])
def test_delays_that_are_all_zero_play_at_100_ms(play, count):
    media = play(gif(1, *(part("rg"[n % 2], delay_cs=0) for n in range(count))), 1)
    assert media.exact_duration == Fraction(count, 10)
    assert seen(media, 0, 0.099, 0.1, 0.199, 0.2) == "r r g g r"


def test_parts_without_a_delay_join_the_next_frame(play):
    media = play(gif(2, part("r", delay_cs=0), part("g", 1, 50), part("b", delay_cs=0), part("b", 1, 20)), 2)
    assert (seen(media, 0, 0.49, 0.5), media.duration) == ("rg rg bb", 0.7)


def test_tiles_make_one_still_picture(play):
    media = play(gif(3, *(part(letter, n, 0) for n, letter in enumerate("rgb")), loops=False), 3)
    assert (seen(media, 0), media.duration) == ("rgb", None)


def test_whole_frames_without_delays_move_even_if_the_last_one_pauses(play):
    media = play(gif(1, *(part(letter, delay_cs=0) for letter in "rgb"), part("r", delay_cs=100)), 1)
    assert seen(media, 0, 0.1, 0.2, 0.3) == "r g b r"


def test_a_part_that_overhangs_the_canvas_is_clipped(play):
    media = play(gif(2, part("rgb", 1, disposal=RESTORE), part("g.", 9, disposal=CLEAR), part("b.b")), 2)
    assert seen(media, 0, 0.1, 0.2) == ".r .. b."


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP"])
def test_each_frame_has_its_own_delay(play, decoded, kind):
    media = play(film(kind, duration=[100, 30, 250]), 1)
    assert (media.exact_duration, len(decoded)) == (Fraction(38, 100), 1)
    assert seen(media, 0.13, 0.099, 6 / 60, 0.379, 0.38, 0.38 * 7_000_000 + 0.1, -0.01) == "b r g b r g b"
    assert [media.next_change(t) for t in (0, 0.1, 0.2, 0.38)] == pytest.approx([0.1, 0.13, 0.38, 0.48])


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP"])
def test_it_plays_on_after_closing(play, kind):
    media = play(film(kind, duration=100), 1)
    media.close()
    assert (media.duration, seen(media, 0.2, 0.1)) == (0.3, "b g")


def test_an_apngs_fallback_image_is_not_a_frame(play):
    assert seen(play(film("PNG", duration=100, default_image=True), 1), 0, 0.1, 0.2) == "g b g"


def test_apng_blends_over_what_is_there(play):
    media = play(film("PNG", ["#ff0000ff", "#0000ff80"], duration=100, blend=1), 1)
    assert np.rint(media.frame(0.1) * 255).tolist() == [[127, 0, 128]]


@shared_fixtures
@given(
    st.lists(
        st.tuples(st.text(".rgb", min_size=1, max_size=3), st.integers(0, 1), st.integers(0, 3), st.booleans()),
        min_size=2,
        max_size=9,
    ),
    st.lists(st.integers(0, 30), min_size=1, max_size=12),
    st.integers(1, 9),
)
def test_any_order_of_times_gives_the_same_frames(play, monkeypatch, parts, order, cached_frames):
    monkeypatch.setattr(picture, "CACHE_BYTES", cached_frames * 3 * 16)
    row, expected, blocks = list("..."), [], []
    for text, left, disposal, broken in parts:
        before, broken = row.copy(), broken and bool(blocks)
        covered = range(left, min(left + len(text), 3))
        for x, letter in zip(covered, text, strict=False):
            row[x] = row[x] if letter == "." or broken else letter
        expected.append("".join(row))
        for x in covered:
            row[x] = {CLEAR: ".", RESTORE: before[x]}.get(disposal, row[x])
        block = part(text, left, disposal=disposal)
        blocks.append(damaged(block) if broken else block)
    media = play(gif(3, *blocks), 3)
    assert seen(media, *(n / 10 for n in order)).split() == [expected[n % len(parts)] for n in order]


def test_frames_that_were_passed_over_are_not_decoded_again(play, decoded):
    media = play(gif(2, *[part("r"), part("g")] * 10), 2)
    assert seen(media, 1.9, 2.5, 2.2, 4.7) == "g. g. r. g."
    assert len(decoded) == 20


def test_beyond_the_cache_a_later_pass_does_not_start_from_the_beginning(play, decoded, monkeypatch):
    monkeypatch.setattr(picture, "CACHE_BYTES", 16 * 2 * 16)
    media = play(gif(2, *[part("r"), part("g")] * 10), 2)
    assert seen(media, 1.9, 3.6) == "g. r."
    assert len(decoded) == 21


def test_a_whole_frame_needs_none_before_it(play, decoded):
    assert seen(play(gif(1, *[part("r"), part("g")] * 10), 1), 1.5) == "g"
    assert len(decoded) == 2


@pytest.mark.parametrize(("kind", "lost_bytes"), [("GIF", 4), ("PNG", 20), ("WEBP", 4)])
def test_a_file_that_is_cut_short_loops_what_is_whole_with_one_warning(play, caplog, kind, lost_bytes):
    media = play(film(kind, duration=100)[:-lost_bytes], 1)
    assert seen(media, 0, 0.1, 0.2, 0.3) == "r g r g"
    media.close()
    assert media.duration == 0.2
    assert len(caplog.messages) == 1
    assert "picture0.txt" in caplog.text


def test_a_damaged_frame_is_an_error_only_if_it_is_the_first(play, caplog):
    assert seen(play(gif(1, part("r"), damaged(part("g")), part("b")), 1), 0.1, 0.2) == "r b"
    assert "image 2: damaged" in caplog.text
    with pytest.raises(InputError, match=r"picture1.txt: damaged"):
        play(gif(1, damaged(part("g")), part("b")), 1)


@shared_fixtures
@given(st.sampled_from(["GIF", "PNG", "WEBP"]), st.integers(0, 999), st.integers(0, 255))
def test_any_wrong_byte_plays_or_is_refused(play, kind, place, value):
    data = bytearray(film(kind, duration=100))
    data[place % len(data)] = value
    try:
        media = play(bytes(data), 2, 2)
    except InputError:
        return
    for t in (0.25, 0.15, 1e4):
        assert 0 <= media.frame(t).min() <= media.frame(t).max() <= 1
        assert media.next_change(t) > t


def test_a_small_piece_that_the_next_part_hides_is_no_frame(play):
    media = play(gif(2, part("rr", delay_cs=50), part("g", delay_cs=0), part("bb", delay_cs=50)), 2)
    assert (seen(media, 0, 0.5), media.duration) == ("rr bb", 1)
