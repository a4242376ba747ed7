"""Right-to-left text, in fonts whose letters are bars of different heights."""

import ctypes.util

import pytest

from ledfx import typeset
from tests.fonts import outline_font
from tests.programs import require

ALEF, BET, GIMEL = "\u05d0\u05d1\u05d2"
BEH, LAM, ARABIC_ALEF = "\u0628\u0644\u0627"


@pytest.fixture(autouse=True)
def fribidi():
    require(ctypes.util.find_library("fribidi"), "libfribidi0")


def bar_font(path, heights):
    glyphs = (
        f"STARTCHAR x\nENCODING {ord(char)}\nDWIDTH 2 0\nBBX 1 {height} 0 0\nBITMAP\n" + "80\n" * height + "ENDCHAR\n"
        for char, height in {"H": 8, **heights}.items()
    )
    path.write_text(f"STARTFONT 2.1\n{''.join(glyphs)}ENDFONT\n")
    return path


def bars(ink):
    return [height for height in ink.sum(axis=0).tolist() if height]


@pytest.mark.parametrize(
    ("text", "heights"),
    [
        (ALEF + BET + GIMEL, [2, 5, 8]),
        (f"{ALEF} 12 {BET}", [5, 1, 3, 8]),
        (f"1 H{ALEF}{BET}", [1, 8, 5, 8]),
        (f"{ALEF}({BET})", [6, 5, 7, 8]),
    ],
)
def test_hebrew_in_a_bdf_font_reads_from_the_right(tmp_path, text, heights):
    font = bar_font(tmp_path / "bars.bdf", {ALEF: 8, BET: 5, GIMEL: 2, "1": 1, "2": 3, "(": 6, ")": 7})
    assert bars(typeset(text, 8, font=font)) == heights


def test_arabic_is_joined_where_the_font_has_the_forms(tmp_path):
    plain = {BEH: 1, LAM: 2, ARABIC_ALEF: 3}
    forms = {"\ufe91": 4, "\ufe92": 5, "\ufe90": 6, "\ufefb": 7}  # beh first, between and last; lam with alef
    text = f"{BEH * 3} {LAM}{ARABIC_ALEF}"
    assert bars(typeset(text, 8, font=bar_font(tmp_path / "joined.bdf", plain | forms))) == [7, 6, 5, 4]
    assert bars(typeset(text, 8, font=bar_font(tmp_path / "plain.bdf", plain))) == [3, 2, 1, 1, 1]


def test_the_direction_is_found_for_the_line_and_not_for_each_font(installed):
    outline_font("Bars", {ALEF: ["#."] * 12, BET: ["#."] * 4}).save(installed / "bars.ttf")
    ink, left = typeset(f"{ALEF}{BET} :rain: 7!", 12), typeset("!7 :rain:", 7)
    assert bars(ink) == [*bars(left), 4, 12]
