import colorsys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ImageColor

from ledfx import Color, InputError, hsv
from ledfx.model.color.names import HEX_BY_NAME


@pytest.mark.parametrize(
    "written",
    [
        "#ff8000",
        " #FF8000\n",
        "ff8000",
        "0xFF8000",
        "rgb(255, 128, 0)",
        "RGB(255 128 0)",
        "rgb (255, 128, 0)",
        "255,128,0",
        "255.0, 128.0, 0.0",
        "1, 0.5, 0",
        "rgb(100%, 50%, 0%)",
        "hsv(30, 100%, 100%)",
        "hsv(390, 1, 1)",
        "hsv(-330, 100, 100)",
        "hsl(30, 100%, 50%)",
        "hsl(30deg 100% 50%)",
        (255, 128, 0),
        [1.0, 0.5, 0],
        np.array([255, 128, 0], np.uint8),
        Color("#ff8000"),
    ],
    ids=repr,
)
def test_orange_however_it_is_written(written):
    assert Color(written) == pytest.approx((1, 0.5, 0), abs=0.003)


@pytest.mark.parametrize(
    ("name", "code"),
    [("navy", "#000080"), ("Rebecca Purple", "#663399"), ("dark-orange", "#ff8c00"), ("#f80", "#ff8800")],
)
def test_css_names_and_short_hex(name, code):
    assert str(Color(name)) == code


def test_the_css_names_are_those_that_pillow_has():
    theirs = {name: "#" + bytes(ImageColor.getrgb(name)).hex() for name in list(ImageColor.colormap)}
    assert {name: str(Color(name)) for name in HEX_BY_NAME} == theirs


def test_kelvin_runs_from_orange_through_white_to_blue():
    assert Color("2700K") == pytest.approx((1, 0.68, 0.35), abs=0.03)
    assert Color("6500 k") == pytest.approx((1, 0.98, 1), abs=0.02)
    red, _, blue = np.array([Color(f"{kelvin}K") for kelvin in range(2000, 15001, 500)]).T
    assert (np.diff(blue / red) > 0).all()


@pytest.mark.parametrize(
    ("written", "advice"),
    [
        ("oragne", "orange"),
        ("#ff80", "#ff8000"),
        ("", "CSS name"),
        ("rgb(300, 0, 0)", "255"),
        ("rgb(-3, 0, 0)", "255"),
        ("hsv(0, 120%, 50%)", "100"),
        ("500K", "1000K to 15000K"),
        ((1, 2), "three"),
        ((1.5, 0.0, 0.0), "floats to 1"),
        ((float("nan"), 0, 0), "floats to 1"),
        (b"red", "not a colour"),
        (None, "not a colour"),
    ],
    ids=repr,
)
def test_a_wrong_colour_says_what_is_allowed(written, advice):
    with pytest.raises(InputError, match=advice):
        Color(written)


@given(st.text() | st.from_regex(r"(rgb|hs[vl])\(-?[\d.]{1,5}%?, [\d.]{1,5}%?, [\d.]{1,5}%?\)", fullmatch=True))
def test_any_text_is_a_colour_or_is_refused(text):
    try:
        color = Color(text)
    except InputError:
        return
    assert all(0 <= part <= 1 for part in color)


@given(st.floats(-3, 3), st.floats(0, 1), st.floats(0, 1))
def test_hsv_agrees_with_the_standard_library(hue, saturation, value):
    expected = colorsys.hsv_to_rgb(hue % 1, saturation, value)
    assert hsv(hue, saturation, value)[0] == pytest.approx(expected, abs=1e-5)
    assert hsv(hue, np.full(2, saturation), np.full(2, value))[1] == pytest.approx(expected, abs=1e-5)


def test_shade_gives_a_level_to_each_pixel():
    assert Color((1.0, 0.5, 0.0)).shade(np.array([0, 0.5])).tolist() == [[0, 0, 0], [0.5, 0.25, 0]]
