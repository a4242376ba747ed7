"""Greek, Cyrillic and icons; fonts of the system; and font files as people have them."""

import numpy as np
import pytest
from fontTools.ttLib import TTCollection

from ledfx import InputError, typeset
from ledfx.sources.text.icons import ICONS
from tests.command import run_ledfx
from tests.fonts import bitmap_font, emoji_font, outline_font
from tests.playing import Playing

pytestmark = pytest.mark.usefixtures("installed")

GREEK = "".join(map(chr, range(0x3B1, 0x3CA))).replace("\N{GREEK SMALL LETTER FINAL SIGMA}", "")
CYRILLIC = "".join(map(chr, range(0x430, 0x450))) + "ёђѓєїљњћќўџґ"
STRIPES = ["#" * 15 + ".", "#" + "." * 15] * 7 + ["#" * 15 + "."]
BAR = "STARTCHAR I\nENCODING 73\nDWIDTH 1 0\nBBX 1 8 0 0\nBITMAP\n" + "80\n" * 8 + "ENDCHAR\n"


def cells(rows):
    return np.array([list(row) for row in rows]) == "#"


def blank(code, width):
    return f"STARTCHAR x\nENCODING {code}\nDWIDTH {width} 0\nBBX 0 0 0 0\nBITMAP\nENDCHAR\n"


@pytest.mark.parametrize("alphabet", [GREEK, CYRILLIC])
@pytest.mark.parametrize("rows", [5, 7, 9, 16])
def test_each_greek_and_cyrillic_letter_has_a_picture_of_its_own(alphabet, rows, caplog):
    for letters in (alphabet, alphabet.upper()):
        inks = [typeset(f"H{letter}\N{GREEK CAPITAL LETTER XI}", rows) for letter in letters]
        assert len({(ink.shape, ink.tobytes()) for ink in inks}) == len(letters)
        assert {len(ink) for ink in inks} <= set(range(rows - 2, rows + 1))
    assert not caplog.text


def test_seven_rows_keep_small_letters_that_have_tails():
    assert not np.array_equal(typeset(GREEK + CYRILLIC, 7), typeset((GREEK + CYRILLIC).upper(), 7))
    assert typeset("βф", 7).shape == (7, 10)


@pytest.mark.parametrize("rows", [5, 7])
def test_icons_stand_in_a_text_by_name_or_as_characters(rows, caplog):
    assert len({typeset(f":{name}:", rows).tobytes() for name in ICONS}) == len(ICONS) >= 30
    assert np.array_equal(typeset("1:Sun:2", rows), typeset("1☀\ufe0f2", rows))
    assert typeset(":nothing:", rows).shape[1] > 25
    assert not caplog.text


def test_what_nothing_can_draw_is_a_box_with_one_warning(caplog):
    for text in ("你", "a你你", "你🦊"):
        assert typeset(text, 7)[0, :].any()
    assert [message.split()[-1] for message in caplog.messages] == ["fonts-noto-cjk", "fonts-noto-color-emoji"]
    assert "U+4F60" in caplog.messages[0]


def test_another_script_comes_from_the_system_beside_our_own_letters(installed, caplog):
    (installed / "broken.ttf").write_text("no font")
    outline_font("Stripes", {"你": STRIPES}).save(installed / "stripes.TTF")
    ink = typeset("h你", 15)
    assert np.array_equal(ink[:, -15:], cells(STRIPES)[:, :15])
    assert np.array_equal(ink[1:, :8], typeset("h", 14))
    assert not caplog.text


@pytest.mark.parametrize("font", ["", "Stripes"])
def test_chinese_scrolls_at_its_full_size_and_is_not_shrunk_to_stand_still(installed, font):
    outline_font("Stripes", {"你": STRIPES} | dict.fromkeys("S&2", ("#.#.", ".#..", "#.#."))).save(installed / "s.ttf")
    playing = Playing("text", (16, 16), text="你你", font=font)
    assert np.array_equal(playing.ink(), cells(STRIPES)[:, :15])
    assert playing.changes(2) > 10


def test_emoji_keep_their_colours(installed):
    emoji_font({"🍎": "red", "🥦": "lime"}).save(installed / "squares.ttf")
    for font in ("", installed / "squares.ttf"):
        frame = Playing("text", (40, 8), text="I🍎🥦", color="blue", font=font).frame()
        colors = [tuple(pixel[:3]) for pixel in frame if pixel[3]]
        assert [colors.count(color) for color in ((1, 0, 0), (0, 1, 0), (0, 0, 1))] == [64, 64, 11]
    assert typeset("🍎", 9).dtype == bool


def test_hebrew_reads_from_the_right(installed):
    outline_font("Bars", {"\u05d0": ["##.."] * 12}).save(installed / "bars.ttf")
    ink = typeset("\u05d0:mail:", 12)
    assert ink[:, -2:].all()
    assert not ink[:, 0].all()


def test_a_font_is_found_by_its_name(installed):
    thin, bold = outline_font("My Sign", {"H": ["#."] * 16}), outline_font("My Sign", {"H": ["###."] * 16}, "Bold")
    collection = TTCollection()
    collection.fonts = [bold, thin]
    collection.save(installed / "sign.ttc")
    assert [typeset("H", 16, font=name).shape[1] for name in ("my sign", "MySign-Bold")] == [1, 3]
    with pytest.raises(InputError, match="did you mean 'My Sign'"):
        typeset("H", 16, font="My Sing")


def test_a_show_names_a_font_and_a_file_of_that_name_wins(installed, tmp_path):
    outline_font("Sign", {"H": ["###."] * 16}).save(installed / "sign.ttf")
    (tmp_path / "show.toml").write_text('[[item]]\neffect = "text"\nparams = { text = "H", font = "Sign" }')
    for width in (3, 1):
        run_ledfx("render", tmp_path / "show.toml", "-l", "matrix-32x32", "--frames", 1, "-o", tmp_path / "out.npy")
        assert np.load(tmp_path / "out.npy").any(axis=-1).sum() == 32 * 2 * width
        outline_font("Other", {"H": ["#."] * 16}).save(tmp_path / "Sign")


def test_a_font_of_bitmaps_alone_is_drawn_at_a_size_that_it_has(tmp_path):
    bitmap_font(8, [0xC0] * 8).save(path := tmp_path / "clock.ttf")
    for rows, shape in ((7, (8, 2)), (8, (8, 2)), (12, (8, 2)), (16, (16, 4))):
        assert np.array_equal(typeset("I", rows, font=path), np.ones(shape))


def test_a_bdf_needs_no_endfont_but_must_not_stop_within_a_glyph(tmp_path, caplog):
    (path := tmp_path / "bar.bdf").write_text(f"STARTFONT 2.1\n{BAR}")
    assert np.array_equal(typeset("I", 8, font=path), np.ones((8, 1)))
    assert not caplog.text
    path.write_text(f"STARTFONT 2.1\nCHARS 9\n{BAR}")
    assert typeset("I", 8, font=path).all()
    assert "bar.bdf has 1 of its 9 glyphs" in caplog.text
    path.write_text(f"STARTFONT 2.1\n{BAR}{BAR[:-20]}")
    with pytest.raises(InputError, match="cut short"):
        typeset("I", 8, font=path)


@pytest.mark.parametrize(("between", "column"), [("\u2009", 2), ("\u212b", 6), ("\u2003", 3), ("\t", 3)])
def test_a_fonts_own_glyph_wins_over_any_substitute(tmp_path, between, column):
    bdf, ttf = tmp_path / "own.bdf", tmp_path / "own.ttf"
    bdf.write_text(f"STARTFONT 2.1\n{BAR}{blank(32, 2)}{blank(0x2009, 1)}{blank(0x212B, 5)}{blank(0xC5, 9)}ENDFONT")
    pictures = {"I": ["#"] * 16, " ": [".."], "\u2009": ["."], "\u212b": ["..#.."], "Å": ["#" * 9]}
    outline_font("Own", pictures).save(ttf)
    assert typeset(f"I{between}I", 8, font=bdf).shape[1] == column + 1
    assert typeset(f"I{between}I", 16, font=ttf).shape[1] == column + 1
