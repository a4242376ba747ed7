"""Small and single-colour boards look good."""

import socket
from datetime import datetime

import numpy as np
import pytest
from PIL import Image

import ledfx
from ledfx.layout.loading import build_layout, load_layout
from ledfx.model.color.spaces import LUMINANCE
from ledfx.model.frames import flatten
from ledfx.model.source import SourceContext
from ledfx.parsing.files import bundled
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect_source import run_effect
from ledfx.sources.effect.suitability import suitability
from tests.command import run_ledfx
from tests.network.rig import ddp, free_port
from tests.serving import Served, repeating

EFFECTS = Catalog([bundled("effects")]).all()
SOLIDS = {"solid", "solid_color"}
LAYOUTS = {path.stem: load_layout(path.stem) for path in sorted(bundled("layouts").glob("*.toml"))}
MONO = [name for name, layout in LAYOUTS.items() if (layout.channels.color == 3).all()]
SMALL = ["adafruit-rgb-13x9", "pimoroni-rgb-5x5", "pimoroni-led-shim", "ring-12"]
PHAT = "pimoroni-scroll-phat-hd"


def shown(layout, source, **options):
    with ledfx.open(layout, sim=True) as display:
        display.play(source, frames=1, **options)
        return display.light()


def frames(name, layout, times):
    source = run_effect(EFFECTS[name], SourceContext(LAYOUTS[layout].pixels), {})
    return np.array([flatten(source.frame(t)) for t in times])


@pytest.mark.parametrize("layout", MONO + SMALL)
def test_no_effect_but_the_solids_is_dark_or_flat_and_still(layout):
    pixels = LAYOUTS[layout].pixels
    assert pixels.mono == (layout in MONO)
    scores = {name: suitability(effect, pixels, typing=True) for name, effect in EFFECTS.items()}
    unreadable = set() if layout == "matrix-16x12" else {"julia", "interference", "ribbons"}
    if pixels.mono:
        unreadable |= {"ocean", "noise", "tiles", "caustics", "stained_glass", "kaleidoscope"}
    assert {name for name, score in scores.items() if score < 0.5} == SOLIDS | unreadable
    assert all(0.15 < scores[name] < 0.4 for name in unreadable)  # bright and varied, but ranked last


@pytest.mark.parametrize("layout", [*MONO, "IS31FL3731"])
def test_the_rainbow_is_a_wave_of_light_that_moves(layout):
    first, later = (shown(layout, "rainbow", start=t)[:, 0] for t in (0, 2))
    assert first.max() > 0.7
    assert first.min() < 0.05
    assert np.corrcoef(first, later)[0, 1] < -0.5


def test_a_palette_that_varies_in_brightness_is_kept():
    light = shown(PHAT, "gradient_left_right", params={"palette": "white, black 25%, black"})[:17, 0]
    assert light[0] > 0.9
    assert not light[5:].any()


@pytest.mark.parametrize("layout", MONO)
def test_pure_blue_text_is_easy_to_read(layout):
    blue, white = (shown(layout, "text", params={"text": "Hi", "color": color})[:, 0] for color in ("blue", "white"))
    assert white.max() > 0.9
    np.testing.assert_allclose(blue, 0.4 * white, atol=0.01)


def test_blue_text_in_a_live_stream_is_as_easy_to_read(tmp_path):
    lit, port = shown(PHAT, "text", params={"text": "Hi"})[:, 0] > 0, free_port("ddp")
    packet = ddp(np.outer(lit, (0, 0, 255)).astype(np.uint8).tobytes())
    with (
        Served(tmp_path, "--ddp", "--ddp-port", port, layout=PHAT) as served,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
        repeating(lambda: sender.sendto(packet, ("127.0.0.1", port))),
    ):
        served.shows(lambda srgb: (srgb[lit] > 160).all() and not srgb[~lit].any())


@pytest.mark.parametrize(("order", "mono"), [("w", "balanced"), ("rgb", "max")])
def test_a_new_layout_of_single_colour_leds_is_balanced(order, mono, tmp_path):
    (tmp_path / "map.json").write_text("[[0, 0], [1, 0], [2, 0]]")
    run_ledfx("layout", "import", "map.json", "--chip", "IS31FL3236", "--order", order, "-o", "new.toml", cwd=tmp_path)
    assert load_layout(tmp_path / "new.toml").output.mono == mono


@pytest.mark.parametrize("layout", MONO)
def test_a_picture_keeps_its_contrast(layout):
    """Sky, sun, a red roof and grass are all as strong in their strongest colour, so that `max` shows none of them."""
    colors = np.array([(60, 110, 230), (230, 225, 170), (230, 50, 40), (110, 230, 70), (30, 25, 20)], np.uint8)
    with ledfx.open(layout, sim=True) as display:
        picture = colors[np.arange(display.width * display.height) % len(colors)]
        display.image(Image.fromarray(picture.reshape(display.height, display.width, 3)))
        display.show()
        light = display.light()[:, 0]
    luminance = (picture / 255) ** 2.2 @ LUMINANCE
    assert np.corrcoef(light, luminance)[0, 1] > 0.94
    assert light[1] > 1.7 * light[0]


def test_a_layout_that_does_not_ask_keeps_its_meaning():
    table = LAYOUTS[PHAT].to_table() | {"output": {}}
    assert not build_layout(table).pixels.mono
    assert shown(table, "rainbow").min() > 0.99
    assert shown(table, "solid", params={"color": "blue"}).min() > 0.99


@pytest.mark.parametrize("name", ["heartbeat", "galaxy", "julia"])
def test_it_fills_a_ring_with_light_that_varies(name):
    strongest = frames(name, "ring-12", np.arange(40) * 0.23).max(axis=2)
    assert strongest.mean() > 0.5
    assert np.ptp(strongest, axis=1).mean() > 0.3


@pytest.mark.parametrize("name", ["plasma", "rainbow_beacon", "rainbow_pinwheels", "flower_blooming"])
def test_a_pattern_does_not_break_up_on_5_by_5(name):
    pictures = frames(name, "pimoroni-rgb-5x5", np.arange(20) * 0.37).reshape(-1, 5, 5, 3)
    assert abs(np.diff(pictures, axis=2)).mean() < 0.4  # hues at random differ by 0.44


@pytest.mark.parametrize("name", ["text", "readout", "countdown"])
def test_words_on_the_glasses_are_set_on_their_matrix(name):
    pixels = LAYOUTS["adafruit-led-glasses"].pixels
    matrix = pixels.subset(np.array(pixels.board.find("matrix")))
    whole, zoned = (flatten(run_effect(EFFECTS[name], SourceContext(part), {}).frame(1.5)) for part in (pixels, matrix))
    assert zoned.any()
    np.testing.assert_array_equal(whole[matrix.index], zoned)
    assert not np.delete(whole, matrix.index, axis=0).any()


@pytest.mark.parametrize(
    ("layout", "marks"), [("pimoroni-rgb-5x5", "10:08 "), ("pimoroni-11x7", ["10:", "10:", ":08", ":08"])]
)
def test_a_clock_with_little_room_spells_out_the_time(layout, marks):
    pixels = LAYOUTS[layout].pixels
    for second, mark in enumerate(marks):
        clock = EFFECTS["clock"].function(pixels, datetime(2025, 1, 1, 10, 8, second))
        words = run_effect(EFFECTS["text"], SourceContext(pixels), {"text": mark}).frame(0)
        np.testing.assert_array_equal(clock[:, 3], words[:, 3])


def test_an_effect_suits_a_board_that_can_show_it():
    @ledfx.effect
    def greens(x):
        return ledfx.hsv(1 / 3 + x / 6)

    rgb, keyboard = LAYOUTS["adafruit-rgb-13x9"].pixels, LAYOUTS["keyboard-60"].pixels
    assert suitability(greens, LAYOUTS[PHAT].pixels) < 0.1 < 0.9 < suitability(greens, rgb)
    assert suitability(EFFECTS["splash"], rgb) == 0
    assert suitability(EFFECTS["splash"], keyboard) > 0.9


def test_a_brightness_that_rounds_the_picture_away_gets_one_warning_with_the_cure(caplog):
    with ledfx.open(PHAT, sim=True, brightness=0.06) as display:
        display.play("clock", frames=1)
        display.play("text", frames=1)
    [warning] = caplog.messages
    assert warning.endswith("dark; use a brightness of 0.10 or more")
    for layout, brightness in ((PHAT, 0.1), ("adafruit-rgb-13x9", 0.06)):
        with ledfx.open(layout, sim=True, brightness=brightness) as display:
            display.play("clock", frames=1)
            assert display.light().any()
    assert len(caplog.messages) == 1
