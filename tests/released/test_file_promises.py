"""What a released manual promised about maps, pictures and text, and today's takes for granted."""

import json
import struct
from fractions import Fraction
from io import BytesIO

import av
import numpy as np
import pytest
from PIL import Image

import ledfx
from tests.command import call_ledfx
from tests.layout.importers.qmk import boards as qmk
from tests.playing import Playing
from tests.sources.media.test_animations import gif, part
from tests.sources.media.test_stills import png

RED, GREEN, BLUE, BLACK = [255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 0, 0]


@pytest.fixture
def imported(tmp_path):
    """The keys of the layout that `layout import` makes from a text or a folder."""

    def run(source, *flags):
        if isinstance(source, str | bytes):
            (tmp_path / "map").write_bytes(source.encode() if isinstance(source, str) else source)
            source = tmp_path / "map"
        call_ledfx("layout", "import", source, "-o", tmp_path / "map.toml", "--force", *flags)
        return json.loads(call_ledfx("layout", "show", tmp_path / "map.toml", "--json"))

    return run


def places(layout):
    return [(pixel["x"], pixel.get("y", 0)) for pixel in layout["pixel"]]


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0,0\n1.5,2",
        "My sign\n\n# a comment\nY (mm);X (mm);\n0;0;\n2;1,5;",
        "x|y\n0|0\n1.5|2",
        "0 0\n1.5 2",
        "x\ty\r\n0\t0\r\n1.5\t2".encode("utf-16"),
        "index,x,y\n1,1.5,2\n0,0,0",
    ],
)
def test_a_sheet_as_people_save_it(imported, text):
    assert places(imported(text, "--chip", "IS31FL3236")) == [(0, 0), (1.5, 2)]


def test_a_comma_that_may_mean_two_things(imported):
    assert places(imported("x;y\n0;0\n1,250;0", "--chip", "IS31FL3236"))[1] == (1.25, 0)
    with pytest.raises(ledfx.InputError):
        imported("x\ty\n0\t0\n1,250\t0", "--chip", "IS31FL3236")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("{height: 2, map: [0, 1, 3, 2,], // snake\n}", [(0, 0), (1, 0), (1, 1), (0, 1)]),
        ("[[0, 0], [0.5, 0], [0, 0.5], [0.5, 0.5]]", [(0, 0), (1, 0), (0, 1), (1, 1)]),
        (
            json.dumps([{"point": [x, 0, z]} for z in (0.1, 0) for x in (0.1, 0)]),
            [(0, 0), (1, 0), (0, 1), (1, 1)],
        ),
    ],
    ids=["WLED", "Pixelblaze", "Fadecandy"],
)
def test_a_square_map_becomes_a_grid_of_whole_numbers(imported, text, wanted):
    assert places(imported(text, "--chip", "IS31FL3236")) == wanted


def test_a_skipped_led_leaves_its_outputs_unused(imported):
    layout = imported("led,x,y\n0,0,0\n2,1,0", "--chip", "IS31FL3236")
    assert [pixel["r"][-4:] for pixel in layout["pixel"]] == ["OUT1", "OUT7"]


def test_an_import_replaces_no_file_unless_forced(tmp_path):
    (tmp_path / "map").write_text("x,y\n0,0")
    (tmp_path / "mine.toml").write_text("mine")
    with pytest.raises(ledfx.InputError, match="--force"):
        call_ledfx("layout", "import", tmp_path / "map", "--chip", "IS31FL3236", "-o", tmp_path / "mine.toml")
    assert (tmp_path / "mine.toml").read_text() == "mine"


def test_qmk_leds_without_positions(imported, tmp_path):
    assert places(imported(qmk.write(tmp_path, {"keyboard.json": qmk.info([])}))) == [(0, 0), (1, 0), (2, 0), (3, 0)]
    *keys, last = places(imported(qmk.write(tmp_path, {"pad.c": qmk.wiring(qmk.rows(5))})))
    assert last[1] > max(y for _, y in keys)


def test_qmk_chips_at_one_address_get_a_bus_each_and_an_unused_one_is_left_out(imported, tmp_path):
    config = qmk.CONFIG + "#define IS31FL3733_I2C_ADDRESS_2 0x50\n#define IS31FL3733_I2C_ADDRESS_3 0x53"
    table = qmk.wiring(qmk.rows(3) + "{1, SW1_CS1, SW2_CS1, SW3_CS1}")
    layout = imported(qmk.write(tmp_path, {"config.h": config, "pad.c": table}))
    assert len({chip["bus"] for chip in layout["chip"]}) == len(layout["chip"]) == 2


def test_qmk_keys_are_found_despite_a_faulty_matrix_and_named_by_the_windows_layer(imported, tmp_path):
    leds = [qmk.LEDS[0], qmk.LEDS[1] | {"matrix": [0, 2]}, *qmk.LEDS[2:]]
    layers = "[MAC] = LAYOUT(KC_F1, KC_A, KC_B, KC_SPC), [WIN] = LAYOUT(KC_ESC, KC_A, KC_B, KC_SPC)"
    keymap = f'#include "absent.h"\nenum {{ MAC, WIN }};\nconst uint16_t keymaps[][2][3] = {{ {layers} }};'
    layout = imported(qmk.write(tmp_path, {"keyboard.json": qmk.info(leds), "keymaps/default/keymap.c": keymap}))
    assert [pixel["key"] for pixel in layout["pixel"]] == ["Esc", "A", "B", "Space"]


@pytest.fixture
def shown(tmp_path):
    """The frames of a picture or of a file's bytes on a strip, ten a second."""

    def render(picture, count, *flags, frames=1, **options):
        path = tmp_path / "picture.txt"
        if isinstance(picture, bytes):
            path.write_bytes(picture)
        else:
            picture.save(path, "png", **options)
        layout = f'[[chip]]\ntype = "IS31FL3236"\naddress = 0x3C\n[[pixel]]\nshape = "strip"\ncount = {count}'
        (tmp_path / "strip.toml").write_text(layout)
        timing = "--fps", 10, "--start", 0.05, "--frames", frames
        call_ledfx("render", path, "-l", tmp_path / "strip.toml", *timing, "-o", tmp_path / "out.npy", *flags)
        return np.load(tmp_path / "out.npy").tolist()

    return render


def row(*colors):
    return Image.fromarray(np.uint8([colors]))


def test_stripes_are_averaged_in_linear_light_and_one_pixel_has_no_bars(shown):
    assert shown(row(*[BLACK, [255] * 3] * 8), 1) == [[[188] * 3]]


def test_a_crop_ignores_what_lies_outside_the_picture(shown):
    assert shown(row(RED, GREEN, BLUE), 2, "--crop", "1,0,50,50") == [[GREEN, BLUE]]


def test_an_animated_pngs_fallback_image_is_not_played(shown):
    options = {"save_all": True, "default_image": True, "append_images": [row(GREEN), row(BLUE)], "duration": 100}
    assert shown(row(RED), 1, frames=3, **options) == [[GREEN], [BLUE], [GREEN]]


def test_a_sheet_skips_the_clear_cells_that_fill_up_its_last_row(shown):
    sheet = Image.fromarray(np.uint8([[[*RED, 255], [*GREEN, 255]], [[*BLUE, 255], [0, 0, 0, 0]]]))
    assert shown(sheet, 1, "--sheet", "1x1", frames=4) == [[RED], [GREEN], [BLUE], [RED]]


def test_gif_images_without_a_delay_are_frames_or_pieces(shown):
    assert shown(gif(1, part("r", delay_cs=0), part("g", delay_cs=0)), 1, frames=3) == [[RED], [GREEN], [RED]]
    assert shown(gif(2, part("r", delay_cs=0), part("g", 1), part("bb")), 2, frames=2) == [[RED, GREEN], [BLUE, BLUE]]
    assert (
        shown(gif(2, part("r", delay_cs=0), part("g", 1, delay_cs=0), loops=False), 2, frames=2) == [[RED, GREEN]] * 2
    )


def test_a_gif_restores_to_transparent_and_loops_what_is_left_when_cut_short(shown):
    dots = [part("r", left, disposal=2) for left in range(3)]
    assert shown(gif(3, *dots)[:-6], 3, frames=3) == [[RED, BLACK, BLACK], [BLACK, RED, BLACK], [RED, BLACK, BLACK]]


@pytest.mark.parametrize(
    ("mode", "kind", "options"),
    [
        ("CMYK", "jpeg", {}),
        ("RGB", "mpo", {"save_all": True, "append_images": [row(BLUE)]}),
        ("RGB", "tiff", {"save_all": True, "append_images": [row(BLUE)]}),
        ("RGB", "png", {"icc_profile": b"nonsense"}),
    ],
)
def test_only_the_main_picture_is_shown_whatever_comes_with_it(shown, mode, kind, options):
    row(RED).convert(mode).save(file := BytesIO(), kind, **options)
    assert np.abs(np.array(shown(file.getvalue(), 1, frames=3)) - RED).max() < 4


def test_a_16_bit_picture_keeps_its_depth(tmp_path):
    (tmp_path / "deep.png").write_bytes(png(6, 1, 16, 0, struct.pack(">6H", *range(258, 264))))
    with ledfx.open("bar-6", sim=True) as display:
        display.play(tmp_path / "deep.png", frames=1)
        assert np.rint(display.frame[:, 0] * 65535).tolist() == list(range(258, 264))


def film(rasters, ticks, prepare=lambda stream: None):
    with av.open(file := BytesIO(), "w", "mp4") as container:
        stream = container.add_stream("libx264", 10, width=32, height=32)
        prepare(stream)
        for raster, tick in zip(rasters, ticks, strict=True):
            frame = av.VideoFrame.from_ndarray(np.broadcast_to(np.uint8(raster), (32, 32, 3)).copy())
            frame.pts = tick
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return file.getvalue()


def test_a_video_keeps_its_timing_its_rotation_and_its_pixels_shape(shown):
    def lit(*args, **options):
        return (np.array(shown(*args, **options))[..., 0] > 128).astype(int).tolist()

    def widen(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(4)

    assert lit(film([RED, BLUE, RED], [0, 1, 3]), 1, frames=4) == [[1], [0], [0], [1]]
    red_top = [[RED]] * 16 + [[BLUE]] * 16
    turned = film([red_top], [0], lambda stream: stream.set_display_rotation(-90))
    assert lit(turned, 2, "--fit", "stretch") == [[0, 1]]
    assert lit(film([RED], [0], widen), 6) == [[0, 1, 1, 1, 1, 0]]


def test_a_show_ignores_letter_case_and_half_opacity_is_half_brightness(tmp_path):
    (tmp_path / "half.toml").write_text('[[Item]]\nEffect = "solid"\nparams.color = "white"\nOPACITY = 0.5')
    with ledfx.open("ring-12", sim=True) as display:
        display.play(tmp_path / "half.toml", frames=1)
        half = display.light()
        display.brightness = 0.5
        display.play("solid", params={"color": "white"}, frames=1)
        assert np.allclose(display.light(), half)


def test_a_show_that_contains_itself_is_refused(tmp_path):
    (tmp_path / "self.toml").write_text('[[item]]\nshow = "self.toml"')
    with ledfx.open("ring-12", sim=True) as display, pytest.raises(ledfx.InputError, match="itself"):
        display.play(tmp_path / "self.toml")


def test_a_picture_with_no_first_frame_is_refused_by_name(shown):
    with pytest.raises(ledfx.InputError, match=r"picture\.txt"):
        shown(b"\x89PNG\r\n\x1a\n cut short", 1)


@pytest.mark.parametrize("text", ["Sat:sun:", ":nothing:"])
def test_only_a_known_name_that_stands_alone_is_an_icon(text):
    assert ledfx.typeset(text, 7).shape[1] > 30


def test_curly_quotes_and_dashes_become_plain_ones():
    assert np.array_equal(ledfx.typeset("“a” – b’s", 7), ledfx.typeset('"a" - b\'s', 7))


def test_a_long_text_waits_and_then_moves_by_whole_leds():
    text = Playing("text", (16, 7), text="A long message", color="white")
    assert np.array_equal(text.raster(0), text.raster(0.7))
    assert not np.array_equal(text.raster(0), text.raster(1.5))
    assert set(text.brightness(1.23)) == {0, 1}


def test_a_meter_keeps_its_number_when_it_is_fed_words(caplog):
    with ledfx.open("bar-6", sim=True) as display:
        display.feed(50, name="Load")
        display.play("meter", params={"name": "load"}, frames=1)
        half = display.frame.copy()
        display.feed("off", name="LOAD")
        display.play("meter", params={"name": "load"}, frames=2)
        assert np.array_equal(display.frame, half)
    assert len([line for line in caplog.messages if "off" in line]) == 1


def test_a_feed_skips_lines_that_it_cannot_read(tmp_path):
    def render(content):
        (tmp_path / "feed").write_bytes(content)
        flags = "--feed", tmp_path / "feed", "--frames", 1, "-o", tmp_path / "out.npy"
        call_ledfx("render", "readout", "-l", "matrix-16x12", *flags)
        return np.load(tmp_path / "out.npy").tolist()

    assert render(b"7\n1,250\n") == render(b"7\n") != render(b"8\n")


@pytest.mark.parametrize("result", ["1 / 0", "x * float('nan'), 0, 0", "[1, 2]"])
def test_a_faulty_effect_is_reported_with_its_file(tmp_path, result):
    (tmp_path / "faulty.py").write_text(f"import ledfx\n@ledfx.effect\ndef faulty(x):\n    return {result}\n")
    with (
        ledfx.open("bar-6", sim=True, effects_dir=tmp_path) as display,
        pytest.raises(ledfx.InputError, match=r"faulty\.py\W+(line )?\d"),
    ):
        display.play("faulty", frames=1)
